"""The route without integration: the engine, from the initial values."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from steadystate.arrays import Mask, Vector
from steadystate.deadline import LimitReached
from steadystate.errors import UnsupportedError, some
from steadystate.kinetics.general.equations import Equations, initial_values
from steadystate.outcomes import Note, Stall
from steadystate.simulation.inputs import final_equations_from
from steadystate.solving.finding import Finding, Hint, Solution
from steadystate.solving.general_state import Ending
from steadystate.solving.roots.approach import in_ratios, in_sizes
from steadystate.solving.roots.log_ratios import Ratios
from steadystate.solving.roots.refinement import Refinement
from steadystate.solving.roots.search import search
from steadystate.solving.task import Task

_OFF_ZERO = 0.1  # The share of the usual size from which a variable starts that is zero at first.


def directly(task: Task, _: Hint) -> Solution:
    """Run the engine from the initial values, on the equations with every input at its limit."""
    system, tol = task.simulator.system, task.options.tol
    if events := list(system.model.event_rules):
        raise UnsupportedError(
            f"--strategy direct does not follow the model, so it cannot know which of its events ({some(events)}) "
            "fire. Use --ignore-events, or another strategy."
        )
    start, constants = initial_values(system, task.settings)
    final = final_equations_from(system, start, constants)
    refinement = Refinement(final.equations, start, task.monitor, final.otherwise)
    try:
        found = _search(task, refinement)
    except LimitReached as limit:
        found = refinement.check(start).because(limit.cause)
    if final.otherwise is not None and found.accepted(tol):
        otherwise = refinement.on(final.otherwise).check(found.point)
        if not otherwise.evidence.accepts(tol):
            found = otherwise.because(Note(Stall.INPUT_NEVER_RESTS))
    return Ending(found, final.equations, start, final).solution(start, constants)


def _search(task: Task, refinement: Refinement) -> Finding:
    """Take the first steady state. One in which variables have died out comes last, if they would grow back."""
    start, tol = refinement.reference, task.options.tol
    guess, positive = _off_zero(refinement.equations, start), start >= 0
    extinct: Finding | None = None
    for found in _attempts(task, refinement, guess, positive):
        negative = (found.point < 0) & positive & refinement.equations.is_species
        if found.accepted(tol) and not negative.any() and (found := refinement.judged(found)).accepted(tol):
            if found.stable is not False or found.point[guess != 0].all():
                return found
            extinct = extinct or found
    if extinct:
        return extinct
    if found.accepted(tol) and (found := refinement.judged(found)).accepted(tol):
        return found
    return found.because(Note(Stall.ENGINE_STOPPED))


def _off_zero(equations: Equations, start: Vector) -> Vector:
    """The start, with a small share of the usual size in each variable that is zero and will not stay so."""
    usual = np.median(np.abs(start[start != 0])) if start.any() else 1.0
    return np.where((start == 0) & ~equations.absent(start), _OFF_ZERO * usual, start)


def _attempts(task: Task, refinement: Refinement, guess: Vector, positive: Mask) -> Iterator[Finding]:
    """Yield every point at which the engine stops, and in the end the best of them again."""
    equations, start, monitor, tried = refinement.equations, refinement.reference, task.monitor, []
    signless = positive & equations.is_species  # A parameter under a rate rule may turn negative.
    approaches = (
        partial(in_ratios, Ratios(equations, task.simulator.directions, start), guess, positive),
        partial(in_sizes, equations, start, guess, signless),
    )
    for approach in approaches if guess.size else ():
        near = approach(monitor)
        for finish in refinement.finish, refinement.refine:
            tried.append(finish(near))
            yield tried[-1]
    balanced = refinement.with_zeros(refinement.reference, refinement.reference == 0)
    for found in search(refinement, balanced, positive & (balanced > 0), np.abs(balanced), monitor.options.tol):
        tried.append(found)
        yield found
    yield min(tried, key=lambda found: found.evidence.balance)
