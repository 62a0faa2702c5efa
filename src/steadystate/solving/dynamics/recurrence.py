"""The evidence that a model keeps moving: it comes back to where it has been, or stays within bounds while driven."""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Mask, Vector, largest, ratio
from steadystate.kinetics.general.equations import Equations
from steadystate.solving.dynamics.course import Leg, Reach, signals_of
from steadystate.solving.dynamics.integrator import EVEN, GRID, Span
from steadystate.solving.dynamics.trajectory import Trajectory

_RETURNED = 1e-3  # The gap between two visits, as a share of each variable's swing between them.
_CONTRACTING = 0.7  # A cycle attracts, so the gaps shrink. Those of a weakly damped oscillation keep their share.
_EXACTLY = 1e-5  # A gap at the level of the integrator's own error.
_GAINING = 0.05  # The gap of a passive variable that gains with every cycle.
_NOISE = 1e-7  # Relative: what integration leaves in a variable that stands still.
_MOVING = 1e-5  # The relative swing of a variable that takes part in the motion.
_COMPARED = 40  # The earlier visits that a new one is compared with.
_CROSSINGS = 3  # Of the section, that are located in each leg.
_ZOOMS = 3  # Each brings the samples around a crossing sixteen times closer.
_REPEATS = (1e3, 1e6)  # How many cycles ahead a counter or a clock is checked for changing the model's course.
_ENVELOPE_LEGS = 64  # Driven legs before the bounds of the motion are first judged, and again at each doubling.
_WITHIN = 0.02  # The share of its swing by which a bound may still move from one quarter of the legs to the next.
_SLOWING = 0.8  # A bound that moves by less than this share of its last move is converging.
_PERSISTS = 0.7  # The share of its swing that a lasting motion keeps from one quarter to the next.


class Visit(NamedTuple):
    """The state and the constants at a moment that recurs: an event, a break, a flip or the crossing of a section."""

    kind: Hashable
    time: float
    x: Vector
    leg: int


class Recurrence(NamedTuple):
    events: list[str]  # Those that keep firing.
    gain: Vector  # What each passive variable gains in a cycle; 0 for all others.
    period: float


