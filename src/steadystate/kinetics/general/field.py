"""The rates of change and their Jacobians at many states at once, as the nodes of an orbit need them."""

import casadi
import numpy as np

from steadystate.arrays import Vector, finite_or_zero, to_dense
from steadystate.kinetics.general.compiled import Compiled, column, jacobian
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.system import System

_AT_ONCE = 64  # States in one call, which then costs about twice as much as a call for one.


class _ForEach:
    """Some expressions for each row of an array of states. A sparse one comes as its nonzeros."""

    def __init__(self, system: System, expressions: casadi.SX) -> None:
        states, p = casadi.MX.sym("y", len(system.variables), _AT_ONCE), casadi.MX.sym("p", system.p.numel())
        mapped = casadi.Function("f", [system.y, system.p], [expressions]).map(_AT_ONCE)
        self._compiled = Compiled([states, p], [mapped(states, p)])

    def __call__(self, points: Vector, p: Vector) -> Vector:
        padded = np.resize(points, (-(-len(points) // _AT_ONCE), _AT_ONCE * points.shape[1]))
        values = np.array([self._compiled(part, p)[0] for part in padded])
        return values.reshape(len(padded) * _AT_ONCE, -1)[: len(points)]


class Fields:
    """What all fields of one system share."""

    def __init__(self, system: System) -> None:
        self.rates, self.slopes = _ForEach(system, system.v), _ForEach(system, jacobian(system.v, system.y))
        self.observed = _ForEach(system, column([system.observed[1], system.observed[3]]))
        self.names = [*system.model.species, *system.others]  # Of what is observed: concentrations, then values.


class Field:
    """`reference` is a state that has the totals."""

    def __init__(self, fields: Fields, equations: Equations, reference: Vector) -> None:
        self._fields, self._equations, self._N = fields, equations, to_dense(equations.N)
        self.laws = to_dense(equations.structure.laws)
        self.totals = self.laws @ reference

    def changes(self, points: Vector) -> Vector:
        alive = self._equations.structure.alive
        return self._fields.rates(points, self._equations.p)[:, alive] @ self._N[:, alive].T

    def jacobians(self, points: Vector) -> Vector:
        system = self._equations.system
        slopes = np.zeros((len(points), *self._N.shape[::-1]))
        entries = self._fields.slopes(points, self._equations.p)
        slopes[:, system.dv_rows, system.dv_columns] = finite_or_zero(entries.ravel()).reshape(entries.shape)
        return self._N @ slopes

    def extremes(self, points: Vector) -> tuple[dict[str, float], dict[str, float]]:
        """The least and the greatest of each concentration and other variable. What piles up has none."""
        observed, names = self._fields.observed(points, self._equations.p), self._fields.names
        kept = np.ones(len(names), dtype=bool)
        if frozen := list(self._equations.frozen):
            later = points[:1].copy()
            later[:, frozen] = 2 * later[:, frozen] + 1
            kept = (self._fields.observed(later, self._equations.p) == observed[:1])[0]
        low, high = (zip(names, bound(observed, axis=0).tolist(), kept) for bound in (np.min, np.max))
        return {name: x for name, x, keep in low if keep}, {name: x for name, x, keep in high if keep}
