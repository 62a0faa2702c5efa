"""A rate law is undefined where it takes a fractional power of a negative number."""

import numpy as np

import steadystate
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.system import System
from steadystate.verification.balances import verify_rates


def test_balances_that_hold_outside_the_domain_are_not_accepted(file):
    """The integrator continues a root below zero, so the balance alone would pass."""
    system = System(steadystate.load(file("x = 1; x' = -1 - x - 0.5*(x^0.5 - abs(x^0.5))")))
    equations, y = Equations(system, np.zeros(0)), np.array([-1.0])
    with np.errstate(all="ignore"):
        evidence = verify_rates(equations, equations.linearise(y), y, 0.0)
    assert evidence.imbalance == 0 and not evidence.accepts(1e-8)
    assert "fractional power of a negative number" in evidence.shortfall(1e-8)
