"""The route for any kinetic model: follow it from its initial values, and look more closely where a claim is open."""

from functools import cache, partial

import numpy as np

from steadystate.arrays import Vector
from steadystate.kinetics.general.equations import Equations, initial_values
from steadystate.outcomes import Note, Remark, Status
from steadystate.simulation.integrators.choice import integrator_for
from steadystate.simulation.integrators.interface import Accuracy
from steadystate.simulation.run import Run, Stuck
from steadystate.simulation.simulator import Simulator
from steadystate.simulation.trajectory import Resolution
from steadystate.solving.fate.follower import Follower
from steadystate.solving.fate.singularity import SAME_TIME
from steadystate.solving.finding import NO_HINT, Hint, Solution
from steadystate.solving.general_state import Ending
from steadystate.solving.monitor import Monitor
from steadystate.solving.roots.refinement import Refinement
from steadystate.solving.task import Task

_MOST_LOOKS = 7  # Enough to look down to the smallest float, with a symmetry or an oscillation besides.
_CONSISTENT_ROUNDS = 20
_CONSISTENT = 1e-9  # How closely two rounds must agree on the variables of algebraic rules.


def by_integration(task: Task, _: Hint) -> Solution:
    """Follow the model to its verdict. Without one, the solution is provisional."""
    solution = _followed(task, Resolution(persistent=task.problem.persistent))
    return solution._replace(provisional=solution.finding.status(task.options.tol) is Status.STALLED)


def by_brief_integration(task: Task, _: Hint) -> Solution:
    """Follow a reversible network while that is easy. Any end but a positive state is provisional."""
    assert task.core
    solution = _followed(task, Resolution(persistent=False))
    status, point = solution.finding.status(task.options.tol), solution.finding.point
    is_final = status is Status.LIMIT or (status is Status.CONVERGED and point[task.core.species].all())
    return solution._replace(provisional=not is_final)


def by_resumed_integration(task: Task, hint: Hint) -> Solution | None:
    """Follow the model from the hint's origin. Declines unless that leads to an isolated state, or meets a limit."""
    assert hint.origin is not None
    if (hint.origin[task.simulator.system.is_species] < 0).any():
        return None
    solution = _followed(task, Resolution(), hint)
    is_limited = solution.finding.status(task.options.tol) is Status.LIMIT
    return solution if solution.finding.isolated or is_limited else None


def _followed(task: Task, resolution: Resolution, hint: Hint = NO_HINT) -> Solution:
    simulator, resolution = task.simulator, resolution._replace(closes_orbit=task.wants_cycle)
    try:
        start, constants = consistent_start(simulator, task.settings)
        ending = follow(simulator, start, constants, task.monitor, resolution, hint)
    except Stuck as stuck:
        start, constants = initial_values(simulator.system, task.settings)
        equations = Equations(simulator.system, constants)
        ending = Ending(Refinement(equations, start, task.monitor).check(start).because(stuck.cause), equations, start)
    return ending.solution(start, constants)


def consistent_start(simulator: Simulator, settings: Vector) -> tuple[Vector, Vector]:
    """Return the initial state and the constants. They and the variables of algebraic rules may set each other."""
    system, settings = simulator.system, settings.copy()
    start, constants = initial_values(system, settings)
    rows = [system.variables.index(name) for name in system.unknowns]
    for _ in range(_CONSISTENT_ROUNDS if rows else 0):
        solved = Run(system, start, constants, simulator.integrator).y[rows]
        if np.allclose(solved, start[rows], rtol=_CONSISTENT, atol=0):
            break
        settings[[system.settings.index(name) for name in system.unknowns]] = solved
        start, constants = initial_values(system, settings)
    return start, constants


def follow(
    simulator: Simulator,
    start: Vector,
    constants: Vector,
    monitor: Monitor,
    resolution: Resolution,
    hint: Hint = NO_HINT,
) -> Ending:
    """Follow a model, and again more closely for as long as the ending asks for that."""

    def look(resolution: Resolution, *, has_state: bool = False) -> Ending:
        integrator = simulator.integrator
        if resolution.twins is not None or resolution.accuracy is not Accuracy.USUAL:
            integrator = cache(partial(integrator_for, simulator.system, resolution.accuracy, resolution.twins))
        run = Run(simulator.system, start if hint.origin is None else hint.origin, constants, integrator, hint.moment)
        run.carry_out_events()
        ending = Follower(run, resolution, monitor, has_state=has_state).run()
        ties = [Note(Remark.TIED_EVENTS, [" and ".join(pair)]) for pair in list(run.schedule.ties)[:1]]
        moment = run.moment(ending.final.time if ending.final else run.time)
        return ending._replace(finding=ending.finding.remarking(*ties)._replace(moment=moment))

    best, tol = look(resolution), monitor.options.tol
    for _ in range(_MOST_LOOKS - 1):
        if (retry := best.retry) is None:
            break
        closer = look(retry, has_state=best.finding.accepted(tol))
        # A closer look that fails takes nothing away from a state that is already verified.
        if best.finding.accepted(tol) and closer.finding.status(tol) in (Status.STALLED, Status.LIMIT):
            break
        best, resolution = closer, retry
    if best.singularity and best.finding.status(tol) not in (Status.CONVERGED, Status.LIMIT):
        return _confirmed(best, look(resolution._replace(accuracy=Accuracy.CLOSER)), tol)
    return best


def _confirmed(first: Ending, closer: Ending, tol: float) -> Ending:
    """Call a solution undefined if it ends in the same way, and at the same time, at two tolerances."""
    one, other = first.singularity, closer.singularity
    if one and other and one.kind is other.kind and abs(one.value - other.value) <= SAME_TIME * other.value:
        return first._replace(finding=first.finding.because(other))
    return first if closer.finding.status(tol) is Status.STALLED or closer.retry else closer
