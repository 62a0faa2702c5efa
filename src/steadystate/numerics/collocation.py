"""The equations of a closed orbit, as a curve for the tracer, and the orbit's Floquet multipliers.

With time as a share of the period T, dy/dt = T f(y) holds at every node. One more equation fixes the phase: the orbit
is not shifted along the one that it was posed for. A point is (the scaled values at the nodes, ln T, λ).
"""

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg import expm
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from steadystate.arrays import Vector, largest
from steadystate.numerics.orbits import DERIVATIVE, QUADRATURE, STAGES, Orbit, with_left_ends
from steadystate.numerics.square_lu import Singular
from steadystate.numerics.tracer import PosedAnew, Stride, Tracer

_SHAPE_WEIGHT = 3.0  # The length of curve in which every value changes by its variable's size.
_DIFFERENCE = 1e-7  # In λ. It gives only the direction of the curve.
_AGREES = 1e-4  # How closely the period and the shape must agree on a mesh twice as fine.
_SAFETY, _NEUTRAL = 10.0, 1e-6  # A multiplier must differ from 1 by so many of its errors, and by this much.
_FAR = 0.5  # In the logarithm of a multiplier: more than a method of low order is off by.

STRIDE = Stride(
    first=0.02, longest=0.4, shortest=1e-6, easy=4, on_curve=1e-9, last_correction=1e-5, straightness=0.9, wobble=0.2
)


class Field(Protocol):
    """f, at many points at once: each row is one. `laws` @ y = `totals` holds on the orbit, and f keeps it so."""

    laws: Vector
    totals: Vector

    def changes(self, points: Vector) -> Vector: ...

    def jacobians(self, points: Vector) -> Vector: ...


class _Factors:
    def __init__(self, matrix: csc_array) -> None:
        try:
            self.solve = splu(matrix, permc_spec="NATURAL", diag_pivot_thresh=0.1).solve
        except RuntimeError:
            raise Singular from None

    def sign(self) -> int:
        """The mesh changes along the curve, so there is no determinant to compare."""
        return 1


