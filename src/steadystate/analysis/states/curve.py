"""The steady states along one setting, as a curve for the tracer.

A point is (x, λ). For a concentration x is the logarithm, and for a variable that may change sign it is asinh(y/scale).
Variables that are absent stay so. λ runs from 0 to `SPAN` over the range, nearly as the logarithm of the setting.
"""

import numpy as np

from steadystate.analysis.states.landscape import Family, Landscape
from steadystate.arrays import Vector, to_dense
from steadystate.errors import InputError
from steadystate.network.stoichiometry import ExactAmounts, real_law
from steadystate.numerics.square_lu import Singular
from steadystate.solving.monitor import Monitor

SPAN = 10.0
_LINEAR_PART = 1e-3  # The share of a range through zero that is not in log scale,
_LINEAR_PART_OF_VARIABLE = 1e-2  # and that of a signed variable's size.
_DIFFERENCE = 1e-7  # In λ. It gives only the direction of the curve, and none of its points.


class Range:
    """The values of the first setting of a family."""

    def __init__(self, family: Family, settings: Vector, low: float, high: float) -> None:
        self.family, self._settings, self.low, self.high = family, settings, low, high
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

    def landscape(self, value: float) -> Landscape:
        return self.family.at(np.r_[value, self._settings[1:]])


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


class SteadyCurve:
    """Through the state y at a value. Its equations are all balances, those of the pools, and the laws."""

    def __init__(self, along: Range, value: float, y: Vector, monitor: Monitor) -> None:
        self.range, self._monitor = along, monitor
        self._last = landscape = along.landscape(value)
        unsigned = along.family.unsigned
        beside = self._landscape(self._beside(along.position(value))).equations
        self.free = (y != 0) | (~unsigned & ~beside.absent(y))
        self._logarithmic = unsigned[self.free]
        sizes = np.maximum(np.abs(y), np.abs(landscape.start))[self.free]
        self._scales = np.where(sizes > 0, sizes, 1.0) * _LINEAR_PART_OF_VARIABLE
        x = np.where(self._logarithmic, np.log(y[self.free]), np.arcsinh(y[self.free] / self._scales))
        self.seed = np.append(x, along.position(value))

    def state(self, point: Vector) -> Vector:
        y, x = np.zeros(len(self.free)), point[:-1]
        y[self.free] = np.where(self._logarithmic, np.exp(x), self._scales * np.sinh(x))
        return y

    @staticmethod
    def _beside(position: float) -> float:
        return position + (_DIFFERENCE if position < SPAN / 2 else -_DIFFERENCE)

    def _landscape(self, position: float) -> Landscape:
        landscape = self.range.landscape(self.range.value(position))
        if landscape.equations.structure is self._last.equations.structure:
            landscape.equations.pools = self._last.equations.pools  # They keep their basis while it is valid.
        self._last = landscape
        return landscape

    def _equations(self, y: Vector, position: float) -> tuple[Vector, Vector, Vector]:
        """The residual, its derivative by y, and the size of its terms."""
        landscape = self._landscape(position)
        at, amounts = landscape.equations.linearise(y), ExactAmounts(landscape.start)
        laws, totals = np.zeros((len(at.basis.laws), len(y))), np.zeros(len(at.basis.laws))
        for k, law in enumerate(at.basis.laws.values()):
            laws[k, list(law)], totals[k] = list(real_law(law).values()), amounts.total(law)
        tops = np.abs(laws).max(axis=1, initial=0)
        laws, totals, balances = laws / tops[:, None], totals / tops, at.balances
        return (
            np.concatenate([balances @ at.v, laws @ y - totals]),
            np.vstack([to_dense(balances @ at.dv), laws]),
            np.concatenate([abs(balances) @ at.gross, np.abs(laws) @ np.abs(y)]),
        )

    def residual(self, y: Vector) -> Vector:
        self._point, self._y = y, self.state(y)
        try:
            self._h, by_state, sizes = self._equations(self._y, y[-1])
        except InputError:  # The model is not defined at this value.
            self._h = self._jacobian = np.full(1, np.nan)
            return self._h
        units = np.where(self._logarithmic, self._y[self.free], self._scales * np.cosh(y[:-1]))
        jacobian = by_state[:, self.free] * units
        sizes = np.maximum(sizes, np.abs(jacobian).max(axis=1, initial=0))
        self._weights = 1 / np.where(sizes > 0, sizes, np.inf)
        self._jacobian = jacobian * self._weights[:, None]
        return self._h * self._weights

    def linearised(self) -> tuple[LeastSquares, Vector]:
        self._monitor.check_time()
        if not np.isfinite(self._h).all():
            raise Singular
        here = self._point[-1]
        beside = self._equations(self._y, self._beside(here))[0]
        if beside.shape != self._h.shape:
            raise Singular
        return LeastSquares(self._jacobian), (beside - self._h) * self._weights / (self._beside(here) - here)

    def regularity(self, point: Vector) -> float:
        """The smallest singular value of the derivative by x and λ together. It is zero where two curves cross."""
        self.residual(point)
        try:
            return float(np.linalg.svd(np.c_[self._jacobian, self.linearised()[1]], compute_uv=False)[len(point) - 2])
        except Singular:
            return 0.0

    def rebase(self, y: Vector) -> None:
        """Every residual is posed for its own point."""

    def descend(self, y: Vector) -> Vector:
        """No other method is tried: it might end on another branch."""
        return y

    def corrected(self, y: Vector, h: Vector) -> None:
        """A branch keeps no history."""
