"""Steady states along one value, each started from the last where that is sure to mean the same."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Vector
from steadystate.network.edits import with_values
from steadystate.network.scope import deep_formulas
from steadystate.results.steady import Result
from steadystate.solving.assembly import assemble
from steadystate.solving.monitor import LimitReached, Monitor
from steadystate.solving.preparation import Problem
from steadystate.solving.route import Finding, Solution, Start
from steadystate.solving.solver import Solver

_SAME_BRANCH = 0.3  # The largest relative move from the predicted state that is trusted without integration.
_MEMORY = 4  # The points that a prediction is drawn through.
_TRACE = 1e-6  # The share of the initial state that is mixed in, so that a species which had died out can come back.


def with_settings(problem: Problem, values: Mapping[str, float]) -> Problem:
    """As if `--set` had given these values too."""
    model = with_values(problem.model, values, "--vary")
    if model.totals is not None and any(name in model.species for name in values):
        model = replace(model, totals=None)
    options = problem.provenance["options"]
    provenance = problem.provenance | {"options": options | {"set": options["set"] | dict(values)}}
    return Problem(model, problem.options, problem.kinetics, provenance)


class Sweep:
    """`name` is spelled as in the model, and is among the settings of the solver."""

    def __init__(self, problem: Problem, name: str, solver: Solver) -> None:
        self.name, self._problem = name, problem
        with deep_formulas():
            in_log_scale = solver.in_log_scale(solver.admitted(problem))
        self._branch = _LogScaleBranch(solver) if in_log_scale else _GeneralBranch(solver)

    def at(self, value: float) -> Result:
        problem = with_settings(self._problem, {self.name: value})
        with deep_formulas(), np.errstate(all="ignore"):
            return self._branch.at(problem, value)


def _is_close(point: Vector, other: Vector, units: Vector | float) -> bool:
    return bool((np.abs(point - other) <= _SAME_BRANCH * units).all())


class _Past:
    """The last few points of a branch."""

    def __init__(self) -> None:
        self.points: list[tuple[float, Vector]] = []

    def add(self, value: float, point: Vector) -> None:
        self.points = [*(past for past in self.points[1 - _MEMORY :] if past[0] != value), (value, point)]

    def predict(self, value: float, units: Vector | float) -> Vector:
        """The polynomial through them, unless it strays far from the last, measured in `units`."""
        last = self.points[-1][1]
        weights = [math.prod([(value - b) / (a - b) for b, _ in self.points if b != a]) for a, _ in self.points]
        predicted = np.dot(weights, [point for _, point in self.points])
        return predicted if _is_close(predicted, last, units) else last


class _LogScaleBranch:
    def __init__(self, solver: Solver) -> None:
        self._solver, self._past = solver, _Past()

    def at(self, problem: Problem, value: float) -> Result:
        result = self._solver.solve(problem, self._past.predict(value, 1.0) if self._past.points else None)
        if result.converged:
            logarithms = [item.ln_concentration for item in result.species if item.role == "reacting"]
            self._past.add(value, np.array([-np.inf if x is None else x for x in logarithms]))
        return result


class _Last(NamedTuple):
    finding: Finding
    start: Start  # That it belongs to.


class _GeneralBranch:
    def __init__(self, solver: Solver) -> None:
        self._solver, self._past = solver, _Past()
        self._last: _Last | None = None

    def at(self, given: Problem, value: float) -> Result:
        problem, monitor = self._solver.admitted(given), Monitor(given.options)
        start = self._solver.start(problem)
        last = self._last if start and self._last and self._carries_over(self._last, start) else None
        solution = last and self._along_branch(last, problem, value, monitor)
        if solution is None:
            self._past = _Past()
            solution = last and start and self._after_jump(last, problem, start.values, monitor)
        solution = solution or self._solver.solution(problem, monitor)
        finding, state = solution
        if start and finding.accepted(problem.options.tol) and len(finding.point) == len(start.values):
            in_state_terms = not state.ln_concentrations and not state.rates and state.rank == start.rank
            self._last = _Last(finding, start) if in_state_terms else None
            self._past.add(value, finding.point)
        return assemble(problem, solution, monitor)

    @staticmethod
    def _carries_over(last: _Last, start: Start) -> bool:
        """Whether the last point says anything of this one.

        It does not where the whole way there decides the state: on a continuum, and at a zero that only an absent
        species keeps. Nor does it if the start itself is varied, and changes no total.
        """
        if last.start.rank != start.rank or not last.finding.isolated:
            return False
        changed = (start.values != last.start.values).nonzero()[0].tolist()
        return not changed or not start.conserved.isdisjoint(changed)

    def _along_branch(self, last: _Last, problem: Problem, value: float, monitor: Monitor) -> Solution | None:
        """A direct solve, trusted if it stays close and nothing has changed about the state's stability."""
        if not self._past.points:
            return None
        predicted = self._past.predict(value, np.abs(last.finding.point))
        shortcut = self._solver.shortcut(problem)
        solution = shortcut and shortcut.beside(predicted.tolist(), monitor)
        if not (solution := solution or self._refined(predicted, problem, monitor)):
            return None
        found = solution.finding
        is_same = found.isolated and found.stable is last.finding.stable
        return solution if is_same and _is_close(found.point, predicted, np.abs(predicted)) else None

    def _refined(self, predicted: Vector, problem: Problem, monitor: Monitor) -> Solution | None:
        from steadystate.kinetics.general.equations import Equations, initial_values
        from steadystate.solving.dynamics.follower import Ending
        from steadystate.solving.dynamics.refinement import Refinement
        from steadystate.solving.dynamics.values import general_state

        simulator, settings = self._solver.compiled(problem)
        start, constants = initial_values(simulator.system, settings)
        equations = Equations(simulator.system, constants)
        refinement, tol = Refinement(equations, start, monitor), monitor.options.tol
        try:
            found = refinement.refine(refinement.with_zeros(predicted, predicted == 0))
            if not found.accepted(tol):
                return None
            found = refinement.judged(replace(found, reached_by="continuation"))
        except LimitReached:
            return None
        if not found.accepted(tol):
            return None
        return Solution(found, general_state(Ending(found, equations, start), start, constants))

    def _after_jump(self, last: _Last, problem: Problem, start: Vector, monitor: Monitor) -> Solution | None:
        """Where the model goes from the last state, if that is again an isolated one."""
        from steadystate.solving.dynamics.route import Dynamics

        simulator, settings = self._solver.compiled(problem)
        origin = start + (last.finding.point - last.start.values) * (1 - _TRACE)
        if problem.options.strategy == "direct" or (origin[simulator.system.is_species] < 0).any():
            return None
        solution = Dynamics(simulator, settings, origin).solve(monitor)
        return solution if solution.finding.isolated or solution.finding.failure == "limit" else None
