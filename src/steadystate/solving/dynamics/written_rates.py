"""A last way for a model whose fast reactions differ too much in speed to be followed as instantaneous.

It is followed with them at their written rates. Where that ends, the exact constraints are solved directly.
"""

from dataclasses import replace

import numpy as np

from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.system import System
from steadystate.solving.dynamics import unbounded
from steadystate.solving.dynamics.follower import ACCUMULATE, Ending
from steadystate.solving.dynamics.refinement import Refinement
from steadystate.solving.dynamics.search import first_steady
from steadystate.solving.monitor import Monitor

_PILING_UP = 1e-6  # The imbalance of an end product that is no error of the rest.
_REMARK = "The fast reactions were followed at their written rates, and made instantaneous only at the end."


def at_written_rates(system: System) -> System | None:
    """None unless fast reactions are all that the model has beside ordinary ones."""
    model = system.model
    if not system.fast.any() or system.unknowns or system.inputs or model.event_rules:
        return None
    reactions = {name: replace(reaction, fast=False) for name, reaction in model.reactions.items()}
    return System(replace(model, reactions=reactions), system.settings)


def constrained(ordinary: Ending, exact: Equations, monitor: Monitor) -> Ending | None:
    """The ending of the ordinary model, if the exact equations have one like it."""
    y, tol = ordinary.finding.point, monitor.options.tol
    if not (ordinary.finding.accepted(tol) or ordinary.finding.failure == "unbounded"):
        return None
    piling = exact.passive() & (ordinary.equations.with_frozen(()).linearise(y).imbalances > _PILING_UP)
    refinement = Refinement(exact.with_frozen(np.flatnonzero(piling).tolist()), y, monitor)
    found, steady = first_steady(refinement, y, y > 0, np.abs(y), tol)
    at = exact.linearise(found.point)
    if not steady or found.stable is False or (at.imbalances[piling] <= _PILING_UP).any():
        return None
    if not piling.any() or monitor.options.accumulate:
        return Ending(replace(found, remarks=(_REMARK,)), refinement.equations, y)
    cause = unbounded.describe(exact, at.y, piling, at.change)
    found = refinement.on(exact).check(at.y)
    return Ending(replace(found, failure="unbounded", cause=cause, advice=f"{ACCUMULATE} {_REMARK}"), exact, y)
