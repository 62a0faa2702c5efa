"""One curve of bifurcations, traced both ways to the edges of the plane, with its cusps and Bogdanov–Takens points."""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from steadystate.analysis.states.branch import Ends, passes
from steadystate.analysis.states.curve import SPAN
from steadystate.analysis.states.locus import Locus
from steadystate.arrays import Vector
from steadystate.deadline import LimitReached
from steadystate.numerics.square_lu import Singular
from steadystate.numerics.tracer import End, Stride, Tracer

_LONGEST_STEP = 0.2  # Straight lines between the points then stay within a pixel of the curve.
_BUDGET = 3000
_LOCATED = 1e-7  # The length of curve to which a special point is narrowed down.
_UPRIGHT = 1e-6  # Where the two values have less of the tangent twice running, a variable goes to zero or infinity.
_VANISHES = 1e-2  # What is left of a test function at its zero, as a share of its size a step away.
_AT_EDGE = 5e-3  # In λ: a quarter of a cell. On the edge itself, where a value is 0, a model is often degenerate.
_NEAR_END = 1e-3  # A bifurcation this close to a point of a curve is on it.


class Place(NamedTuple):
    point: Vector
    tangent: Vector
    kind: str | None = None  # Of a special point.


def _from_edge(place: Place) -> float:
    return float(np.minimum(place.point[-2:], SPAN - place.point[-2:]).min())


class TracedCurve:
    """`places` is empty if the curve cannot be started."""

    def __init__(self, locus: Locus) -> None:
        self.locus = locus
        longest = _LONGEST_STEP * np.sqrt(max(len(locus.seed) / 10, 1))
        stride = Stride(longest / 8, longest, 1e-7, on_curve=1e-9, last_correction=1e-5, straightness=0.99, wobble=0.02)
        self._tracer = Tracer(locus, (0.0, SPAN), stride)
        self.places: list[Place] = []
        self.ends = Ends.LOST, Ends.LOST
        if (first := self._tracer.correct(locus.seed, fixed=True)) is not None:
            ahead, last = self._traced(Place(first.y, first.tangent))
            behind, start = ([], last) if last is Ends.LOOP else self._traced(Place(first.y, -first.tangent))
            self.places, self.ends = [*reversed(behind), Place(first.y, first.tangent), *ahead], (start, last)

    def _traced(self, seed: Place) -> tuple[list[Place], Ends]:
        places = [seed]
        if seed.point[-1] == (SPAN if seed.tangent[-1] > 0 else 0):
            return [], Ends.BOUND
        try:
            for there in self._tracer.points(seed.point, _BUDGET, seed.tangent):
                if end := self._extended(places, Place(there.y, there.tangent)):
                    return places[1:], end
        except LimitReached:
            return places[1:], Ends.LIMIT
        except Singular:
            return places[1:], Ends.LOST
        is_landed = self._tracer.end in (End.ARRIVED, End.RETURNED)
        return places[1:], Ends.BOUND if is_landed or _from_edge(places[-1]) < _AT_EDGE else Ends.LOST

    def _extended(self, places: list[Place], place: Place) -> Ends | None:
        """Add a step, up to where the curve ends if it does."""
        before, end = places[-1], None
        if (
            len(places) > 2
            and passes(before.point, place.point, places[0].point)
            and place.tangent @ places[0].tangent > 0
        ):
            place, end = places[0], Ends.LOOP
        elif not 0 <= place.point[-2] <= SPAN:
            place, end = self._narrowed(before, place, lambda at: 0 <= at.point[-2] <= SPAN), Ends.BOUND
        if self.locus.kind == "hopf" and not self._turns(place):
            places += self._end_of_oscillation(before, place)
            return Ends.BOUND
        places += [*(self._on_fold(before, place) if self.locus.kind == "fold" else ()), place]
        if _from_edge(place) < _from_edge(before) < _AT_EDGE:
            return Ends.BOUND
        is_upright = max(np.linalg.norm(at.tangent[-2:]) for at in (before, place)) < _UPRIGHT
        return end or (Ends.ASYMPTOTE if is_upright else None)

    def _narrowed(self, a: Place, b: Place, is_like_first: Callable[[Place], bool]) -> Place:
        """The last place from a to b of which something holds, by bisection."""
        while np.linalg.norm(chord := b.point - a.point) > _LOCATED:
            found = self._tracer.correct(a.point + chord / 2)
            if found is None or np.linalg.norm(found.y - a.point - chord / 2) > np.linalg.norm(chord) / 4:
                break
            middle = Place(found.y, found.tangent * np.sign(found.tangent @ chord))
            a, b = (middle, b) if is_like_first(middle) else (a, middle)
        return a

    def _turns(self, place: Place) -> bool:
        """Whether the pair is ±iω. Past a Bogdanov–Takens point it is real, and its sum of zero means nothing."""
        return self.locus.pair(place.point)[1] > 0

    def _end_of_oscillation(self, a: Place, b: Place) -> list[Place]:
        last = self._narrowed(a, b, self._turns)
        usual = max(abs(self.locus.pair(place.point)[1]) for place in (a, b))
        return [last._replace(kind="bogdanov-takens") if self.locus.pair(last.point)[1] < _VANISHES * usual else last]

    def _second_eigenvalue(self, place: Place) -> float:
        """The real part of the product of all eigenvalues but the fold's own, over the sizes of the larger ones."""
        others = self.locus.eigenvalues(place.point)
        return float((others[:2].sum() * np.prod(others[2:] / np.abs(others[2:]))).real) if len(others) > 1 else 1.0

    def _zero(self, kind: str, a: Place, b: Place, test: Callable[[Place], float]) -> Iterator[Place]:
        """The place within a step at which a test function passes through zero. A jump is none, nor a sharp turn."""
        if (first := test(a)) * (last := test(b)) < 0:
            place = self._narrowed(a, b, lambda at: test(at) * first > 0)
            size = np.linalg.norm(place.tangent[-2:]) if kind == "cusp" else abs(test(place))
            if size < _VANISHES * max(abs(first), abs(last)):
                yield place._replace(kind=kind)

    def _on_fold(self, a: Place, b: Place) -> Iterator[Place]:
        """At a cusp the curve turns back in the plane. At a Bogdanov–Takens point a second eigenvalue is zero."""
        speed = float(np.linalg.norm(a.tangent[-2:]))
        found = [
            *self._zero("cusp", a, b, lambda place: float(place.tangent[-2:] @ a.tangent[-2:]) / speed),
            *self._zero("bogdanov-takens", a, b, self._second_eigenvalue),
        ]
        yield from sorted(found, key=lambda place: float(np.linalg.norm(place.point - a.point)))

    def passes_near(self, positions: Vector, y: Vector) -> bool:
        """Whether a state at two positions, in this curve's order, lies on the curve."""
        coordinates = self.locus.coordinates
        if y[~coordinates.free].any() or not np.isfinite(point := np.r_[coordinates.of(y), positions]).all():
            return False
        return any(
            passes(a.point, b.point, point) or min(np.linalg.norm(end.point - point) for end in (a, b)) < _NEAR_END
            for a, b in itertools.pairwise(self.places)
        )
