"""The evidence that a model keeps moving: it comes back to where it has been, or stays within bounds while driven."""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Mask, Vector, largest, ratio
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.signals.signals import Trend
from steadystate.simulation.inputs import signals_of
from steadystate.simulation.integrators.interface import EVEN, GRID, Interval
from steadystate.simulation.run import Segment, Stop
from steadystate.simulation.trajectory import Trajectory

_RETURNED = 1e-3  # The gap between two visits, as a share of each variable's swing between them.
_CONTRACTING = 0.7  # A cycle attracts, so the gaps shrink. Those of a weakly damped oscillation keep their share.
_EXACTLY = 1e-5  # A gap at the level of the integrator's own error.
_TROUGH = 100.0  # A variable that is this many times below its swing is compared with its own value.
_GAINING = 0.05  # The gap of a passive variable that gains with every cycle.
_NOISE = 1e-7  # Relative: what integration leaves in a variable that stands still.
_MOVING = 1e-5  # The relative swing of a variable that takes part in the motion.
_COMPARED = 40  # The earlier visits that a new one is compared with.
_CROSSINGS = 3  # Of the section, that are located in each segment.
_ZOOMS = 3  # Each brings the samples around a crossing sixteen times closer.
_REPEATS = (1e3, 1e6)  # How many cycles ahead a counter or a clock is checked for changing the model's course.
_ENVELOPE_SEGMENTS = 64  # Driven segments before the bounds of the motion are first judged, and again at each doubling.
_WITHIN = 0.02  # The share of its swing by which a bound may still move from one quarter of the segments to the next.
_DRIFTING = 0.1  # The share of its swing by which both ends of a range have moved, if it drifts.
_SLOWING = 0.8  # A bound that moves by less than this share of its last move is converging.
_PERSISTS = 0.7  # The share of its swing that a lasting motion keeps from one quarter to the next.


class Visit(NamedTuple):
    """The state and the constants at a moment that recurs: an event, a break, a flip or the crossing of a section."""

    kind: Hashable
    time: float
    x: Vector
    segment: int


class Recurrence(NamedTuple):
    events: list[str]  # Those that keep firing.
    gain: Vector  # What each passive variable gains in a cycle; 0 for all others.
    period: float


