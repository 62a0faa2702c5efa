"""One branch: its curve traced both ways from a seed, with the places at which something changes pinned down."""

import itertools
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from steadystate.analysis.states.curve import SPAN, SteadyCurve
from steadystate.arrays import Vector
from steadystate.numerics.eigenvalues import Spectrum, spectrum
from steadystate.numerics.tracer import End, Point, Stride, Tracer
from steadystate.verification.thresholds import LAW_ROUNDING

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
_HALVINGS = 40


class Ends(Enum):
    BOUND = auto()
    LOOP = auto()
    ASYMPTOTE = auto()  # A variable goes to zero or to infinity.
    LOST = auto()


class Node:
    """A point of the curve. The tangent points the way in which the branch is listed."""

    def __init__(self, curve: SteadyCurve, point: Vector, tangent: Vector, value: float | None = None) -> None:
        self._curve, self.point, self.tangent = curve, point, tangent
        self.value = curve.range.value(point[-1]) if value is None else value
        self.y = curve.state(point)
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


class Change(NamedTuple):
    kind: str  # "fold", "hopf", "branch", or "jump" for a change of stability at which no eigenvalue is near zero.
    node: Node
    period: float | None = None


def _distance(first: Node, second: Node) -> float:
    return float(np.linalg.norm(first.point - second.point))


class Branch:
    """`nodes` include one at each of the `stations` that the curve passes. There are none if it cannot be started."""

    def __init__(self, curve: SteadyCurve, stations: Sequence[float]) -> None:
        self.curve = curve
        longest = _LONGEST_STEP * np.sqrt(max(len(curve.seed) / 10, 1))
        stride = Stride(
            first=longest / 8, longest=longest, shortest=1e-7, on_curve=1e-9, last_correction=1e-5, straightness=0.98
        )
        self._tracer = Tracer(curve, (0.0, SPAN), stride)
        self.nodes: list[Node] = []
        self.ends = Ends.LOST, Ends.LOST
        self.limits: list[Node | None] = [None, None]  # How far each asymptote was followed.
        if (first := self._tracer.correct(curve.seed, fixed=True)) is not None:
            self._trace_both_ways(Node(curve, first.y, first.tangent))
            self.nodes = list(self._resolved(list(self._with_stations(list(self._resolved(self.nodes)), stations))))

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
        for there in self._tracer.points(seed.point, _BUDGET, way * seed.tangent):
            before, node = nodes[-1], Node(self.curve, there.y, way * there.tangent)
            if len(nodes) > 2 and _passes(before, node, seed):
                return [*nodes[1:], Node(self.curve, seed.point, seed.tangent)], Ends.LOOP
            nodes.append(node)
            if max(abs(before.tangent[-1]), abs(node.tangent[-1])) < _UPRIGHT:
                return nodes[1:], Ends.ASYMPTOTE
        if self._tracer.end in (End.ARRIVED, End.RETURNED):
            return nodes[1:], Ends.BOUND
        return nodes[1:], Ends.ASYMPTOTE if abs(nodes[-1].tangent[-1]) < np.sqrt(_UPRIGHT) else Ends.LOST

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
        return Node(self.curve, found.y, found.tangent * np.sign(found.tangent @ chord), value)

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
        nodes = self.nodes
        groups: list[list[int]] = []
        for k, (a, b) in enumerate(itertools.pairwise(nodes)):
            if a.signature != b.signature:
                if groups and _distance(nodes[groups[-1][-1]], b) < _TOGETHER:
                    groups[-1][-1] = k + 1
                else:
                    groups.append([k, k + 1])
        for first, last in groups:
            a, b = nodes[first], nodes[last]
            away = [self._away(a, nodes[first::-1]), self._away(b, nodes[last:])]
            if a.signature != b.signature and (change := self._named(a, b, away)):
                for node in nodes:
                    node.is_spare |= _distance(node, change.node) < _AT_CHANGE
                yield change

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
        if abs(value.imag) > _VANISHES * usual and (growing - now_growing) % 2 == 0:
            return Change("hopf", unstable, 2 * np.pi / abs(float(value.imag)))
        return Change("branch", unstable)


def _passes(a: Node, b: Node, seed: Node) -> bool:
    """Whether a step has come round to the seed."""
    chord, offset = b.point - a.point, seed.point - a.point
    share = offset @ chord / (chord @ chord)
    beside = np.linalg.norm(offset - share * chord) / np.linalg.norm(chord)
    return bool(0 <= share <= 1 and beside < _ON_CHORD / 5 and b.tangent @ seed.tangent > 0)
