"""The record of a trajectory, and the trends that it shows."""

import numpy as np

from steadystate.arrays import Mask, Vector, ratio
from steadystate.simulation.integrators.interface import ABSOLUTE, EVEN

RESOLVED = 1e-9  # The share of its scale below which a variable is unresolved: known to 1e-4 of itself at best.
SETTLED = 1e-3  # The relative move, in the second half of an interval, of a variable that is close to its end.
CLEAR_OF_NOISE = 1e3 * ABSOLUTE
_TURN = 1e-5  # The relative move between two samples that counts as a rise or a fall.
_PAUSE = 1e-5  # The relative move between two samples at which the whole state has paused.
_SAME_POWER = 0.2  # How well two steps must agree on the power of time by which a variable falls.
_LEAST_POWER = 0.05
_POWER_SPAN = 5  # The ratio of times over which a power is measured, twice. An exponential fails that test.
_FASTER = 1.001  # Exponential growth keeps its relative speed far more closely than this.
_BRISK = 0.25  # A rate that falls by a lower power of time than this is far from that of a logarithm.
_ERROR_OF_A_MOVE = 1e-8  # A smaller relative move is an error of integration, unless it follows a steady power.
_NO_SLOWING = 1e-5  # A power of time that integration cannot tell from 0.
_POWER_FALL = 0.05  # The share of its peak below which a variable that falls as a power may be going to zero.
_LONG_FALL = 1e-3  # The share of its peak below which a variable that keeps falling may be going to zero.