class Recurrences:
    """Looks for a recurrence among the visits of a trajectory. `samples` holds states from the last segments."""

    def __init__(self, trajectory: Trajectory) -> None:
        self._trajectory, self._run = trajectory, trajectory.run
        self._visits: list[Visit] = []
        self._lows: list[Vector] = []
        self._highs: list[Vector] = []
        self._fired: list[int] = []  # How many events had fired after each segment.
        self._gaps: dict[Hashable, float] = {}
        self._section: tuple[int, float] | None = None
        self._first_crossings: dict[
            Hashable, tuple[Interval, int, Equations] | None
        ] = {}  # By section, with the segment.
        self._driven_segments = 0
        self.samples = self._run.y[:, None]

    def look(self, segment: Segment, start: Vector) -> Recurrence | None:
        """After each segment, which began at the state `start`."""
        run = self._run
        seen = np.c_[start, segment.samples, run.y]
        self._lows.append(seen.min(axis=1))
        self._highs.append(seen.max(axis=1))
        fired = tuple(event.id for event in run.schedule.fired[self._fired[-1] if self._fired else 0 :])
        self._fired.append(len(run.schedule.fired))
        self.samples = np.c_[self.samples, segment.samples[:, -EVEN:]][:, -2 * EVEN :]
        if fired or segment.stop in (Stop.FLIP, Stop.RECURRING_BREAK):
            kind = segment.stop, fired, len(run.schedule.pending), run.equations.truths(run.y).tobytes()
            visits = [self._visit(kind, run.time, run.y)]
            self._driven_segments += bool(fired) or segment.stop is Stop.RECURRING_BREAK
        elif segment.stop is Stop.WHOLE and self._trajectory.trends.oscillating().any():
            visits = self._crossings(segment)
        else:
            return None
        for visit in visits:
            found = self._return(visit)
            self._visits.append(visit)
            if found:
                return found
        doubled = self._driven_segments >= _ENVELOPE_SEGMENTS and self._driven_segments.bit_count() == 1
        return self._bounded() if doubled and (fired or segment.stop is Stop.RECURRING_BREAK) else None

    def drifts(self) -> bool:
        """Tell whether the range of some variable that acts on others has moved one way over the last segments."""
        if len(self._lows) < 3:
            return True
        lows, highs = np.array(self._lows[-3:]), np.array(self._highs[-3:])
        moves, swing = np.r_[np.diff(lows, axis=0), np.diff(highs, axis=0)], highs[-1] - lows[-1]
        one_way = (moves > 0).all(axis=0) | (moves < 0).all(axis=0)
        clear = np.abs(moves[[1, 3]]).min(axis=0) > _DRIFTING * swing + self._noise(highs[-1])
        return bool((one_way & clear & ~self._run.equations.passive()).any())

    def _visit(self, kind: Hashable, time: float, y: Vector) -> Visit:
        return Visit(kind, time, np.r_[y, self._run.at_time(time).constants], len(self._lows) - 1)

    def _crossings(self, segment: Segment) -> list[Visit]:
        """Where the smoothest oscillating variable rises through its mean."""
        trends, samples = self._trajectory.trends, segment.samples[:, -EVEN:]

        def rises() -> list[int]:
            below = samples[self._section[0]] < self._section[1] if self._section else np.zeros(1, dtype=bool)
            return np.flatnonzero(below[:-1] & ~below[1:]).tolist()

        if not rises():
            roughness = ratio(
                np.abs(samples - np.median(samples, axis=1)[:, None]).mean(axis=1), np.ptp(samples, axis=1)
            )
            i = int(np.where(trends.oscillating(), roughness, -1).argmax())
            self._section = i, float(samples[i].min() + samples[i].max()) / 2
        step = segment.duration / EVEN
        intervals = [
            Interval(samples[:, k], segment.end - (EVEN - 1 - k) * step, step, trends.scale)
            for k in rises()[-_CROSSINGS:]
        ]
        if self._section not in self._first_crossings and len(intervals) == 1 and not self._run.system.inputs:
            # Most transients cross once, and one visit shows nothing. It is located when another comes.
            self._first_crossings[self._section] = intervals[0], len(self._lows) - 1, self._run.equations
            return []
        if not intervals:
            return []
        crossings = [(interval, len(self._lows) - 1) for interval in intervals]
        first, self._first_crossings[self._section] = self._first_crossings.get(self._section), None
        if first and first[2] is self._run.equations:
            crossings.insert(0, first[:2])
        return [
            visit._replace(segment=segment) for interval, segment in crossings if (visit := self._located(interval))
        ]

    def _located(self, interval: Interval) -> Visit | None:
        assert self._section is not None
        i, level = self._section
        for _ in range(_ZOOMS):
            found = self._trajectory.integrator().integrate(self._run.equations, interval).samples
            if found is None or not (found[i] >= level).any():
                return None
            points, offsets = np.c_[interval.y, found], np.r_[0.0, GRID * interval.duration]
            k = max(int((points[i] >= level).argmax()), 1)
            interval = Interval(
                points[:, k - 1], interval.time + offsets[k - 1], offsets[k] - offsets[k - 1], interval.scale
            )
        share = (level - interval.y[i]) / (points[i, k] - interval.y[i])
        return self._visit(
            self._section, interval.time + share * interval.duration, interval.y + share * (points[:, k] - interval.y)
        )

    def _return(self, visit: Visit) -> Recurrence | None:
        size, passive = len(self._run.y), self._run.equations.passive()
        earlier = [other for other in self._visits[-_COMPARED:] if other.kind == visit.kind and other.time < visit.time]
        best: tuple[float, Visit, Vector] | None = None
        for other in reversed(self._in_phase(earlier, visit)):
            change, (gaps, swings) = (visit.x - other.x)[:size], self._gaps_between(other, visit)
            takes_part = swings & (gaps <= _RETURNED)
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

    def _gaps_between(self, earlier: Visit, later: Visit) -> tuple[Vector, Mask]:
        """Measure how far each variable is from where it was, beside its swing, and mark those that swing at all."""
        before, now = (visit.x[: len(self._run.y)] for visit in (earlier, later))
        lows, highs = np.min(self._lows[earlier.segment :], axis=0), np.max(self._highs[earlier.segment :], axis=0)
        # The depth of a trough decides when the next peak comes, however small it is beside the swing.
        unit = np.minimum(highs - lows, np.where(lows >= 0, _TROUGH * np.maximum(before, now), np.inf))
        gaps = ratio(np.where(np.abs(now - before) > self._noise(now), now - before, 0.0), unit)
        return gaps, highs - lows > _MOVING * np.abs(now) + self._trajectory.resolution

    def of_a_part(self) -> Recurrence | None:
        """Find what keeps a drifting model moving: events that time alone sets off, or a part that cycles."""
        run, no_gain = self._run, np.zeros(len(self._run.y))
        last = self._visits[-1] if self._visits and self._visits[-1].segment >= len(self._lows) - _COMPARED else None
        alike = [visit for visit in self._visits[-_COMPARED:] if last and visit.kind == last.kind]
        if not last or run.signals.one_off or len(earlier := self._in_phase(alike[:-1], last)) < 2:
            return None
        timed = [name for name in self._events_since(earlier[0]) if name in run.system.timed_events]
        if timed and run.signals.recurring and all(fate.trend is not Trend.RAMP for fate in run.signals.fates):
            return Recurrence(timed, no_gain, last.time - earlier[-1].time)
        (gaps, swings), (wider, _) = (self._gaps_between(other, last) for other in (earlier[-1], earlier[0]))
        drifting = run.equations.downstream(np.maximum(gaps, wider) > _RETURNED)
        is_closed = (swings & ~drifting).any() and not run.system.in_events[drifting].any()
        if is_closed and largest(gaps[~drifting]) <= _EXACTLY and self._repeats(earlier[-1], last, no_gain):
            return Recurrence(self._events_since(earlier[-1]), no_gain, last.time - earlier[-1].time)
        return self._bounded(whole=False) if self._driven_segments >= _ENVELOPE_SEGMENTS else None

    def _in_phase(self, earlier: list[Visit], visit: Visit) -> list[Visit]:
        """The visits at which each acting input that recurs had the value that it has now."""
        run, size = self._run, len(self._run.y)
        if not (earlier and run.signals.recurring):
            return earlier
        places = size + np.flatnonzero(run.signals.recurring_inputs & run.system.acting_inputs)
        values = np.array([other.x[places] for other in (*earlier, visit)])
        same = np.abs(values[:-1] - values[-1]) <= _RETURNED * np.ptp(values, axis=0) + _NOISE * np.abs(values[-1])
        return [other for other, alike in zip(earlier, same) if alike.all()]

    def _noise(self, y: Vector) -> Vector:
        return _NOISE * np.abs(y) + self._trajectory.resolution

    def _events_since(self, visit: Visit) -> list[str]:
        return list(dict.fromkeys(event.id for event in self._run.schedule.fired[self._fired[visit.segment] :]))

    def _repeats(self, earlier: Visit, later: Visit, gain: Vector) -> bool:
        """Whether the model is the same a cycle back and many on, as its time, counters and clocks move along."""
        run, system, size = self._run, self._run.system, len(gain)
        period, y = later.time - earlier.time, later.x[:size]
        if any(item.time > run.time + _COMPARED * period for item in run.schedule.pending):
            return False
        step = (later.x - earlier.x)[size:]
        step[np.abs(step) <= _EXACTLY * np.abs(later.x[size:])] = 0.0  # What an event copies from the state is noisy.
        horizon = later.time + _REPEATS[-1] * period
        if not step[len(system.inputs) :].any() and any(item.after < horizon for item in run.signals.one_off[:1]):
            return False
        views = []
        for count in -1.0, 0.0, *_REPEATS:
            time, constants = later.time + (count + _RETURNED) * period, later.x[size:] + count * step
            signals = signals_of(system, y, constants, time)
            p = np.r_[signals.values(time), constants[len(system.inputs) :], system.exact_tail]
            lasting = ~signals.recurring_inputs & system.acting_inputs
            triggers = system.events(y, p)[0] if run.schedule.triggers.size and not signals.recurring else np.zeros(0)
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

    def _bounded(self, *, whole: bool = True) -> Recurrence | None:
        """Recognise a driven motion that does not repeat exactly, by bounds that have stopped moving or are converging.

        Unless `whole`, a part will do on which nothing acts that is out of such bounds.
        """
        equations, quarter = self._run.equations, len(self._lows) // 4
        highs, lows = (
            np.array([extreme(segments[len(segments) - (k + 1) * quarter :][:quarter], axis=0) for k in (2, 1, 0)])
            for extreme, segments in ((np.max, self._highs), (np.min, self._lows))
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
        harmless = equations.is_species & (lows[2] >= 0) & (not self._run.system.in_triggers.any())
        bounded = _converging(rises, slack) & (_converging(falls, slack) | harmless)
        lasting = (swings[2] >= _PERSISTS * swings[1]) & (
            swings[2] > _MOVING * np.abs(highs[2]) + self._trajectory.resolution
        )
        turning = np.abs(rises[1]) <= swings[2] / 2
        gain = np.where(passive & ~bounded, (last.x - earlier.x)[: len(passive)], 0.0)
        ignored = passive & ~bounded if whole else equations.downstream(~bounded)
        is_closed = (bounded | ignored).all() and not self._run.system.in_events[ignored].any()
        moves = events or (lasting & turning & (whole | ~ignored)).any()
        if not (is_closed and moves and self._repeats(earlier, last, gain)):
            return None
        return Recurrence(events, gain, last.time - earlier.time)


def _converging(moves: Vector, slack: Vector) -> Mask:
    return (moves[1] <= slack) | (moves[1] <= _SLOWING * moves[0])
