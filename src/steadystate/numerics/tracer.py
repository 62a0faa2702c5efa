"""Pseudo-arclength continuation: the curve of zeros of any h(x, p), followed by its length, through folds.

A point is y = (x, p). The caller scales p so that a unit of it weighs as much as a unit of x.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple, Protocol

import numpy as np

from steadystate.arrays import Vector, largest
from steadystate.numerics.square_lu import Singular

_CORRECTIONS = 7
_LONGEST_CORRECTION = 30.0
_NEGLIGIBLE_CORRECTION = 1e-6  # One this short need not be shorter than the last.
_REJECTIONS_BEFORE_REBASING = 3
_WORSENING, _WELL_CONDITIONED = 300.0, 100.0  # The equations are posed anew once ‖J⁻¹‖ has grown by this factor.
_CORNER = 1e-4  # A step this short may turn by up to a right angle, as it must at a kink.
_SHARPER = 3.0  # How much sharper than the last a turn may be.
_MOST_PASSES = 5  # Through folds at one value of p. More means a closed loop.


class Factorised(Protocol):
    def solve(self, rhs: Vector) -> Vector: ...

    def sign(self) -> int:
        """Of the determinant, up to a factor that stays the same until the curve is rebased."""


class Curve(Protocol):
    """Equations h(x, p) = 0: square ones, or with a `straightness`, any whose factors solve them."""

    def residual(self, y: Vector) -> Vector: ...

    def linearised(self) -> tuple[Factorised, Vector]:
        """The factors of ∂h/∂x, and ∂h/∂p, where the residual was last taken. May raise `Singular`."""

    def rebase(self, y: Vector) -> None:
        """Pose the equations in the way that suits y. Their zeros stay the same."""

    def descend(self, y: Vector) -> Vector:
        """A point nearer the curve at the same p, by a method that is safer than Newton's."""

    def corrected(self, y: Vector, h: Vector) -> None:
        """Told of each corrector step, for a history or a limit."""


class PosedAnew:
    """The part of `Curve` that a curve has no use for, if it poses its equations at every point."""

    def rebase(self, y: Vector) -> None:
        """Every residual is posed for its own point."""

    def descend(self, y: Vector) -> Vector:
        """No other method is tried: it might end on another curve."""
        return y

    def corrected(self, y: Vector, h: Vector) -> None:
        """No history is kept."""


@dataclass(frozen=True)
class Stride:
    """How boldly to step. A step that needed fewer corrections than `easy` is doubled."""

    first: float = 1.0
    longest: float = np.inf
    shortest: float = 1e-4
    easy: int = 3
    on_curve: float = 1e-3  # The residual that counts as zero,
    last_correction: float = 0.1  # after a correction no longer than this.
    leap: float = 0.0  # How far along p to look for the curve again where it is lost.
    # With the least cosine between two tangents in a row, the way ahead is the straight one. The curve is then
    # followed through crossings with others, and its last step lands on either bound.
    straightness: float | None = None
    wobble: float = 0.005  # The angle by which such a curve may always turn in a step.


class Point(NamedTuple):
    y: Vector
    tangent: Vector  # Of unit length.
    factors: Factorised
    corrections: int


class End(Enum):
    ARRIVED = auto()  # At the upper bound of p.
    RETURNED = auto()  # At or below the lower bound.
    LOOPED = auto()
    LOST = auto()
    EXHAUSTED = auto()


