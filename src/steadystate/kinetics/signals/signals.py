"""A model's inputs from some moment on, at given constants."""

import math
from collections.abc import Iterable, Sequence
from enum import Enum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Mask, Vector
from steadystate.kinetics.signals.formulas import at, folded, future
from steadystate.kinetics.signals.marks import Break, Mark, marks, next_change, one_off_breaks, recurs, turning_points
from steadystate.network.expression import Expression

_SETTLED = 1e-13  # Late values that agree this closely are the limit.
_FADED = 1e-20  # A value that has fallen to this share of the largest, and still falls, tends to zero.
_RAMP = 1e30  # How far an input without a limit is followed, and then as far again, to see if it still matters.
_SEGMENTS = 48  # The stretches between recurring marks that are sampled: a dozen periods of a wave.
_FEW_SEGMENTS = 4
_LATE = 1e8  # How many such samplings later a recurring input is looked at again. Later still, its phase is rounding.
_DAMPED = 1e-6  # An input whose swing has by then shrunk to this share is taken to die away.
_IN_SEGMENT = np.array([0.02, 0.3, 0.5, 0.7, 0.98])


class Trend(Enum):
    LIMIT = "has a limit"
    RAMP = "has no limit"
    PERIODIC = "never rests"


class Fate(NamedTuple):
    trend: Trend
    late: tuple[float, float]  # The limit twice; two late values of a ramp; the extremes of a periodic input.
    time: float  # A time at which it has the first of these, to rounding.
    swing: float = 0.0  # How far from its limit it ever is.


class Signals:
    """`formulas` have numbers for their constants. Only the `acting` ones are searched for breaks."""

    def __init__(self, formulas: Sequence[Expression], acting: Mask, now: float) -> None:
        self.now, self._acting = now, acting
        self.formulas = [folded(formula, self._decided) for formula in formulas]
        self.moving: Mask = np.array([isinstance(formula, tuple) for formula in self.formulas], dtype=bool)
        searched = [formula for formula, acts in zip(self.formulas, acting & self.moving) if acts]
        found = dict.fromkeys(mark for formula in searched for mark in marks(formula))
        self._recurring = _Recurring(found)
        breaks = [item for mark in found if not mark.recurs for item in one_off_breaks(mark.level)]
        breaks += [item for formula in searched if not recurs(formula) for item in turning_points(formula)]
        self.one_off = sorted({item for item in breaks if item.after > now})
        self._searched = searched

    @cached_property
    def _awake(self) -> "_Recurring":
        """Until the first one-off break. A wave that is switched off, as in sin(t)·(t > T), has no breaks."""
        return _Recurring(mark for formula in self._searched for mark in marks(folded(formula, self._at_present)))

    def _at_present(self, comparison: Expression) -> float | None:
        return None if recurs(comparison) else float(at(comparison, np.array([self.now]))[0])

    def _decided(self, comparison: Expression) -> float | None:
        if recurs(comparison):
            return None
        *_, own = marks(comparison)
        if any(item.after > self.now for item in one_off_breaks(own.level)):
            return None
        return float(at(comparison, np.array([self.now]))[0])

    @property
    def recurring(self) -> bool:
        return bool(self._recurring.marks)

    @property
    def recurring_inputs(self) -> Mask:
        return np.array([recurs(formula) for formula in self.formulas], dtype=bool)

    def values(self, time: float) -> Vector:
        return np.array([at(formula, np.array([time]))[0] for formula in self.formulas])

    def next_break(self, now: float) -> Break | None:
        one_off = next((item for item in self.one_off if item.after > now), None)
        recurring = self._awake if self.recurring and one_off and one_off == self.one_off[0] else self._recurring
        return recurring.next_break(now, one_off)

    @cached_property
    def fates(self) -> list[Fate]:
        """They hold once the one-off breaks are past."""
        return [
            _recurring_fate(item, self.now) if recurs(item) else _plain_fate(item, self.now) for item in self.formulas
        ]

    def remaining(self, now: float) -> float:
        """The largest share of its swing that an acting input with a limit has still to go."""
        shares = [0.0]
        for formula, fate, acts in zip(self.formulas, self.fates, self._acting):
            if acts and fate.trend is Trend.LIMIT and fate.swing:
                ahead = _sampled(formula, now, _FEW_SEGMENTS)[0] if recurs(formula) else at(formula, np.array([now]))
                shares.append(float(np.nanmax(np.abs(ahead - fate.late[0]), initial=0)) / fate.swing)
        return max(shares)


