"""One branch: its curve traced both ways from a seed, with the places at which something changes pinned down."""

import itertools
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from steadystate.analysis.states.curve import SPAN, SteadyCurve
from steadystate.arrays import Vector
from steadystate.deadline import LimitReached
from steadystate.numerics.eigenvalues import Spectrum, spectrum
from steadystate.numerics.tracer import End, Point, Stride, Tracer
from steadystate.verification.thresholds import LAW_ROUNDING

AT_BOUND = 1e-5  # In λ. A curve that cannot land on an end of the range has reached it if it comes this close.
_LONGEST_STEP = 0.3  # For up to ten variables. With more, each may still move as far.
_BUDGET = 5000
_UPRIGHT = 1e-10  # Where λ has less than this share of the tangent twice running, the curve has run into an asymptote.
_TAIL = 1e-4  # The last part of λ before an asymptote, where points add nothing and stability is lost in rounding.
_LOCATED = 1e-9  # The length of curve to which a change is narrowed down.
_TOGETHER = 1e-4  # Changes within this length of curve are one bifurcation.
_AT_CHANGE = 1e-7  # A station this close to a bifurcation is that point.
_SPLIT = 0.47  # Not a half, at which a symmetric model has its singular point.
_VANISHES = 1e-2  # What is left of a test function at its zero, as a share of its size a step away.
_ON_CHORD = 0.25  # How far from a chord the curve may be, as a share of its length.
_ALIGNED = 0.95  # The least cosine between the tangent within a step and that at one of its ends.
_HALVINGS = 40
_CAUTION = 4.0  # How many times further than its parabola a test function may stray between two points.
_FINEST = 1e-4  # The length of curve within which a pair of changes may stay hidden.
_MOST_ROUNDS = 16  # Of halving steps, which takes the longest down to that.
_TURNING = 10.0  # How far the frequency of a Hopf point must exceed the real part and its error.


class Ends(Enum):
    BOUND = auto()
    LOOP = auto()
    ASYMPTOTE = auto()  # A variable goes to zero or to infinity, or the model is singular at an end of the range.
    LOST = auto()
    LIMIT = auto()  # Time ran out.


class Node:
    """A point of the curve. The tangent points the way in which the branch is listed."""

    def __init__(self, curve: SteadyCurve, point: Vector, tangent: Vector, value: float | None = None) -> None:
        self._curve, self.point, self.tangent = curve, point, tangent
        self.value = curve.range.value(point[-1]) if value is None else value
        self.y = curve.coordinates.state(point[:-1])
        self.is_spare = False  # It only serves to locate a change, or it is one with a change.

    @cached_property
    def spectrum(self) -> Spectrum:
        at = self._curve.range.landscape(self.value).equations.linearise(self.y)
        try:
            jacobian, uncertainty = at.reduction.jacobian, at.reduction.uncertainty(LAW_ROUNDING * abs(at.dv))
        except np.linalg.LinAlgError:
            jacobian = uncertainty = np.full((1, 1), np.nan)
        if not np.isfinite(jacobian + uncertainty).all():
            return Spectrum(np.zeros(0, dtype=complex), np.zeros(0))
        return spectrum(jacobian, uncertainty)

    @cached_property
    def signature(self) -> tuple[bool, int]:
        """Whether the value rises, and the number of growing modes."""
        return bool(self.tangent[-1] > 0), int(self.spectrum.growing.sum())

    @cached_property
    def tests(self) -> Vector:
        """What vanishes at a bifurcation: the slope of the value, and the real part of each eigenvalue that has one."""
        return np.r_[self.tangent[-1], np.where(self.spectrum.undecided, np.nan, self.spectrum.values.real)]


class Change(NamedTuple):
    kind: str  # "fold", "hopf", "branch", or "jump" for a change of stability at which no eigenvalue is near zero.
    node: Node
    period: float | None = None


def _distance(first: Node, second: Node) -> float:
    return float(np.linalg.norm(first.point - second.point))


