"""Steady states along one value, each started from the last where that is sure to mean the same."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Vector
from steadystate.network.edits import with_values
from steadystate.network.model import Model
from steadystate.network.variation import Variation
from steadystate.outcomes import Note, Remark
from steadystate.records import replaced
from steadystate.results.steady import Result
from steadystate.solving.finding import NO_HINT, Finding, Hint, Start
from steadystate.solving.messages import worded
from steadystate.solving.plan import Route, plan
from steadystate.solving.preparation import Problem
from steadystate.solving.routes.neighbour import SAME_BRANCH
from steadystate.solving.solve import run
from steadystate.solving.state import State
from steadystate.solving.task import Task, task_for

_MEMORY = 4  # The points that a prediction is drawn through.
_TRACE = 1e-6  # The share of the initial state that is mixed in, so that a species which had died out can come back.


def with_settings(problem: Problem, values: Mapping[str, float]) -> Problem:
    """Change a problem as if `--set` had given these values too. They are spelled as in the model."""
    model = with_values(problem.model, values, "--vary")
    if model.totals is not None and any(name in model.species for name in values):
        model = replace(model, totals=None)
    options = problem.provenance["options"]
    provenance = problem.provenance | {"options": options | {"set": options["set"] | dict(values)}}
    return replaced(problem, model=model, provenance=provenance, settings=problem.settings.union(values))


def logarithms(result: Result) -> Vector:
    """Return ln c of the reacting species."""
    reacting = (item.ln_concentration for item in result.species if item.role == "reacting")
    return np.array([-np.inf if x is None else x for x in reacting])


class Sweep:
    """Solves a problem at one value after another of the setting `name`, which is spelled as in the model."""

    def __init__(self, problem: Problem, name: str) -> None:
        self.name, self._problem = name, replaced(problem, settings=problem.settings | {name})
        with task_for(self._problem) as task:
            in_log_scale = next(plan(task.problem, task)).route in (Route.CONTINUATION, Route.DILUTION)
        self._branch = _LogScaleBranch() if in_log_scale else _GeneralBranch()

    def at(self, value: float) -> Result:
        with task_for(with_settings(self._problem, {self.name: value})) as task:
            return self._branch.at(task, value)


class _Past:
    """The last few points of a branch."""

    def __init__(self) -> None:
        self.points: list[tuple[float, Vector]] = []

    def add(self, value: float, point: Vector) -> None:
        self.points = [*(past for past in self.points[1 - _MEMORY :] if past[0] != value), (value, point)]

    def predict(self, value: float, units: Vector | float) -> Vector | None:
        """Evaluate the polynomial through them, or take the last if that strays far from it in `units`."""
        if not self.points:
            return None
        last = self.points[-1][1]
        weights = [math.prod([(value - b) / (a - b) for b, _ in self.points if b != a]) for a, _ in self.points]
        predicted: Vector = np.dot(weights, [point for _, point in self.points])
        return predicted if (np.abs(predicted - last) <= SAME_BRANCH * units).all() else last


class _LogScaleBranch:
    def __init__(self) -> None:
        self._past = _Past()

    def at(self, task: Task, value: float) -> Result:
        result = run(task, Hint(ln_guess=self._past.predict(value, 1.0))).result
        if result.converged:
            self._past.add(value, logarithms(result))
        return result


class _Last(NamedTuple):
    finding: Finding
    start: Start  # That it belongs to.


class _GeneralBranch:
    def __init__(self) -> None:
        self._past = _Past()
        self._last: _Last | None = None
        self._forgets = False  # Whether events or inputs have kept a point from starting at the last.

    def at(self, task: Task, value: float) -> Result:
        start = task.start()
        result, solution, route = run(task, self._hint(start, value))
        if route is not Route.NEIGHBOUR:
            self._past = _Past()
        if solution and result.converged and len(solution.finding.point) == len(start.values):
            finding, state, _ = solution
            in_state_terms = not state.ln_concentrations and not state.rates
            is_kept = state.rank == start.rank and not _depends_on_the_way(task.model, finding, state, start)
            self._last = _Last(finding, start) if in_state_terms and is_kept else None
            self._forgets |= in_state_terms and not (is_kept or start.is_plain) and bool(finding.isolated)
            self._past.add(value, finding.point)
        return (
            replaced(result, warnings=(*result.warnings, worded(Note(Remark.NO_MEMORY)))) if self._forgets else result
        )

    def _hint(self, start: Start, value: float) -> Hint:
        """Say what the last point shows of this one.

        It shows nothing where the whole way there decides the state: on a continuum, and at a zero that only an absent
        species keeps. Nor does it if the start itself is varied, and changes no total, or if an event or an input is.
        """
        last = self._last
        if not (last and last.start.rank == start.rank and last.finding.isolated):
            return NO_HINT
        changed = (start.values != last.start.values).nonzero()[0].tolist()
        if changed and start.conserved.isdisjoint(changed):
            return NO_HINT
        if start.driving != last.start.driving:
            self._forgets = True
            return NO_HINT
        point, moment = last.finding.point, None if start.is_plain else last.finding.moment
        first = moment.reference if moment else last.start.values
        origin = start.values - last.start.values + point + _TRACE * (first - point)
        predicted = self._past.predict(value, np.abs(point)) if start.is_plain else None
        return Hint(predicted=predicted, stable=last.finding.stable, origin=origin, moment=moment)


def _depends_on_the_way(model: Model, finding: Finding, state: State, start: Start) -> bool:
    """Tell whether an event has changed a conserved total, or has set a constant from values that change."""
    if not finding.fired:
        return False
    places, variation = {name: i for i, name in enumerate(state.variables)}, Variation(model)
    return any(
        places[name] in start.conserved if name in places else variation.of(formula)
        for event in {event.id for event in finding.fired}
        for name, formula in model.event_rules[event].assignments.items()
    )
