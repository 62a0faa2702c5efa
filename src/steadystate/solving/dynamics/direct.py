"""The route without integration: the engine, from the initial values."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from steadystate.arrays import Mask, Vector
from steadystate.errors import UnsupportedError, some
from steadystate.kinetics.general.equations import Equations, initial_values
from steadystate.kinetics.general.system import System
from steadystate.solving.dynamics.approach import in_ratios, in_sizes
from steadystate.solving.dynamics.course import signals_of
from steadystate.solving.dynamics.follower import Ending
from steadystate.solving.dynamics.refinement import Refinement
from steadystate.solving.dynamics.rest import Rest, rest_of
from steadystate.solving.dynamics.search import search
from steadystate.solving.dynamics.values import general_state
from steadystate.solving.monitor import LimitReached, Monitor
from steadystate.solving.route import Finding, Solution

_OFF_ZERO = 0.1


class Direct:
    def __init__(self, system: System, settings: Vector) -> None:
        if events := list(system.model.event_rules):
            raise UnsupportedError(
                f"--strategy direct does not follow the model, so it cannot know which of its events ({some(events)}) "
                "fire. Use --ignore-events, or another strategy."
            )
        self._system, self._settings = system, settings

    def solve(self, monitor: Monitor) -> Solution:
        start, constants = initial_values(self._system, self._settings)
        rest = self._rest(start, constants)
        refinement = Refinement(rest.equations, start, monitor, rest.otherwise)
        try:
            found = _search(refinement, start, monitor)
        except LimitReached as limit:
            found = replace(refinement.check(start), failure="limit", cause=str(limit))
        if rest.otherwise is not None and found.accepted(monitor.options.tol):
            otherwise = refinement.on(rest.otherwise).check(found.point)
            if not otherwise.evidence.accepts(monitor.options.tol):
                advice = "--at-time T solves with time frozen at T."
                found = replace(otherwise, cause="an input keeps changing with time", advice=advice)
        return Solution(found, general_state(Ending(found, rest.equations, start, rest), start, constants))

    def _rest(self, start: Vector, constants: Vector) -> Rest:
        signals = signals_of(self._system, start, constants, 0.0)
        if signals.one_off:
            signals = signals_of(self._system, start, constants, signals.one_off[-1].after)
        values = np.r_[signals.values(signals.now), constants[len(self._system.inputs) :]]
        return rest_of(self._system, values, signals)


def _search(refinement: Refinement, start: Vector, monitor: Monitor) -> Finding:
    """The first steady state found. One in which variables have died out comes last, if they would grow back."""
    guess, tol = _off_zero(refinement.equations, start), monitor.options.tol
    positive = start >= 0
    extinct: Finding | None = None
    for found in _attempts(refinement, guess, positive, monitor):
        negative = (found.point < 0) & positive & refinement.equations.is_species
        if found.accepted(tol) and not negative.any() and (found := refinement.judged(found)).accepted(tol):
            if found.stable is not False or found.point[guess != 0].all():
                return found
            extinct = extinct or found
    if extinct:
        return extinct
    if found.accepted(tol) and (found := refinement.judged(found)).accepted(tol):
        return found
    return replace(found, cause="the engine stopped short of one", advice="The default strategy follows the model.")


def _off_zero(equations: Equations, start: Vector) -> Vector:
    """The start, with a small share of the usual size in each variable that is zero and will not stay so."""
    usual = np.median(np.abs(start[start != 0])) if start.any() else 1.0
    return np.where((start == 0) & ~equations.absent(start), _OFF_ZERO * usual, start)


def _attempts(refinement: Refinement, guess: Vector, positive: Mask, monitor: Monitor) -> Iterator[Finding]:
    """Every point at which the engine stops, and in the end the best of them again."""
    tried = []
    signless = positive & refinement.equations.is_species  # A parameter under a rate rule may turn negative.
    for approach, kept in ((in_ratios, positive), (in_sizes, signless)) if guess.size else ():
        near = approach(refinement.equations, refinement.reference, guess, kept, monitor)
        for finish in refinement.finish, refinement.refine:
            tried.append(finish(near))
            yield tried[-1]
    balanced = refinement.with_zeros(refinement.reference, refinement.reference == 0)
    for found in search(refinement, balanced, positive & (balanced > 0), np.abs(balanced), monitor.options.tol):
        tried.append(found)
        yield found
    yield min(tried, key=lambda found: found.evidence.balance)
