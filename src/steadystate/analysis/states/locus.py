"""The bifurcations of one kind in a plane of two values, as a curve for the tracer.

A point is (x, μ, λ): the state as on a branch, and the positions of the two values. To the equations of a steady state
comes one test function of the reduced Jacobian's eigenvalues, which no choice of coordinates changes:

    fold, branch point   their product
    Hopf point           the sum of the pair that is ±iω; it stays smooth where the pair turns real

Its gradient comes from differences of the exact Jacobian. That sets the speed of Newton's method, and not its end.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from steadystate.analysis.states.curve import Axis, Coordinates, LeastSquares, Posed, beside
from steadystate.analysis.states.landscape import Landscape
from steadystate.arrays import Vector
from steadystate.errors import InputError
from steadystate.numerics.eigenvalues import Complex
from steadystate.numerics.square_lu import Singular
from steadystate.numerics.tracer import PosedAnew
from steadystate.solving.monitor import Monitor

_DIFFERENCE = 1e-6  # In x, to both sides.
_WIDE_DIFFERENCE = 1e-4  # For a derivative that is part of the equations, and is differenced again.


class Locus(PosedAnew):
    """Through the state y at two `values`. `landscape` takes them in the order of the `axes`."""

    def __init__(
        self,
        kind: str,
        axes: tuple[Axis, Axis],
        landscape: Callable[[float, float], Landscape],
        values: tuple[float, float],
        y: Vector,
        clock: Monitor,
    ) -> None:
        self.kind, self.axes, self._clock = kind, axes, clock
        self._landscape = lru_cache(maxsize=16)(landscape)
        positions = np.array([axis.position(value) for axis, value in zip(axes, values)])
        nearby = self.landscape(np.array([beside(position) for position in positions]))
        self.coordinates = Coordinates(landscape(*values), y, nearby)
        self.seed = np.r_[self.coordinates.of(y), positions]
        # Each equation is divided by its last gradient, so that its residual is a distance.
        self._steepness = np.ones(0)
        self._ln_unit = 0.0  # Keeps the product of many eigenvalues within the range of a float.
        # Where two branches cross within one face, the balances say nothing along one direction.
        self._is_crossing = kind == "branch" and self._has_null_direction()

    def values(self, point: Vector) -> tuple[float, float]:
        return self.axes[0].value(point[-2]), self.axes[1].value(point[-1])

    def landscape(self, point: Vector) -> Landscape:
        return self._landscape(*self.values(point))

    def state(self, point: Vector) -> Vector:
        return self.coordinates.state(point[:-2])

    def eigenvalues(self, point: Vector) -> Complex:
        """The smallest first. May raise `Singular`."""
        try:
            found = np.linalg.eigvals(self.landscape(point).equations.linearise(self.state(point)).reduction.jacobian)
        except (np.linalg.LinAlgError, InputError):
            raise Singular from None
        return found[np.argsort(np.abs(found))].astype(complex)

    def pair(self, point: Vector) -> tuple[float, float]:
        """The sum and the product of the two eigenvalues that are nearest to being opposite, for their size."""
        found = self.eigenvalues(point)
        first, second = (found[k] for k in np.triu_indices(len(found), 1))
        misfit = np.abs(first + second) / (np.abs(first) + np.abs(second))
        is_pair = (first == second.conj()) | ((first.imag == 0) & (second.imag == 0))
        if not is_pair.any():
            raise Singular
        k = np.where(is_pair, np.nan_to_num(misfit), np.inf).argmin()
        return float((first[k] + second[k]).real), float((first[k] * second[k]).real)

    def _test(self, point: Vector) -> float:
        if self.kind == "hopf":
            return self.pair(point)[0]
        found = self.eigenvalues(point)
        return float(np.exp(np.log(found).sum() - self._ln_unit).real) if found.all() else 0.0

    def _posed(self, point: Vector) -> Posed:
        return Posed.of(self.landscape(point), self.coordinates, point[:-2])

    def _has_null_direction(self) -> bool:
        strengths = np.linalg.svd(self._posed(self.seed).jacobian, compute_uv=False)
        return bool(len(strengths) and strengths[-1] < _WIDE_DIFFERENCE)

    def _crossing_test(self, point: Vector) -> Vector:
        """At a crossing, a change of μ can be made up for by the state, although the Jacobian is singular."""
        step = np.eye(len(point))[-2] * _WIDE_DIFFERENCE
        posed = self._posed(point)
        ahead, behind = (posed.change(self.landscape(point + side * step)) for side in (1, -1))
        by_position = (ahead - behind) / (2 * _WIDE_DIFFERENCE)
        reachable = np.linalg.svd(posed.jacobian)[0][:, : len(point) - 3]
        return by_position - reachable @ (reachable.T @ by_position)

    def _tests(self, point: Vector) -> Vector:
        test = self._test(point)
        return np.r_[test, _WIDE_DIFFERENCE * self._crossing_test(point)] if self._is_crossing else np.array([test])

    def residual(self, y: Vector) -> Vector:
        self._point = y
        try:
            self._here = self._posed(y)
            self._ln_unit = float(np.log(np.abs(self.eigenvalues(y)[1:])).sum())
            self._h = np.r_[self._here.residual, self._tests(y)]
        except (Singular, InputError, np.linalg.LinAlgError):
            self._h = np.full(1, np.nan)
        self._units = self._steepness if len(self._steepness) == len(self._h) else np.ones(len(self._h))
        return self._h / self._units

    def linearised(self) -> tuple[LeastSquares, Vector]:
        self._clock.check_time()
        point, steps = self._point, np.eye(len(self._point))
        if not np.isfinite(self._h).all():
            raise Singular
        moves = [beside(position) - position for position in point[-2:]]
        try:
            by_positions = [self._here.change(self.landscape(point + h * e)) / h for h, e in zip(moves, steps[-2:])]
            here = self._h[len(self._here.residual) :]
            slopes = [
                (self._tests(point + _DIFFERENCE * e) - self._tests(point - _DIFFERENCE * e)) / 2 for e in steps[:-2]
            ]
            slopes += [(self._tests(point + h * e) - here) * _DIFFERENCE / h for h, e in zip(moves, steps[-2:])]
            gradients = np.array(slopes).T / _DIFFERENCE
        except (InputError, ValueError):  # The model is not defined there, or its equations are posed in another way.
            raise Singular from None
        whole = np.vstack([np.c_[self._here.jacobian, np.array(by_positions).T], gradients])
        # Only the test function has no scale of its own. An equation that has lost its gradient is not blown up.
        least = np.where(np.arange(len(whole)) == len(self._here.residual), np.finfo(float).tiny, 1.0)
        self._steepness = np.maximum(np.linalg.norm(whole, axis=1), least)
        whole /= self._units[:, None]
        return LeastSquares(whole[:, :-1]), whole[:, -1]