class OrbitCurve(PosedAnew):
    """`field` gives f at each λ. `inwards` is the side of λ on which it is sure to be defined; 0 for a fixed λ.

    Each variable is scaled by its peak, or by its `floor` if that is more: an orbit about 0 has no size but its own.
    """

    def __init__(
        self,
        field: Callable[[float], Field],
        orbit: Orbit,
        inwards: Callable[[float], int],
        floor: Vector | float = 0.0,
    ) -> None:
        self.field, self.inwards, self.floor = field, inwards, floor
        self.pose_for(orbit)

    def pose_for(self, orbit: Orbit) -> None:
        """Take the mesh, the scales and the phase of an orbit."""
        self._edges, self._shape, self._sizes = orbit.edges, orbit.values.shape, np.maximum(orbit.sizes, self.floor)
        self._lengths = np.diff(orbit.edges)[:, None, None]
        self._unit = np.sqrt(orbit.values.size) / _SHAPE_WEIGHT
        self._reference = orbit.values / self._sizes
        velocity = (DERIVATIVE @ with_left_ends(self._reference)).ravel()
        self._phase = velocity / (np.abs(velocity).sum() or 1.0)

    def point(self, orbit: Orbit, position: float) -> Vector:
        return np.r_[(orbit.values / self._sizes).ravel() / self._unit, np.log(orbit.period), position]

    def orbit(self, point: Vector) -> Orbit:
        return Orbit(self._edges, point[:-2].reshape(self._shape) * self._unit * self._sizes, float(np.exp(point[-2])))

    def _pull(self, field: Field) -> Vector:
        """From the errors of the totals to a move that undoes them. Without it, the totals would be left open."""
        return np.linalg.pinv(field.laws * self._sizes).astype(float)

    def _motion(self, field: Field, orbit: Orbit) -> tuple[Vector, Vector]:
        """T f in scaled variables, and the same with the pull towards the totals."""
        free = orbit.period * field.changes(orbit.points) / self._sizes
        pulled = free - (orbit.points @ field.laws.T - field.totals) @ self._pull(field).T
        return free.reshape(self._shape), pulled.reshape(self._shape)

    def _slopes(self, field: Field, orbit: Orbit) -> Vector:
        """The Jacobian of the pulled motion, by interval and node."""
        slopes = orbit.period * field.jacobians(orbit.points) * self._sizes / self._sizes[:, None]
        return (slopes - self._pull(field) @ (field.laws * self._sizes)).reshape(*self._shape, -1)

    def _blocks(self, field: Field, orbit: Orbit) -> Vector:
        """For each interval, the derivative of its equations by its left end and its nodes."""
        (count, _, size), slopes = self._shape, self._slopes(field, orbit)
        blocks = np.tile(np.kron(DERIVATIVE, np.eye(size)), (count, 1, 1))
        for k in range(STAGES):
            blocks[:, k * size : (k + 1) * size, (k + 1) * size : (k + 2) * size] -= self._lengths * slopes[:, k]
        return blocks

    def residual(self, y: Vector) -> Vector:
        self._position, self._orbit = float(y[-1]), self.orbit(y)
        field, scaled = self.field(self._position), self._orbit.values / self._sizes
        self._free, self._pulled = self._motion(field, self._orbit)
        self._matrices = self._blocks(field, self._orbit)
        self._weights = 1 / np.abs(self._matrices).max(axis=2).ravel()  # A stiff equation has large terms.
        defects = DERIVATIVE @ with_left_ends(scaled) - self._lengths * self._pulled
        return np.append(defects.ravel() * self._weights, self._phase @ (scaled - self._reference).ravel())

    def linearised(self) -> tuple[_Factors, Vector]:
        if not (np.isfinite(self._matrices).all() and np.isfinite(self._pulled).all()):
            raise Singular
        (_, _, size), total = self._shape, len(self._weights)
        interval, row, column = np.nonzero(self._matrices)
        rows, everything = interval * STAGES * size + row, np.arange(total)
        entries = self._matrices[interval, row, column] * self._weights[rows] * self._unit
        by_period = -(self._lengths * self._free).ravel() * self._weights
        places = (
            np.r_[rows, everything, np.full(total, total)],
            np.r_[((interval * STAGES - 1) * size + column) % total, np.full(total, total), everything],
        )
        matrix = csc_array((np.r_[entries, by_period, self._phase * self._unit], places), shape=(total + 1, total + 1))
        by_position = np.zeros(total + 1)
        if step := _DIFFERENCE * self.inwards(self._position):
            moved = self._motion(self.field(self._position + step), self._orbit)[1] - self._pulled
            by_position[:-1] = -(self._lengths * moved).ravel() * self._weights / step
        return _Factors(matrix), by_position

    def growth(self, point: Vector, *, by_exponentials: bool = False) -> tuple[float, float]:
        """The logarithm of the largest Floquet multiplier across the orbit, among the states that have its totals.

        The direction of motion is taken out at the end of every interval, so that no multiplier hides behind its 1.
        How far that one is from 1 in fact, as a logarithm too, comes second. It shows the error of the others.
        Exponentials of the Jacobian at each node are of low order, but hold for a mode of any speed.
        """
        field, orbit, size = self.field(float(point[-1])), self.orbit(point), self._shape[-1]
        if by_exponentials:
            steps = expm(self._slopes(field, orbit) * (self._lengths * QUADRATURE[:, None])[..., None])
            transfers = reduce(np.matmul, steps.swapaxes(0, 1)[::-1])
        else:
            blocks = self._blocks(field, orbit)
            transfers = -np.linalg.solve(blocks[:, :, size:], blocks[:, :, :size])[:, -size:]
        motion = DERIVATIVE[-1] @ with_left_ends(orbit.values / self._sizes)
        fixed = np.concatenate([np.tile((field.laws * self._sizes).T, (len(motion), 1, 1)), motion[..., None]], axis=2)
        frames = np.linalg.qr(fixed, mode="complete").Q
        along, across = frames[:, :, fixed.shape[2] - 1], frames[:, :, fixed.shape[2] :]
        error = abs(np.log(np.abs(np.einsum("ji,jik,jk->j", along, transfers, np.roll(along, 1, axis=0)))).sum())
        before, outwards = np.roll(along, 1, axis=0)[..., None], across.transpose(0, 2, 1)
        if by_exponentials:
            # What leaks from the motion into the other directions would hide a strong contraction. Here it is taken
            # out, by a Schur complement, so that the two estimates of a doubtful multiplier fall on different sides.
            leak = (transfers @ before) @ (along[:, None] @ transfers) / (along[:, None] @ transfers @ before)
            transfers = transfers - leak
        product, logarithm = np.eye(across.shape[2]), 0.0
        for step in outwards @ transfers @ np.roll(across, 1, axis=0):
            product = step @ product
            logarithm += np.log(norm := largest(product) or 1.0)
            product /= norm
        return float(logarithm + np.log(np.abs(np.linalg.eigvals(product)).max())), float(error)


class Verified(NamedTuple):
    orbit: Orbit
    position: float
    multiplier: float
    stable: bool | None


def verified(curve: OrbitCurve, point: Vector, *, fixed: bool) -> Verified | None:
    """Solve again on a mesh twice as fine. None unless the orbit stays the same. With `fixed`, λ stays too."""
    coarse = curve.orbit(point)
    finer = OrbitCurve(curve.field, guess := coarse.halved(), curve.inwards, curve.floor)
    found = Tracer(finer, (-np.inf, np.inf), STRIDE).correct(finer.point(guess, point[-1]), fixed=fixed)
    if found is None:
        return None
    orbit = finer.orbit(found.y)
    moves = [f(orbit.points, axis=0) - f(guess.points, axis=0) for f in (np.min, np.max)] / guess.swings
    if max(abs(orbit.period / guess.period - 1), abs(found.y[-1] - point[-1]), largest(moves) / _SAFETY) > _AGREES:
        return None
    try:
        (growth, error), (rough, _) = finer.growth(found.y), curve.growth(point)
        stiff, _ = finer.growth(found.y, by_exponentials=True)
    except np.linalg.LinAlgError:
        return None
    # A mesh that suits the orbit may be far too coarse for a stiff mode, which then grows or fades much too slowly.
    is_far = growth * stiff > 0 and min(abs(growth), abs(stiff)) > _FAR + _SAFETY * error
    is_resolved = abs(growth - stiff) < _FAR and abs(growth) > _SAFETY * (abs(growth - rough) + error) + _NEUTRAL
    is_clear = is_far or is_resolved
    multiplier = float(np.exp(growth if abs(growth - stiff) < _FAR else stiff))
    return Verified(orbit, float(found.y[-1]), multiplier, growth < 0 if is_clear else None)
