"""The branch of cycles that is born at each Hopf point, followed through its folds."""

import itertools
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from steadystate.analysis.states.atlas import Atlas, Mark
from steadystate.analysis.states.curve import SPAN
from steadystate.analysis.states.notes import Remark
from steadystate.arrays import Vector, largest, to_dense
from steadystate.deadline import LimitReached
from steadystate.errors import InputError, UnsupportedError
from steadystate.kinetics.general.field import Field, Fields
from steadystate.numerics.collocation import STRIDE, OrbitCurve, verified
from steadystate.numerics.orbits import Orbit
from steadystate.numerics.tracer import End, Point, Tracer
from steadystate.results.cycle import Cycle
from steadystate.simulation.cycles import described

_FIRST_SWINGS = (1e-2, 1e-3, 1e-4)  # Of the first cycle, as shares of the state. The next is tried if one fails.
_FIRST_INTERVALS = 16
_BUDGET = 1500
_STANDS_STILL = 1e-3  # The move of λ and of the relative extremes, while the period doubles, at the end of a branch.
_HALVINGS = 14  # Of a step, to locate a fold. The value is stationary there, so its error falls with their square.
_UPRIGHT = 1e-5  # Where λ has less than this share of the tangent, as in a canard explosion, its sign means nothing.


def cycle_branches(atlas: Atlas) -> list[tuple[Cycle, ...]]:
    """One for each Hopf point. Two that are joined have the same cycles, in opposite orders."""
    system = atlas.varied.family.system
    if system.fast.any() or not system.dense:
        raise UnsupportedError("--cycles takes no fast reactions, no algebraic rules, and at most 120 variables.")
    marks, fields = [mark for mark in atlas.marks if mark.bifurcation.kind == "hopf"], Fields(system)
    found: dict[int, tuple[Cycle, ...]] = {}
    for k, mark in enumerate(marks):
        if k not in found:
            branch = _CycleBranch(atlas, fields, mark)
            found[k] = tuple(branch.cycles)
            if (other := branch.other_end(marks)) is not None:
                found.setdefault(other, found[k][::-1])
    return [found[k] for k in range(len(marks))]