class Tracer:
    """`points` yields each point with its tangent the way ahead, and then `end` says why it stopped."""

    def __init__(self, curve: Curve, bounds: tuple[float, float], stride: Stride) -> None:
        self._curve, (self._low, self._high), self._stride = curve, bounds, stride
        self.end = End.EXHAUSTED
        self._moved: tuple[Vector, Vector] | None = None

    def move(self, y: Vector, heading: Vector) -> None:
        """Go on from the same place in other coordinates, after the curve has changed its own between two points."""
        self._moved = y, heading

    def points(self, y: Vector, budget: int, heading: Vector | None = None) -> Iterator[Point]:
        """From y, on or near the curve, towards rising p or along `heading`. `budget` counts rejected steps too."""
        self._probe = np.random.default_rng(0).normal(size=len(y) - 1)
        self._y, self._tangent = y, _along_p(y) if heading is None else heading
        self._length, self._rejections, self._needs_rebasing = self._stride.first, 0, True
        self._moved = None
        self._curvature, folds = 0.0, Counter[float]()
        for _ in range(budget):
            if self._needs_rebasing and not self._rebase():
                self.end = End.LOST
                return
            there, landed = self._step()
            if there is None:
                if not self._retreat():
                    self.end = End.LOST
                    return
                continue
            yield there
            if there.tangent[-1] * self._tangent[-1] < 0 and self._moved is None:
                folds[round(there.y[-1], 2)] += 1
            if (end := self._end_at(there, landed, looped=max(folds.values(), default=0) > _MOST_PASSES)) is not None:
                self.end = end
                return
            self._advance(there)

    def _end_at(self, there: Point, landed: bool, *, looped: bool) -> End | None:
        if landed:
            return End.ARRIVED if there.y[-1] > self._low else End.RETURNED
        if looped:
            return End.LOOPED
        return End.RETURNED if there.y[-1] < self._low else None

    def _rebase(self) -> bool:
        """New equations can show that y is off the curve along a slow mode, so it is corrected again."""
        curve = self._curve
        curve.rebase(self._y)
        on_bound = self._stride.straightness is not None and self._y[-1] in (self._low, self._high)
        if (here := self.correct(self._y, fixed=on_bound) or self.correct(curve.descend(self._y))) is None:
            return False
        direction = 1 if here.tangent @ self._tangent > 0 else -1
        self._y, self._tangent, self._orientation = here.y, direction * here.tangent, direction * here.factors.sign()
        self._tolerable = _WORSENING * max(self._inverse_norm(here), _WELL_CONDITIONED)
        self._needs_rebasing, self._just_rebased = False, True
        return True

    def _step(self) -> tuple[Point | None, bool]:
        """The next point, or None if the step is rejected; and whether it lies on a bound."""
        y, tangent, straightness = self._y, self._tangent, self._stride.straightness
        low, guess = -np.inf if straightness is None else self._low, y + self._length * tangent
        if landing := guess[-1] >= self._high or guess[-1] <= low:
            bound = self._high if guess[-1] >= self._high else low
            self._length = (bound - y[-1]) / tangent[-1]
            guess = np.append(y[:-1] + self._length * tangent[:-1], bound)
        if (there := self.correct(guess, fixed=landing)) is None or not low <= there.y[-1] <= self._high:
            return None, False
        if straightness is None:  # The determinant changes sign at a fold, which gives the way forward.
            ahead = there.tangent * self._orientation * there.factors.sign()
            is_ahead = bool(ahead @ tangent >= 0)
        else:
            ahead = there.tangent * np.sign(there.tangent @ tangent)
            is_ahead = self._is_straight_on(there.y, ahead, straightness)
        return (there._replace(tangent=ahead), bool(landing)) if is_ahead else (None, False)

    def _is_straight_on(self, y: Vector, ahead: Vector, straightness: float) -> bool:
        """A turn that is much sharper than the last is a jump to a curve that crosses at a shallow angle."""
        chord = (y - self._y) / np.linalg.norm(y - self._y)
        cosine = min(ahead @ self._tangent, chord @ self._tangent)
        if self._length <= _CORNER:
            return bool(cosine > 0)
        expected = _SHARPER * self._curvature * self._length + self._stride.wobble
        return bool(cosine > straightness and np.linalg.norm(ahead - self._tangent) < expected)

    def _advance(self, there: Point) -> None:
        self._curvature = float(np.linalg.norm(there.tangent - self._tangent) / self._length)
        self._y, self._tangent, self._rejections, self._just_rebased = there.y, there.tangent, 0, False
        effort = there.corrections - self._stride.easy
        self._length = min(self._length * (2.0 if effort <= 0 else 1.3 if effort == 1 else 1.0), self._stride.longest)
        self._needs_rebasing = self._inverse_norm(there) > self._tolerable
        if self._moved:
            (self._y, self._tangent), self._moved, self._needs_rebasing = self._moved, None, True

    def _retreat(self) -> bool:
        """After a rejected step: pose the equations anew, halve the step, or leap. False if nothing is left to try."""
        self._rejections += 1
        if self._rejections >= _REJECTIONS_BEFORE_REBASING and not self._just_rebased:
            self._needs_rebasing = True
            return True
        self._length /= 2
        return self._length >= self._stride.shortest or self._leap()

    def _leap(self) -> bool:
        if not self._stride.leap:
            return False
        p = self._y[-1]
        beyond = self._curve.descend(np.append(self._y[:-1], min(p + self._stride.leap, (p + self._high) / 2)))
        self._y, self._tangent, self._length, self._needs_rebasing = beyond, _along_p(beyond), self._stride.first, True
        return largest(self._curve.residual(beyond)) < self._stride.on_curve

    def _inverse_norm(self, point: Point) -> float:
        """Near a crossing it grows however the equations are posed, so it is not watched on the way through one."""
        return largest(point.factors.solve(self._probe)) if self._stride.straightness is None else 0.0

    def correct(self, y: Vector, *, fixed: bool = False) -> Point | None:
        """Newton's method back to the curve: at right angles to it, or at a fixed p. The tangent has p rising."""
        curve, stride = self._curve, self._stride
        h, previous = curve.residual(y), _LONGEST_CORRECTION
        for count in range(1, _CORRECTIONS + 1):
            try:
                factors, by_p = curve.linearised()
            except Singular:
                return None
            tangent = np.append(factors.solve(-by_p), 1.0)
            tangent /= np.linalg.norm(tangent)
            step = np.append(factors.solve(-h), 0.0)
            if not fixed:
                step -= (tangent @ step) * tangent
            if not (size := largest(step)) < max(previous, _NEGLIGIBLE_CORRECTION):
                return None
            y, previous = y + step, size
            h = curve.residual(y)
            curve.corrected(y, h)
            if size < stride.last_correction and largest(h) < stride.on_curve:
                return Point(y, tangent, factors, count)
        return None


def _along_p(y: Vector) -> Vector:
    return np.append(np.zeros(len(y) - 1), 1.0)