class Recurrences:
    """`samples` holds states from the last legs."""

    def __init__(self, trajectory: Trajectory) -> None:
        self._trajectory, self._course = trajectory, trajectory.course
        self._visits: list[Visit] = []
        self._lows: list[Vector] = []
        self._highs: list[Vector] = []
        self._fired: list[int] = []  # How many events had fired after each leg.
        self._gaps: dict[Hashable, float] = {}
        self._section: tuple[int, float] | None = None
        self._first_crossings: dict[Hashable, tuple[Span, int, Equations] | None] = {}  # By section, with the leg.
        self._driven_legs = 0
        self.samples = self._course.y[:, None]

    def look(self, leg: Leg, start: Vector) -> Recurrence | None:
        """After each leg, which began at the state `start`."""
        course = self._course
        seen = np.c_[start, leg.samples, course.y]
        self._lows.append(seen.min(axis=1))
        self._highs.append(seen.max(axis=1))
        fired = tuple(event.id for event in course.schedule.fired[self._fired[-1] if self._fired else 0 :])
        self._fired.append(len(course.schedule.fired))
        self.samples = np.c_[self.samples, leg.samples[:, -EVEN:]][:, -2 * EVEN :]
        if fired or leg.reach in (Reach.FLIP, Reach.RECURRING_BREAK):
            kind = leg.reach, fired, course.equations.truths(course.y).tobytes()
            visits = [self._visit(kind, course.time, course.y)]
            self._driven_legs += bool(fired) or leg.reach is Reach.RECURRING_BREAK
        elif leg.reach is Reach.WHOLE and self._trajectory.track.oscillating().any():
            visits = self._crossings(leg)
        else:
            return None
        for visit in visits:
            found = self._return(visit)
            self._visits.append(visit)
            if found:
                return found
        doubled = self._driven_legs >= _ENVELOPE_LEGS and self._driven_legs.bit_count() == 1
        return self._bounded() if doubled and (fired or leg.reach is Reach.RECURRING_BREAK) else None

    def _visit(self, kind: Hashable, time: float, y: Vector) -> Visit:
        return Visit(kind, time, np.r_[y, self._course.at_time(time).constants], len(self._lows) - 1)

    def _crossings(self, leg: Leg) -> list[Visit]:
        """Where the smoothest oscillating variable rises through its mean."""
        track, samples = self._trajectory.track, leg.samples[:, -EVEN:]

        def rises() -> list[int]:
            below = samples[self._section[0]] < self._section[1] if self._section else np.zeros(1, dtype=bool)
            return np.flatnonzero(below[:-1] & ~below[1:]).tolist()

        if not rises():
            roughness = ratio(
                np.abs(samples - np.median(samples, axis=1)[:, None]).mean(axis=1), np.ptp(samples, axis=1)
            )
            i = int(np.where(track.oscillating(), roughness, -1).argmax())
            self._section = i, float(samples[i].min() + samples[i].max()) / 2
        step = leg.duration / EVEN
        spans = [Span(samples[:, k], leg.end - (EVEN - 1 - k) * step, step, track.scale) for k in rises()[-_CROSSINGS:]]
        if self._section not in self._first_crossings and len(spans) == 1 and not self._course.system.inputs:
            # Most transients cross once, and one visit shows nothing. It is located when another comes.
            self._first_crossings[self._section] = spans[0], len(self._lows) - 1, self._course.equations
            return []
        if not spans:
            return []
        crossings = [(span, len(self._lows) - 1) for span in spans]
        first, self._first_crossings[self._section] = self._first_crossings.get(self._section), None
        if first and first[2] is self._course.equations:
            crossings.insert(0, first[:2])
        return [visit._replace(leg=leg) for span, leg in crossings if (visit := self._located(span))]

    def _located(self, span: Span) -> Visit | None:
        assert self._section is not None
        i, level = self._section
        for _ in range(_ZOOMS):
            found = self._trajectory.integrator().run(self._course.equations, span).samples
            if found is None or not (found[i] >= level).any():
                return None
            points, offsets = np.c_[span.y, found], np.r_[0.0, GRID * span.duration]
            k = max(int((points[i] >= level).argmax()), 1)
            span = Span(points[:, k - 1], span.time + offsets[k - 1], offsets[k] - offsets[k - 1], span.scale)
        share = (level - span.y[i]) / (points[i, k] - span.y[i])
        return self._visit(self._section, span.time + share * span.duration, span.y + share * (points[:, k] - span.y))

    def _return(self, visit: Visit) -> Recurrence | None:
        size, passive = len(self._course.y), self._course.equations.passive()
        earlier = [other for other in self._visits[-_COMPARED:] if other.kind == visit.kind and other.time < visit.time]
        best: tuple[float, Visit, Vector] | None = None
        for other in reversed(self._in_phase(earlier, visit)):
            swing = np.max(self._highs[other.leg :], axis=0) - np.min(self._lows[other.leg :], axis=0)
            change = (visit.x - other.x)[:size]
            gaps = ratio(np.where(np.abs(change) > self._noise(visit.x[:size]), change, 0.0), swing)
            takes_part = (swing > _MOVING * np.abs(visit.x[:size]) + self._trajectory.sight) & (gaps <= _RETURNED)
            if (takes_part.any() or self._events_since(other)) and (best is None or largest(gaps[~passive]) < best[0]):
                best = largest(gaps[~passive]), other, np.where(passive & (gaps > _GAINING), change, 0.0)
        if best is None:
            return None
        gap, other, gain = best
        last_gap, self._gaps[visit.kind] = self._gaps.get(visit.kind, math.inf), gap
        confirmed = last_gap <= _RETURNED and (gap <= _EXACTLY or gap <= _CONTRACTING * last_gap)
        if not (confirmed and self._repeats(other, visit, gain)):
            return None
        return Recurrence(self._events_since(other), gain, visit.time - other.time)

    def _in_phase(self, earlier: list[Visit], visit: Visit) -> list[Visit]:
        """The visits at which each acting input that recurs had the value that it has now."""
        course, size = self._course, len(self._course.y)
        if not (earlier and course.signals.recurring):
            return earlier
        places = size + np.flatnonzero(course.signals.recurring_inputs & course.system.acting_inputs)
        values = np.array([other.x[places] for other in (*earlier, visit)])
        same = np.abs(values[:-1] - values[-1]) <= _RETURNED * np.ptp(values, axis=0) + _NOISE * np.abs(values[-1])
        return [other for other, alike in zip(earlier, same) if alike.all()]

    def _noise(self, y: Vector) -> Vector:
        return _NOISE * np.abs(y) + self._trajectory.sight

    def _events_since(self, visit: Visit) -> list[str]:
        return list(dict.fromkeys(event.id for event in self._course.schedule.fired[self._fired[visit.leg] :]))

    def _repeats(self, earlier: Visit, later: Visit, gain: Vector) -> bool:
        """Whether the model is the same a cycle back and many on, as its time, counters and clocks move along."""
        course, system, size = self._course, self._course.system, len(gain)
        period, y = later.time - earlier.time, later.x[:size]
        if any(item.time > course.time + _COMPARED * period for item in course.schedule.pending):
            return False
        step = (later.x - earlier.x)[size:]
        step[np.abs(step) <= _EXACTLY * np.abs(later.x[size:])] = 0.0  # What an event copies from the state is noisy.
        horizon = later.time + _REPEATS[-1] * period
        if not step[len(system.inputs) :].any() and any(item.after < horizon for item in course.signals.one_off[:1]):
            return False
        views = []
        for count in -1.0, 0.0, *_REPEATS:
            time, constants = later.time + (count + _RETURNED) * period, later.x[size:] + count * step
            signals = signals_of(system, y, constants, time)
            p = np.r_[signals.values(time), constants[len(system.inputs) :], system.exact_tail]
            lasting = ~signals.recurring_inputs & system.acting_inputs
            triggers = (
                system.events(y, p)[0] if course.schedule.triggers.size and not signals.recurring else np.zeros(0)
            )
            truths = system.switches(y, p)[0][~system.in_rates & ~system.in_triggers]
            views.append((len(signals.one_off), np.r_[triggers, truths], p[: len(lasting)][lasting]))
        return all(
            breaks == views[0][0]
            and np.array_equal(truths, views[0][1])
            and np.allclose(
                inputs, views[0][2], rtol=_RETURNED, atol=_EXACTLY * largest(self._visits[0].x[size:][: len(lasting)])
            )
            for breaks, truths, inputs in views[1:]
        )

    def _bounded(self) -> Recurrence | None:
        """For a driven motion that does not repeat exactly: its bounds have stopped moving, or are converging."""
        equations, quarter = self._course.equations, len(self._lows) // 4
        highs, lows = (
            np.array([extreme(legs[len(legs) - (k + 1) * quarter :][:quarter], axis=0) for k in (2, 1, 0)])
            for extreme, legs in ((np.max, self._highs), (np.min, self._lows))
        )
        swings, passive = highs - lows, equations.passive()
        rises, falls = np.diff(highs, axis=0), -np.diff(lows, axis=0)
        slack = _WITHIN * swings[2] + self._noise(highs[2])
        last = self._visits[-1]
        earlier = next((v for v in reversed(self._visits) if v.kind == last.kind and v.time < last.time), None)
        if earlier is None:
            return None
        events = self._events_since(earlier)
        # A species that runs out ends no outside forcing, but it may end events that the state triggers.
        harmless = equations.is_species & (lows[2] >= 0) & (not self._course.system.in_triggers.any())
        bounded = _converging(rises, slack) & (_converging(falls, slack) | harmless)
        lasting = (swings[2] >= _PERSISTS * swings[1]) & (
            swings[2] > _MOVING * np.abs(highs[2]) + self._trajectory.sight
        )
        turning = np.abs(rises[1]) <= swings[2] / 2
        gain = np.where(passive & ~bounded, (last.x - earlier.x)[: len(passive)], 0.0)
        if not (
            (bounded | passive).all() and (events or (lasting & turning).any()) and self._repeats(earlier, last, gain)
        ):
            return None
        return Recurrence(events, gain, last.time - earlier.time)


def _converging(moves: Vector, slack: Vector) -> Mask:
    return (moves[1] <= slack) | (moves[1] <= _SLOWING * moves[0])