class Trends:
    """Keeps what a trajectory has shown of each variable.

    `recent` holds the even samples of the last whole interval, and `ends` each interval's end since the last jump.
    `unresolved` is the level below which each variable was not followed, and `dips` the same for one that came back.
    """

    def __init__(self, y: Vector) -> None:
        self.peaks = np.abs(y)
        self.scale = self.peaks
        self.unresolved, self.dips = np.zeros((2, len(y)))
        self.pauses: list[Vector] = []
        self._seen = y != 0
        self.restart(y, 0.0, np.zeros(0))

    def restart(self, y: Vector, time: float, inputs: Vector) -> None:
        self.y, self.recent = y, y[:, None]
        self.peaks = np.maximum(self.peaks, np.abs(y))
        self.ends, self.times, self.inputs = [y], [time], [inputs]

    def observe(self, samples: Vector, scale: Vector) -> None:
        """Note what any segment shows of sizes."""
        sizes, level = np.abs(samples), RESOLVED * scale
        self.peaks, self.scale = np.maximum(self.peaks, sizes.max(axis=1)), scale
        visible = sizes > level[:, None]
        seen_before = np.logical_or.accumulate(visible, axis=1) | self._seen[:, None]
        # Two samples in a row, since a signed variable passes through zero between them.
        dipped = (seen_before & ~visible)[:, :-1] & ~visible[:, 1:]
        self.dips = np.where(dipped.any(axis=1), np.maximum(self.dips, level), self.dips)
        self.unresolved = np.where(
            visible[:, -1],
            np.where(sizes[:, -1] > self.unresolved, 0.0, self.unresolved),
            np.maximum(self.unresolved, level),
        )
        self._seen = seen_before[:, -1]

    def extend(self, samples: Vector, y: Vector, time: float, inputs: Vector) -> None:
        """Add a segment that ran its whole length."""
        self._note_pause(samples)
        self.y, self.recent = y, samples[:, -EVEN:]
        self.ends.append(y)
        self.times.append(time)
        self.inputs.append(inputs)

    def _note_pause(self, samples: Vector) -> None:
        """Keep the stillest point before a departure."""
        moves = ratio(np.diff(samples, axis=1), np.abs(samples[:, 1:]) + CLEAR_OF_NOISE * self.scale[:, None])
        moves = moves.max(axis=0, initial=0)
        if len(departures := np.flatnonzero(moves > SETTLED)) and departures[-1]:
            stillest = int(moves[: departures[-1]].argmin())
            if moves[stillest] < _PAUSE:
                self.pauses.append(samples[:, stillest + 1])
        moves_on = len(departures) or moves.sum() > _PAUSE  # A departure may be spread over many samples.
        if moves_on and len(self.ends) > 1 and self.settled(_PAUSE).all():
            self.pauses.append(self.y)

    def calm(self) -> Mask:
        """Mark the variables that have settled or vanished, or that only follow some which vanish as powers of time."""
        vanishing = self.vanishing()
        calm = self.settled() | vanishing
        return calm | self.slowing() if not calm.all() and (vanishing & self.falling_as_power()).any() else calm

    def settled(self, share: float = SETTLED) -> Mask:
        """Mark the variables that hardly moved in the second half of the last interval."""
        return np.ptp(self.recent[:, EVEN // 2 - 1 :] if len(self.ends) > 1 else self.recent, axis=1) <= share * np.abs(
            self.y
        )

    def vanishing(self, *, generous: bool = False) -> Mask:
        """Mark the variables that have all but gone. `generous` adds those that have long been falling."""
        size = np.abs(self.y)
        steady = self.settled() & (size > CLEAR_OF_NOISE * self.scale)
        gone = (size <= RESOLVED * self.scale) | ((size <= _POWER_FALL * self.peaks) & self.falling_as_power())
        if generous and len(self.ends) > 3:
            falling = (np.diff(np.abs(self.ends[-4:]), axis=0) < 0).all(axis=0)
            gone |= falling & (size < _LONG_FALL * self.peaks)
        return gone & ~steady

    def _spaced(self, count: int) -> tuple[Vector, Vector] | None:
        """Return ln t since the jump, and the state, at the last end and at earlier ones that are well apart."""
        elapsed = np.array(self.times) - self.times[0]
        chosen = [len(elapsed) - 1]
        while len(chosen) < count:
            chosen.insert(0, int(np.searchsorted(elapsed, elapsed[chosen[0]] / _POWER_SPAN, side="right")) - 1)
        return (np.log(elapsed[chosen]), np.array([self.ends[k] for k in chosen])) if elapsed[chosen[0]] else None

    def _slowing_down(self, logarithmic: bool) -> tuple[Vector, Vector] | None:
        """Measure each last move in an e-fold of time, and at two times the power by which such moves shrink."""
        if (spaced := self._spaced(4)) is None:
            return None
        ln_t, values = spaced
        moves = np.diff(np.log(np.abs(values)) if logarithmic else values, axis=0) / np.diff(ln_t)[:, None]
        return moves[-1], -np.log(moves[1:] / moves[:-1]) / ((ln_t[2:] - ln_t[:-2]) / 2)[:, None]

    def way_to_go(self) -> Vector:
        """Estimate the e-folds by which each variable will still move, if its moves shrink as a power of time."""
        if (measured := self._slowing_down(logarithmic=True)) is None:
            return np.full(len(self.y), np.nan)
        move, (earlier, power) = measured
        is_noise = (np.abs(move) <= _ERROR_OF_A_MOVE) & ~(np.abs(power - earlier) < _LEAST_POWER)
        return np.where(is_noise, 0.0, np.abs(move) / np.maximum(power, 0.0))

    def endless(self) -> Mask:
        """Mark the variables that grow at least as ln t does. What grows more slowly may have a limit."""
        if len(self.ends) < 3:
            return np.zeros(len(self.y), dtype=bool)
        before, last = np.diff(np.abs(self.ends[-3:]), axis=0) / np.diff(self.times[-3:])[:, None]
        elapsed = np.array(self.times[-3:]) - self.times[0]
        found = (before > 0) & (last >= before * ((elapsed[1] + elapsed[0]) / (elapsed[2] + elapsed[1])) ** _BRISK)
        if measured := self._slowing_down(logarithmic=False):
            move, (earlier, power) = measured
            is_steady = power - earlier <= _NO_SLOWING + _SAME_POWER * np.abs(power)
            found |= (move * self.y > 0) & (power <= _NO_SLOWING) & is_steady
        return found

    def powers(self, target: Vector | float = 0.0) -> Vector:
        """Measure the power of time by which each variable has been closing in on a target, or 0 if by none."""
        if (spaced := self._spaced(3)) is None:
            return np.zeros(len(self.y))
        gaps = spaced[1] - target
        first, second = -np.log(gaps[1:] / gaps[:-1]) / np.diff(spaced[0])[:, None]
        steady = (second > _LEAST_POWER) & (np.abs(first - second) <= _SAME_POWER * second)
        return np.where(steady & (np.abs(gaps[-1]) > CLEAR_OF_NOISE * self.scale), second, 0.0)

    def falling_as_power(self) -> Mask:
        return self.powers() > 0

    def slowing(self) -> Mask:
        """Mark the variables whose last move was shorter than the one before, in a longer time."""
        if len(self.ends) < 3:
            return np.zeros(len(self.y), dtype=bool)
        before, last = np.abs(np.diff(self.ends[-3:], axis=0))
        return last < before

    def oscillating(self) -> Mask:
        """Mark the variables that both rose and fell in the last interval."""
        moves = np.diff(self.recent, axis=1)
        clear = np.abs(moves) > (_TURN * np.abs(self.recent).max(axis=1) + RESOLVED * self.scale)[:, None]
        return ((moves > 0) & clear).any(axis=1) & ((moves < 0) & clear).any(axis=1)

    def speeding_up(self) -> Mask:
        """Mark the rising variables whose relative growth was clearly faster in the last interval than before."""
        if len(self.ends) < 3:
            return self.rising()
        before, last = np.diff(np.log(np.abs(self.ends[-3:])), axis=0) / np.diff(self.times[-3:])[:, None]
        return self.rising() & (last > _FASTER * before)

    def rising(self) -> Mask:
        """Mark the variables that grew in each of the last two intervals, and are as large as they have ever been."""
        sizes = np.abs(self.ends[-3:])
        return (np.diff(sizes, axis=0) > 0).all(axis=0) & (sizes[-1] >= 0.99 * self.peaks) & (len(sizes) > 2)
