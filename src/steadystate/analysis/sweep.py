"""Steady states along one value, each started from the last."""

from dataclasses import replace

import numpy as np

from steadystate.arrays import Vector, largest, ratio
from steadystate.errors import UnsupportedError
from steadystate.network.edits import with_values
from steadystate.network.scope import deep_formulas
from steadystate.network.support import supported
from steadystate.results.steady import Result
from steadystate.solving.assembly import assemble
from steadystate.solving.dynamics.refinement import Refinement
from steadystate.solving.monitor import LimitReached, Monitor
from steadystate.solving.preparation import Problem
from steadystate.solving.solver import Solver, compile_dynamics
from steadystate.solving.state import general_state
from steadystate.verification.evidence import Finding

_SAME_BRANCH = 0.3  # The largest relative move from the predicted state that is trusted without integration.
_MEMORY = 4  # The points that a prediction is drawn through.


class Sweep:
    """`name` is spelled as in the model."""

    def __init__(self, problem: Problem, name: str) -> None:
        if problem.options.paper:
            raise UnsupportedError("--paper always starts from x = 0, so it cannot be used in a scan.")
        self.name = name
        self._problem = problem
        self._solver = Solver()
        self._past: list[tuple[float, Vector]] = []
        self._last: tuple[Finding, Vector] | None = None  # With the initial state that it belongs to.
        with deep_formulas():
            checked = replace(problem, model=supported(problem.model, problem.options))
            self._dynamics = None if self._solver.in_log_scale(checked) else compile_dynamics(checked, self.name)
        if self._dynamics:
            self._problem = checked

    def at(self, value: float) -> Result:
        model = with_values(self._problem.model, {self.name: value}, "--vary")
        options = self._problem.provenance["options"]
        provenance = self._problem.provenance | {"options": options | {"set": options["set"] | {self.name: value}}}
        totals = None if self.name in model.species else model.totals
        problem = replace(self._problem, model=replace(model, totals=totals), provenance=provenance)
        with np.errstate(all="ignore"):
            return self._in_log_scale(problem, value) if self._dynamics is None else self._by_dynamics(problem, value)

    def _predict(self, value: float) -> Vector:
        """The polynomial through the last few points, unless it strays far from the last."""
        last = self._past[-1][1]
        with np.errstate(all="ignore"):
            weights = [np.prod([(value - b) / (a - b) for b, _ in self._past if b != a]) for a, _ in self._past]
            predicted = np.dot(weights, [point for _, point in self._past])
            move = predicted - last if self._dynamics is None else ratio(predicted - last, np.abs(last))
        return predicted if largest(move) < _SAME_BRANCH else last

    def _remember(self, value: float, point: Vector, *, jumped: bool = False) -> None:
        self._past = [
            *([] if jumped else [past for past in self._past[1 - _MEMORY :] if past[0] != value]),
            (value, point),
        ]

    def _in_log_scale(self, problem: Problem, value: float) -> Result:
        result = self._solver.solve(problem, self._predict(value) if self._past else None)
        if result.converged:
            logarithms = [item.ln_concentration for item in result.species if item.role == "reacting"]
            point = np.array([-np.inf if x is None else x for x in logarithms])
            self._remember(value, point)
        return result

    def _by_dynamics(self, problem: Problem, value: float) -> Result:
        assert self._dynamics is not None
        dynamics, monitor = self._dynamics, Monitor(problem.options)
        equations = dynamics.equations
        equations.parameter[0] = value
        start, finding, origin = dynamics.start(), None, None
        # On a continuum the state depends on the whole way there, and a start that changes no total is itself what
        # is being varied. Either way the last point says nothing of this one.
        if self._last and self._last[0].isolated is not False and self._keeps_meaning(start - self._last[1]):
            finding = self._follow_branch(self._last[0], value, start, monitor)
            # A trace of the initial state lets a species that had died out come back.
            origin = start + (self._last[0].point - self._last[1]) * (1 - 1e-6)
            origin = None if (origin[equations.is_species] < 0).any() else origin
        jumped = finding is None
        finding = finding or dynamics.solve(monitor, origin)
        if finding.accepted(problem.options.tol):
            self._last = finding, start
            self._remember(value, finding.point, jumped=jumped)
        return assemble(problem, finding, general_state(equations, finding.point), monitor)

    def _keeps_meaning(self, change: Vector) -> bool:
        assert self._dynamics is not None
        laws = self._dynamics.equations.stoichiometry.laws
        return not change.any() or any(change[i] for law in laws for i in law)

    def _follow_branch(self, last: Finding, value: float, start: Vector, monitor: Monitor) -> Finding | None:
        """A direct solve, trusted if it stays close and nothing has changed about the state's stability."""
        assert self._dynamics is not None
        refinement, predicted = Refinement(self._dynamics.equations, start, monitor), self._predict(value)
        try:
            found = refinement.refine(refinement.with_zeros(predicted, predicted == 0))
        except LimitReached:
            return None
        close = largest(ratio(found.point - predicted, np.abs(predicted))) < _SAME_BRANCH
        alike = (
            found.stable is last.stable
            and found.isolated is not False
            and (found.stable is not False or found.point.all())
        )
        return (
            replace(found, reached_by="continuation")
            if found.accepted(monitor.options.tol) and close and alike
            else None
        )