class _CycleBranch:
    def __init__(self, atlas: Atlas, fields: Fields, hopf: Mark) -> None:
        self._atlas, self._range, self._fields, self._hopf = atlas, atlas.range, fields, hopf
        self._field = lru_cache(maxsize=4)(self._field_at)
        self._history: list[tuple[float, float, Vector]] = []  # The period, λ and the extremes after each step.
        self._has_vanished = False
        self.cycles: list[Cycle] = []
        try:
            remark = self._followed()
        except LimitReached:
            remark = Remark.LIMIT
        except InputError:  # The model is not defined at the next value.
            remark = Remark.CYCLES_LOST
        if remark:
            atlas.notes[remark].append(
                self._range.value(self._history[-1][1]) if self._history else hopf.bifurcation.value
            )

    def _field_at(self, position: float) -> Field:
        self._atlas.varied.clock.check_time()
        landscape = self._range.landscape(self._range.value(position))
        return Field(self._fields, landscape.equations, landscape.start)

    def _small_cycle(self, swing: float) -> Orbit:
        """The ellipse of the linearised oscillation."""
        value, period, y = self._hopf.bifurcation.value, self._hopf.bifurcation.period, self._hopf.y
        assert period is not None
        landscape = self._range.landscape(value)
        values, vectors = np.linalg.eig(to_dense(landscape.equations.linearise(y).jacobian))
        mode = vectors[:, np.abs(values - 2j * np.pi / period).argmin()] * ((y != 0) | ~landscape.family.unsigned)
        mode *= swing / np.abs(mode / landscape.sizes(y)).max()
        edges = np.linspace(0, 1, _FIRST_INTERVALS + 1)
        return Orbit.through(lambda t: y + np.outer(np.exp(2j * np.pi * t), mode).real, edges, period)

    def _first(self) -> Point | None:
        """A small cycle, with its tangent towards larger ones."""
        position = self._range.position(self._hopf.bifurcation.value)
        sizes = self._range.landscape(self._hopf.bifurcation.value).sizes(self._hopf.y)
        floor = np.where(self._atlas.varied.family.unsigned, 0.0, sizes)
        for swing in _FIRST_SWINGS:
            guess = self._small_cycle(swing)
            self._curve = curve = OrbitCurve(self._field, guess, lambda at: 1 if at < SPAN / 2 else -1, floor)
            self._tracer = Tracer(curve, (0.0, SPAN), STRIDE)
            start, outwards = (curve.point(orbit, position) for orbit in (guess, self._small_cycle(2 * swing)))
            outwards -= start
            found = self._tracer.correct(start)
            if found and np.linalg.norm(found.y - start) < np.linalg.norm(outwards) and 0 < found.y[-1] < SPAN:
                return found._replace(tangent=found.tangent * np.sign(found.tangent @ outwards))
        return None

    def _followed(self) -> Remark | None:
        if (before := self._first()) is None:
            return Remark.NO_CYCLES
        self._add(before.y)
        for there in self._tracer.points(before.y, _BUDGET, before.tangent):
            orbit = self._curve.orbit(there.y)
            if self._passes_through_a_state(self._curve.orbit(before.y), orbit):
                self._has_vanished = True
                return None
            corners = [before, *self._fold(before, there), there]
            for a, b in itertools.pairwise(corners):
                self._add_stations(a.y, b.y)
                self._add(b.y, is_fold=b is not there)
            if self._period_diverges(orbit, there.y[-1]):
                return Remark.PERIOD_DIVERGES
            before = self._remeshed(there)
        return None if self._tracer.end in (End.ARRIVED, End.RETURNED) else Remark.CYCLES_LOST

    def _remeshed(self, point: Point) -> Point:
        """Pose the equations for the last orbit, and move the tracer to its place among them."""
        curve, step = self._curve, STRIDE.shortest
        here, ahead = curve.orbit(point.y), curve.orbit(point.y + step * point.tangent)
        edges = here.better_edges()
        curve.pose_for(here := here.on(edges))
        y = curve.point(here, point.y[-1])
        heading = curve.point(ahead.on(edges), point.y[-1] + step * point.tangent[-1]) - y
        self._tracer.move(y, heading := heading / np.linalg.norm(heading))
        return point._replace(y=y, tangent=heading)

    def _passes_through_a_state(self, before: Orbit, after: Orbit) -> bool:
        """Whether the cycle has shrunk to nothing. Beyond that the same cycles come again, half a period later."""
        sizes = np.maximum(before.sizes, self._curve.floor)
        first, second = ((orbit.points - orbit.points.mean(axis=0)) / sizes for orbit in (before, after))
        return bool((first * second).sum() <= 0 or largest(second) < min(_FIRST_SWINGS[-1], largest(first)))

    def _period_diverges(self, orbit: Orbit, position: float) -> bool:
        extremes = np.array([orbit.points.min(axis=0), orbit.points.max(axis=0)])
        self._history.append((orbit.period, position, extremes))
        earlier = next((entry for entry in reversed(self._history) if entry[0] < orbit.period / 2), None)
        if earlier is None:
            return False
        moves = largest((extremes - earlier[2]) / orbit.swings) ** 2  # Beside a fold they go with the root of λ.
        return max(abs(position - earlier[1]), moves) < _STANDS_STILL

    def _halfway(self, a: Vector, b: Vector) -> Point | None:
        found = self._tracer.correct((a + b) / 2)
        return found and found._replace(tangent=found.tangent * np.sign(found.tangent @ (b - a)))

    def _fold(self, a: Point, b: Point) -> Iterator[Point]:
        if a.tangent[-1] * b.tangent[-1] >= 0 or max(abs(a.tangent[-1]), abs(b.tangent[-1])) < _UPRIGHT:
            return
        for _ in range(_HALVINGS):
            if (middle := self._halfway(a.y, b.y)) is None:
                return
            a, b = (a, middle) if a.tangent[-1] * middle.tangent[-1] < 0 else (middle, b)
        yield a

    def _add_stations(self, a: Vector, b: Vector) -> None:
        passed = [
            v for v in self._atlas.asked if (self._range.position(v) - a[-1]) * (b[-1] - self._range.position(v)) > 0
        ]
        for value in passed if b[-1] > a[-1] else passed[::-1]:
            if (point := self._at_station(a, b, self._range.position(value))) is None:
                self._atlas.notes[Remark.CYCLES_UNVERIFIED].append(value)
            else:
                self._add(point, value)

    def _at_station(self, a: Vector, b: Vector, position: float) -> Vector | None:
        for _ in range(_HALVINGS):
            guess = np.append((a + (b - a) * (position - a[-1]) / (b[-1] - a[-1]))[:-1], position)
            found = self._tracer.correct(guess, fixed=True)
            if found and 0 <= (found.y - a) @ (b - a) <= (b - a) @ (b - a):
                return found.y
            if (middle := self._halfway(a, b)) is None:
                break
            a, b = (a, middle.y) if (position - a[-1]) * (position - middle.y[-1]) < 0 else (middle.y, b)
        return None

    def _add(self, point: Vector, value: float | None = None, *, is_fold: bool = False) -> None:
        """Verify a cycle and keep it. Only one at a `value` that was asked for is missed if that fails."""
        if point[-1] in (0, SPAN):
            value = self._range.value(point[-1])
        if (found := verified(self._curve, point, fixed=value is not None)) is None:
            self._atlas.notes[Remark.CYCLES_UNVERIFIED] += [] if value is None else [value]
            return
        value = self._range.value(found.position) if value is None else value
        found = found._replace(stable=None) if is_fold else found
        self.cycles.append(described(self._field(found.position), found, value))

    def other_end(self, marks: list[Mark]) -> int | None:
        """The place of the Hopf point at which the cycles shrink to nothing."""
        if not (self._has_vanished and self._history):
            return None
        period, position, (low, high) = self._history[-1]

        def distance(k: int) -> float:
            value, own, y = marks[k].bifurcation.value, marks[k].bifurcation.period, marks[k].y
            is_inside = ((low - (high - low) <= y) & (y <= high + (high - low)) | np.isclose(y, low, atol=0)).all()
            if marks[k] is self._hopf or own is None or not is_inside:
                return np.inf
            return max(abs(self._range.position(value) - position), abs(np.log(own / period)))

        nearest = min(range(len(marks)), key=distance)
        return nearest if distance(nearest) < STRIDE.longest else None