def _is_at_bound(node: Node) -> bool:
    return bool(0 < min(node.point[-1], SPAN - node.point[-1]) < AT_BOUND)


def _creeps(before: Node, node: Node) -> bool:
    """Whether the curve closes in on an end of the range, as where a concentration vanishes with the value."""
    is_closer = abs(node.point[-1] - SPAN / 2) > abs(before.point[-1] - SPAN / 2)
    return bool(is_closer and _is_at_bound(before) and _is_at_bound(node))


class Branch:
    """`nodes` include one at each of the `stations` that the curve passes. There are none if it cannot be started."""

    def __init__(self, curve: SteadyCurve, stations: Sequence[float], *, with_stability: bool = True) -> None:
        self.curve = curve
        longest = _LONGEST_STEP * np.sqrt(max(len(curve.seed) / 10, 1))
        stride = Stride(
            first=longest / 8, longest=longest, shortest=1e-7, on_curve=1e-9, last_correction=1e-5, straightness=0.98
        )
        self._tracer = Tracer(curve, (0.0, SPAN), stride)
        self.nodes: list[Node] = []
        self.ends = Ends.LOST, Ends.LOST
        self.limits: list[Node | None] = [None, None]  # How far each asymptote was followed.
        if (first := self._tracer.correct(curve.seed, fixed=True)) is None:
            return
        self._trace_both_ways(Node(curve, first.y, first.tangent))
        curve.ignore_the_clock()  # What has been traced is worth finishing, which takes no longer than the tracing.
        if with_stability:
            self.nodes = list(self._resolved(self._refined(self.nodes)))
        self.nodes = list(self._with_stations(self.nodes, stations))
        if with_stability:
            self.nodes = list(self._resolved(self.nodes))

    def _trace_both_ways(self, seed: Node) -> None:
        ahead, last = self._traced(seed, 1)
        behind, first = ([], Ends.LOOP) if last is Ends.LOOP else self._traced(seed, -1)
        nodes, self.ends = [*reversed(behind), seed, *ahead], (first, last)
        for side, end in (0, first), (-1, last):
            if end is Ends.ASYMPTOTE:
                self.limits[side] = limit = nodes[side]
                while len(nodes) > 1 and abs(nodes[side].point[-1] - limit.point[-1]) < _TAIL:
                    nodes.pop(side)
        self.nodes = nodes

    def _traced(self, seed: Node, way: int) -> tuple[list[Node], Ends]:
        if seed.point[-1] == (SPAN if way > 0 else 0):
            return [], Ends.BOUND
        nodes = [seed]
        try:
            for there in self._tracer.points(seed.point, _BUDGET, way * seed.tangent):
                before, node = nodes[-1], Node(self.curve, there.y, way * there.tangent)
                if len(nodes) > 2 and passes(before.point, node.point, seed.point) and node.tangent @ seed.tangent > 0:
                    return [*nodes[1:], Node(self.curve, seed.point, seed.tangent)], Ends.LOOP
                nodes.append(node)
                if max(abs(before.tangent[-1]), abs(node.tangent[-1])) < _UPRIGHT or _creeps(before, node):
                    return nodes[1:], Ends.ASYMPTOTE
        except LimitReached:
            return nodes[1:], Ends.LIMIT
        if self._tracer.end in (End.ARRIVED, End.RETURNED):
            return nodes[1:], Ends.BOUND
        is_upright = abs(nodes[-1].tangent[-1]) < np.sqrt(_UPRIGHT)
        return nodes[1:], Ends.ASYMPTOTE if is_upright or (len(nodes) > 1 and _is_at_bound(nodes[-1])) else Ends.LOST

    def _on_chord(self, a: Node, b: Node, share: float, value: float | None = None) -> Node | None:
        """The point of the curve beside a point of the chord; or the one with exactly a `value`."""
        chord, guess = b.point - a.point, a.point + share * (b.point - a.point)
        if value is not None:
            guess[-1] = self.curve.range.position(value)
        found: Point | None = self._tracer.correct(guess, fixed=value is not None)
        if found is None or np.linalg.norm(found.y - guess) > _ON_CHORD * np.linalg.norm(chord):
            return None
        if not 0 <= (found.y - a.point) @ chord <= chord @ chord:
            return None
        if max(abs(found.tangent @ end.tangent) for end in (a, b)) < _ALIGNED:  # It is on a curve that crosses.
            return None
        return Node(self.curve, found.y, found.tangent * np.sign(found.tangent @ chord), value)

    def _refined(self, nodes: list[Node]) -> list[Node]:
        """Halve each step within which a test function may cross zero and come back."""
        for _ in range(_MOST_ROUNDS):
            steps = [k for k in _doubtful_steps(nodes) if _distance(nodes[k], nodes[k + 1]) > _FINEST]
            middles = {k: middle for k in steps if (middle := self._on_chord(nodes[k], nodes[k + 1], _SPLIT))}
            if not middles:
                break
            for middle in middles.values():
                middle.is_spare = True
            nodes = [node for k, first in enumerate(nodes) for node in (first, middles.get(k)) if node]
        return nodes

    def _resolved(self, nodes: list[Node]) -> Iterator[Node]:
        """The nodes, with more wherever two neighbours differ, until those that do are as good as one point."""
        yield from nodes[:1]
        for a, b in itertools.pairwise(nodes):
            yield from self._bisected(a, b)
            yield b

    def _bisected(self, a: Node, b: Node) -> Iterator[Node]:
        if a.signature == b.signature or _distance(a, b) < _LOCATED:
            return
        if (middle := self._on_chord(a, b, _SPLIT) or self._on_chord(a, b, _SPLIT / 2)) is not None:
            middle.is_spare = True
            yield from self._bisected(a, middle)
            yield middle
            yield from self._bisected(middle, b)

    def _with_stations(self, nodes: list[Node], stations: Sequence[float]) -> Iterator[Node]:
        positions = np.array([self.curve.range.position(value) for value in stations])
        for node in nodes:  # A seed or an end is at a station already, but for rounding.
            if len(same := np.flatnonzero(positions == node.point[-1])):
                node.value = stations[same[0]]
        yield from nodes[:1]
        for a, b in itertools.pairwise(nodes):
            passed = np.flatnonzero((positions - a.point[-1]) * (positions - b.point[-1]) < 0)
            for k in passed if b.value > a.value else passed[::-1]:
                if (station := self._at_station(a, b, stations[k], positions[k])) is not None:
                    yield station
            yield b

    def _at_station(self, a: Node, b: Node, value: float, position: float) -> Node | None:
        for _ in range(_HALVINGS):
            share = (position - a.point[-1]) / (b.point[-1] - a.point[-1])
            if (node := self._on_chord(a, b, share, value)) or not (middle := self._on_chord(a, b, _SPLIT)):
                return node
            a, b = (a, middle) if (position - a.point[-1]) * (position - middle.point[-1]) < 0 else (middle, b)
        return None

    def changes(self) -> Iterator[Change]:
        """Each Hopf point stands alone. Other changes that lie close together are one, since rounding parts them."""
        nodes = self.nodes
        groups: list[list[int]] = []
        is_open = False
        for k, (a, b) in enumerate(itertools.pairwise(nodes)):
            if a.signature != b.signature:
                is_hopf = _hopf(a, b) is not None
                if is_open and not is_hopf and _distance(nodes[groups[-1][-1]], b) < _TOGETHER:
                    groups[-1][-1] = k + 1
                else:
                    groups.append([k, k + 1])
                is_open = not is_hopf
        for first, last in groups:
            a, b = nodes[first], nodes[last]
            away = [self._away(a, nodes[first::-1]), self._away(b, nodes[last:])]
            if a.signature != b.signature and (change := self._named(a, b, away)):
                for node in nodes:
                    node.is_spare |= _distance(node, change.node) < _AT_CHANGE
                yield change
        for (_, start), (stop, _) in itertools.pairwise(groups):  # The stretch between two changes needs a point.
            if start < stop and all(node.is_spare for node in nodes[start : stop + 1]):
                ends = nodes[start], nodes[stop]
                middle = max(nodes[start : stop + 1], key=lambda node: min(_distance(node, end) for end in ends))
                middle.is_spare = min(_distance(middle, end) for end in ends) < _TOGETHER

    @staticmethod
    def _away(node: Node, others: list[Node]) -> Node:
        """A node about a step from this one, or the last."""
        return next((other for other in others if _distance(node, other) > _LONGEST_STEP / 8), others[-1])

    def _named(self, a: Node, b: Node, away: list[Node]) -> Change | None:
        (rising, growing), (still_rising, now_growing) = a.signature, b.signature
        if _distance(a, b) > np.sqrt(_TOGETHER):
            return Change("jump", a)
        if rising != still_rising:
            usual = max(self.curve.regularity(node.point) for node in away)
            crosses = (growing - now_growing) % 2 == 0 and self.curve.regularity(a.point) < _VANISHES * usual
            return Change("branch" if crosses else "fold", a)
        k, unstable = min(growing, now_growing), a if growing > now_growing else b
        value = unstable.spectrum.values[k]
        usual = max(np.abs(node.spectrum.values[k : k + 1].real).max(initial=0) for node in away)
        if value.real > _VANISHES * usual:  # Either a law switches, or an error bound has crossed the eigenvalue.
            return None if a.spectrum.undecided.any() or b.spectrum.undecided.any() else Change("jump", a)
        return _hopf(a, b) or Change("branch", unstable)


