"""The steady states along one setting, as a curve for the tracer.

A point is (x, λ). For a concentration x is the logarithm, and for a variable that may change sign it is asinh(y/scale).
Variables that are absent stay so. λ runs from 0 to `SPAN` over the range, nearly as the logarithm of the setting.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from steadystate.analysis.states.landscape import Landscape
from steadystate.arrays import Mask, Vector, to_dense
from steadystate.errors import InputError
from steadystate.kinetics.general.linearisation import Linearisation
from steadystate.network.stoichiometry import ExactAmounts, real_law
from steadystate.numerics.square_lu import Singular
from steadystate.numerics.tracer import PosedAnew
from steadystate.solving.monitor import Monitor

SPAN = 10.0
_LINEAR_PART = 1e-3  # The share of a range through zero that is not in log scale,
_LINEAR_PART_OF_VARIABLE = 1e-2  # and that of a signed variable's size.
_DIFFERENCE = 1e-7  # In λ. It gives only the direction of the curve, and none of its points.


class Axis:
    """The values from `low` to `high`, and their positions λ."""

    def __init__(self, low: float, high: float) -> None:
        self.low, self.high = low, high
        sizes = sorted([abs(low), abs(high)])
        self._scale = sizes[0] if low * high > 0 else _LINEAR_PART * sizes[1]
        self._first, self._last = np.arcsinh(np.array([low, high]) / self._scale).tolist()

    def value(self, position: float) -> float:
        if position in (0, SPAN):
            return self.high if position else self.low
        return float(self._scale * np.sinh(self._first + (self._last - self._first) * position / SPAN))

    def position(self, value: float) -> float:
        if value in (self.low, self.high):
            return SPAN if value == self.high else 0.0
        return float(SPAN * (np.arcsinh(value / self._scale) - self._first) / (self._last - self._first))


class Range(Axis):
    """An axis with the landscape at each of its values."""

    def __init__(self, low: float, high: float, landscape: Callable[[float], Landscape]) -> None:
        super().__init__(low, high)
        self.landscape = lru_cache(maxsize=8)(landscape)


class Coordinates:
    """x for the states of the branch through y. A signed variable that is zero there moves if it does `beside`."""

    def __init__(self, landscape: Landscape, y: Vector, beside: Landscape) -> None:
        unsigned = landscape.family.unsigned
        self.free = (y != 0) | (~unsigned & ~beside.equations.absent(y))
        self._logarithmic = unsigned[self.free]
        sizes = np.maximum(np.abs(y), np.abs(landscape.start))[self.free]
        self._scales = np.where(sizes > 0, sizes, 1.0) * _LINEAR_PART_OF_VARIABLE

    def of(self, y: Vector) -> Vector:
        return np.where(self._logarithmic, np.log(y[self.free]), np.arcsinh(y[self.free] / self._scales))

    def state(self, x: Vector) -> Vector:
        y = np.zeros(len(self.free))
        y[self.free] = np.where(self._logarithmic, np.exp(x), self._scales * np.sinh(x))
        return y

    def slopes(self, x: Vector) -> Vector:
        """dy/dx."""
        return np.where(self._logarithmic, np.exp(x), self._scales * np.cosh(x))


class Posed(NamedTuple):
    """The equations of a steady state as they suit one point: all balances, those of the pools, and the laws."""

    at: Linearisation
    residual: Vector
    weights: Vector  # One over the size of the terms of each equation.
    jacobian: Vector  # By x, with the weights.
    unmet: Mask  # The totals that are not zero, although all their members are absent.

    @classmethod
    def of(cls, landscape: Landscape, coordinates: Coordinates, x: Vector) -> "Posed":
        at = landscape.equations.linearise(coordinates.state(x))
        laws, balances = _laws(at), at.balances
        jacobian = np.vstack([to_dense(balances @ at.dv), laws])[:, coordinates.free] * coordinates.slopes(x)
        sizes = np.concatenate([abs(balances) @ at.gross, np.abs(laws) @ np.abs(at.y)])
        sizes = np.maximum(sizes, np.abs(jacobian).max(axis=1, initial=0))
        weights = 1 / np.where(sizes > 0, sizes, np.inf)
        residual = _residual(at, landscape)
        return cls(at, residual * weights, weights, jacobian * weights[:, None], (sizes == 0) & (residual != 0))

    def change(self, other: Landscape) -> Vector:
        """Of the residual, from its own landscape to another one at the same state. May raise `Singular`."""
        there = _residual(other.equations.linearise(self.at.y), other)
        if there.shape != self.residual.shape:
            raise Singular
        return there * self.weights - self.residual


def _laws(at: Linearisation) -> Vector:
    """A row for each conservation law, with 1 as its largest coefficient."""

    def rows() -> Vector:
        laws = np.zeros((len(at.basis.laws), len(at.y)))
        for k, law in enumerate(at.basis.laws.values()):
            laws[k, list(law)] = list(real_law(law).values())
        return laws / np.abs(laws).max(axis=1, keepdims=True, initial=0)

    return at.basis.once("scaled laws", rows)


def _residual(at: Linearisation, landscape: Landscape) -> Vector:
    if not at.basis.laws:
        return at.balances @ at.v
    amounts = ExactAmounts(landscape.start)
    totals = [amounts.total(law) / max(map(abs, real_law(law).values())) for law in at.basis.laws.values()]
    return np.concatenate([at.balances @ at.v, _laws(at) @ at.y - totals])


def beside(position: float) -> float:
    """A position within the axis, for a difference quotient."""
    return position + (_DIFFERENCE if position < SPAN / 2 else -_DIFFERENCE)


class LeastSquares:
    """The equations are more than the unknowns, but depend on one another so that they have a solution."""

    def __init__(self, jacobian: Vector) -> None:
        self._Q, self._R = np.linalg.qr(jacobian)
        if not (np.isfinite(self._R).all() and self._R.diagonal().all()):
            raise Singular

    def solve(self, rhs: Vector) -> Vector:
        return np.linalg.solve(self._R, rhs @ self._Q).astype(float)

    def sign(self) -> int:
        """The equations are posed anew at every point, so there is no determinant to compare."""
        return 1


class SteadyCurve(PosedAnew):
    """Through the state y at a value."""

    def __init__(self, along: Range, value: float, y: Vector, monitor: Monitor) -> None:
        self.range, position = along, along.position(value)
        self._monitor: Monitor | None = monitor
        self.coordinates = Coordinates(along.landscape(value), y, self._landscape(beside(position)))
        self.seed = np.append(self.coordinates.of(y), position)

    def stays_on_its_face(self) -> bool:
        """Whether the balances and totals that have no terms at the seed have none at the next value either."""
        position = self.seed[-1]
        if self.coordinates.free.all():
            return True
        here, there = (
            Posed.of(self._landscape(at), self.coordinates, self.seed[:-1]) for at in (position, beside(position))
        )
        absent = ~self.coordinates.free
        return not (there.at.change[absent].any() or (there.unmet.any() and not here.unmet.any()))

    def ignore_the_clock(self) -> None:
        self._monitor = None

    def _landscape(self, position: float) -> Landscape:
        return self.range.landscape(self.range.value(position))

    def residual(self, y: Vector) -> Vector:
        self._position = y[-1]
        try:
            self._posed: Posed | None = Posed.of(self._landscape(y[-1]), self.coordinates, y[:-1])
        except InputError:  # The model is not defined at this value.
            self._posed = None
        return np.full(1, np.nan) if self._posed is None else self._posed.residual

    def _derivatives(self) -> tuple[Vector, Vector]:
        if self._posed is None or not np.isfinite(self._posed.residual).all():
            raise Singular
        there = beside(self._position)
        return self._posed.jacobian, self._posed.change(self._landscape(there)) / (there - self._position)

    def linearised(self) -> tuple[LeastSquares, Vector]:
        if self._monitor:
            self._monitor.check_time()
        by_state, by_position = self._derivatives()
        return LeastSquares(by_state), by_position

    def regularity(self, point: Vector) -> float:
        """The smallest singular value of the derivative by x and λ together. It is zero where two curves cross."""
        self.residual(point)
        try:
            return float(np.linalg.svd(np.c_[self._derivatives()], compute_uv=False)[len(point) - 2])
        except Singular:
            return 0.0
