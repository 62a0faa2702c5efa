"""The route along a scan: a direct solve from the state that the last points predict."""

import numpy as np

from steadystate.arrays import Vector
from steadystate.deadline import LimitReached
from steadystate.solving.finding import Hint, Solution
from steadystate.solving.task import Task

SAME_BRANCH = 0.3  # The largest relative move from the predicted state that is trusted without integration.


def from_neighbour(task: Task, hint: Hint) -> Solution | None:
    """Solve from the prediction. Declines unless the state is close to that, isolated, and as stable as the last."""
    assert hint.predicted is not None
    solution = None
    if task.taped:
        from steadystate.solving.routes.shortcut import beside

        solution = beside(task, task.taped, hint.predicted)
    if (solution := solution or _refined(task, hint.predicted)) is None:
        return None
    found = solution.finding
    is_close = (np.abs(found.point - hint.predicted) <= SAME_BRANCH * np.abs(hint.predicted)).all()
    return solution if is_close and found.isolated and found.stable is hint.stable else None


def _refined(task: Task, predicted: Vector) -> Solution | None:
    from steadystate.kinetics.general.equations import Equations, initial_values
    from steadystate.solving.general_state import Ending
    from steadystate.solving.roots.refinement import Refinement

    system, tol = task.simulator.system, task.options.tol
    start, constants = initial_values(system, task.settings)
    equations = Equations(system, constants)
    refinement = Refinement(equations, start, task.monitor)
    try:
        found = refinement.refine(refinement.with_zeros(predicted, predicted == 0))
        if found.accepted(tol):
            found = refinement.judged(found._replace(reached_by="continuation"))
    except LimitReached:
        return None
    return Ending(found, equations, start).solution(start, constants) if found.accepted(tol) else None