def _hopf(a: Node, b: Node) -> Change | None:
    """The Hopf point between two nodes that are as good as one, if the eigenvalues that cross are complex."""
    (rising, growing), (still_rising, now_growing) = a.signature, b.signature
    if rising != still_rising or growing == now_growing or (growing - now_growing) % 2:
        return None
    k, unstable = min(growing, now_growing), a if growing > now_growing else b
    value, error = unstable.spectrum.values[k], unstable.spectrum.errors[k]
    is_complex = abs(value.imag) > _TURNING * (abs(value.real) + error)
    return Change("hopf", unstable, 2 * np.pi / abs(float(value.imag))) if is_complex else None


def _doubtful_steps(nodes: list[Node]) -> list[int]:
    """The steps at whose ends a test function is nearer to zero than its curvature could carry it in between."""
    if len(nodes) < 3:
        return list(range(len(nodes) - 1))
    width = max(len(node.tests) for node in nodes)
    tests = np.array([node.tests if len(node.tests) == width else np.full(width, np.nan) for node in nodes])
    lengths = np.array([[_distance(a, b)] for a, b in itertools.pairwise(nodes)])
    curvatures = 2 * np.abs(np.diff(np.diff(tests, axis=0) / lengths, axis=0)) / (lengths[1:] + lengths[:-1])
    curvatures = np.vstack([curvatures[:1], curvatures, curvatures[-1:]])
    sags = np.fmax(curvatures[1:], curvatures[:-1]) * lengths**2 / 8
    first, second = np.abs(tests[:-1]), np.abs(tests[1:])
    # Where the sign changes anyway, two more crossings need both ends to be near zero.
    margins = np.where(tests[:-1] * tests[1:] < 0, np.maximum(first, second), np.minimum(first, second))
    return np.flatnonzero((margins < _CAUTION * sags).any(axis=1)).tolist()


def passes(a: Vector, b: Vector, point: Vector) -> bool:
    """Whether the curve passes a point in its step from a to b."""
    chord, offset = b - a, point - a
    share = offset @ chord / (chord @ chord)
    return bool(0 <= share <= 1 and np.linalg.norm(offset - share * chord) < _ON_CHORD / 5 * np.linalg.norm(chord))
