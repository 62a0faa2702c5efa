"""The route without integration: the engine, from the initial values."""

from dataclasses import replace

import numpy as np

from steadystate.arrays import Vector
from steadystate.errors import UnsupportedError, some
from steadystate.kinetics.general.equations import initial_values
from steadystate.kinetics.general.system import System
from steadystate.solving.dynamics.course import signals_of
from steadystate.solving.dynamics.follower import Ending
from steadystate.solving.dynamics.refinement import Refinement
from steadystate.solving.dynamics.rest import Rest, rest_of
from steadystate.solving.dynamics.search import first_steady
from steadystate.solving.dynamics.values import general_state
from steadystate.solving.monitor import LimitReached, Monitor
from steadystate.solving.route import Finding, Solution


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
        refinement = Refinement(rest.equations, start, monitor)
        try:
            found = self._search(refinement, start, monitor.options.tol)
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

    @staticmethod
    def _search(refinement: Refinement, start: Vector, tol: float) -> Finding:
        guess = refinement.with_zeros(start, start == 0)
        positive = (guess > 0) & (refinement.equations.is_species | (start >= 0))
        found, steady = first_steady(refinement, guess, positive, np.maximum(np.abs(start), np.abs(guess)), tol)
        if steady or found.accepted(tol):
            return found if steady else refinement.judged(found)
        return replace(found, cause="the engine stopped short of one", advice="The default strategy follows the model.")
