"""A last way for a model whose fast reactions differ too much in speed to be followed as instantaneous.

It is followed with them at their written rates. Where that ends, the exact constraints are solved directly.
"""

from dataclasses import replace

import numpy as np

from steadystate.kinetics.general.equations import Equations, initial_values
from steadystate.kinetics.general.system import System
from steadystate.outcomes import Growth, Note, Remark, Status
from steadystate.simulation.simulator import Simulator
from steadystate.simulation.trajectory import Resolution
from steadystate.solving.fate.growth import causes_of_growth
from steadystate.solving.finding import Hint, Solution
from steadystate.solving.general_state import Ending
from steadystate.solving.monitor import Monitor
from steadystate.solving.roots.refinement import Refinement
from steadystate.solving.roots.search import first_steady
from steadystate.solving.routes.integration import follow
from steadystate.solving.task import Task

_PILING_UP = 1e-6  # The imbalance of an end product that is no error of the rest.
_REMARK = Note(Remark.WRITTEN_RATES)


def at_written_rates(task: Task, _: Hint) -> Solution | None:
    """Follow the model with its fast reactions as ordinary ones. Declines if it has other constraints, or events."""
    system = task.simulator.system
    if system.unknowns or system.inputs or system.model.event_rules:
        return None
    reactions = {name: replace(reaction, fast=False) for name, reaction in system.model.reactions.items()}
    ordinary = Simulator(System(replace(system.model, reactions=reactions), system.settings))
    start, constants = initial_values(system, task.settings)
    followed = follow(ordinary, start, constants, task.monitor, Resolution())
    ending = _constrained(followed, Equations(system, constants), task.monitor)
    return ending and ending.solution(start, constants)


def _constrained(ordinary: Ending, exact: Equations, monitor: Monitor) -> Ending | None:
    """Find an ending of the exact equations that is like that of the ordinary model."""
    y, tol = ordinary.finding.point, monitor.options.tol
    if ordinary.finding.status(tol) not in (Status.CONVERGED, Status.UNBOUNDED):
        return None
    piling = exact.passive() & (ordinary.equations.with_frozen(()).linearise(y).imbalances > _PILING_UP)
    refinement = Refinement(exact.with_frozen(np.flatnonzero(piling).tolist()), y, monitor)
    found, steady = first_steady(refinement, y, y > 0, np.abs(y), tol)
    at = exact.linearise(found.point)
    if not steady or found.stable is False or (at.imbalances[piling] <= _PILING_UP).any():
        return None
    if not piling.any() or monitor.options.accumulate:
        return Ending(found, refinement.equations, y).remarking(_REMARK)
    causes = *causes_of_growth(exact, at.y, piling, at.change), Note(Growth.REST_IS_STEADY), _REMARK
    return Ending(refinement.on(exact).check(at.y).because(*causes), exact, y)