class _Recurring:
    """Finds the next break among marks that recur, and remembers how far each has been searched."""

    def __init__(self, found: Iterable[Mark]) -> None:
        self.marks = [mark for mark in dict.fromkeys(found) if mark.recurs]
        self._clear_until = [-math.inf] * len(self.marks)
        self._ahead: list[Break | None] = [None] * len(self.marks)

    def next_break(self, now: float, found: Break | None = None) -> Break | None:
        """`now` must not go back. `found` is a break that is known already."""
        for k, mark in enumerate(self.marks):
            horizon, known = found.before if found else math.inf, self._ahead[k]
            if known.after <= now if known else self._clear_until[k] < horizon:
                ahead = next_change(mark.level, now, horizon)
                self._ahead[k] = known = Break(*ahead, recurs=True) if ahead else None
                self._clear_until[k] = horizon
            if known and known.before < horizon:
                found = known
        return found


def _plain_fate(formula: Expression, now: float) -> Fate:
    times = now + future(0.0)
    values = at(formula, times)
    times, values = times[np.isfinite(values)], values[np.isfinite(values)]  # A late overflow says nothing.
    if len(values) < 2:
        return Fate(Trend.RAMP, (math.nan, math.nan), 0.0)
    last, before = float(values[-1]), float(values[-2])
    is_settled = abs(last - before) <= _SETTLED * abs(last)
    if not is_settled and abs(last) <= abs(before) and abs(last) <= _FADED * np.abs(values).max():
        last = 0.0
    elif not is_settled:
        sizes, unit = np.abs(values), np.abs(values[values != 0][0])
        first, second = (max(np.flatnonzero(sizes <= unit * bound), default=0) for bound in (_RAMP, _RAMP * _RAMP))
        first = min(first, int(np.searchsorted(times, math.sqrt(times[second]))) if first == second else first)
        return Fate(Trend.RAMP, (float(values[first]), float(values[second])), float(times[first]))
    away = np.abs(values - last)
    arrived = min(max(np.flatnonzero(away > _SETTLED * abs(last)), default=-1) + 1, len(times) - 1)
    return Fate(Trend.LIMIT, (last, last), float(times[arrived]), float(away.max()))


def _recurring_fate(formula: Expression, now: float) -> Fate:
    near, end = _sampled(formula, now)
    if end == math.inf:  # Its waves and stairs stop, as those of sin(exp(−t)) do.
        return _plain_fate(formula, now)
    late_time = now + _LATE * (end - now)
    late = _sampled(formula, late_time)[0]
    low, high, swing = float(late.min()), float(late.max()), float(np.ptp(near))
    if not high - low <= _DAMPED * swing:
        drifts = not abs(low - near.min()) <= _SEGMENTS * max(swing, high - low)
        return Fate(Trend.RAMP if drifts else Trend.PERIODIC, (low, high), late_time)
    limit = 0.0 if max(abs(low), abs(high)) <= _DAMPED * swing else (low + high) / 2
    return Fate(Trend.LIMIT, (limit, limit), late_time, swing)


def _sampled(formula: Expression, now: float, segments: int = _SEGMENTS) -> tuple[Vector, float]:
    """Values within each of the next segments, and the time at which those end."""
    recurring = _Recurring(marks(formula))
    times = [np.array([now])]
    for _ in range(segments):
        if (ahead := recurring.next_break(now)) is None:
            return at(formula, np.concatenate(times)), math.inf
        times.append(now + (ahead.before - now) * _IN_SEGMENT)
        now = ahead.after
    return at(formula, np.concatenate(times)), now
