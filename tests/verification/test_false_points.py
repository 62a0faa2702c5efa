"""Points at which every balance holds, and that are still no steady state of the model."""

import numpy as np
from helpers import PAIR

import steadystate
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.system import System
from steadystate.outcomes import Fault
from steadystate.verification.balances import measure_rates
from steadystate.verification.evidence import NewtonStep, verify


def test_balances_that_hold_outside_the_domain_are_not_accepted(file):
    """The integrator continues a root below zero, so the balance alone would pass."""
    system = System(steadystate.load(file("x = 1; x' = -1 - x - 0.5*(x^0.5 - abs(x^0.5))")))
    equations, y = Equations(system, np.zeros(0)), np.array([-1.0])
    with np.errstate(all="ignore"):
        evidence = verify(measure_rates(equations, equations.linearise(y), y), NewtonStep(0.0), 1e-8)
    assert evidence.imbalance == 0 and not evidence.accepts(1e-8)
    assert evidence.faults(1e-8)[-1].kind is Fault.OUTSIDE_DOMAIN


def test_an_equilibrium_with_other_totals_is_not_accepted(file):
    equations = Equations(System(steadystate.load(file(PAIR))), np.zeros(0))
    with np.errstate(all="ignore"):
        balances = measure_rates(equations, equations.linearise(np.array([0.5, 1.5])), np.array([1.0, 0.0]))
    evidence = verify(balances, NewtonStep(0.0), 1e-8)
    assert (evidence.imbalance, balances.drift, evidence.accepts(1e-8)) == (0, 0.5, False)
