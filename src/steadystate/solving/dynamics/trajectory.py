"""The path of a model from its initial values, in stretches of growing length."""

from collections.abc import Callable, Iterator

import numpy as np

from steadystate.arrays import Mask, Vector, largest, ratio, to_dense
from steadystate.kinetics.general.system import RateEquations
from steadystate.solving.dynamics.integrator import ABSOLUTE, EARLY, Integrator
from steadystate.solving.monitor import Monitor

_MOST_STEPS = 400_000
_MOST_STRETCHES = 100
_MOST_FAILURES = 24
_GROWTH = (700, 100), (2500, 10), (np.inf, 2)  # The fewer steps a stretch took, the longer the next.
_POOL_COORDINATES = 400  # The most variables for which the dense change of coordinates is tried.
_STRAY = 1e-6  # The drift, or the overshoot below zero, at which a stretch is thrown away.
_STIFF = 1e9  # The ratio of a stretch to the fastest process, past which pool coordinates may help.
_VANISHED = 1e-9  # The share of its peak below which a variable may be on its way to zero.
_RUNAWAY = 1e30  # The growth that counts as unbounded at once.


class Trajectory:
    """`y` is the state now, `recent` holds evenly spaced samples of the last stretch, and `ends` each stretch's end."""

    def __init__(
        self,
        equations: RateEquations,
        integrator: Integrator,
        start: Vector,
        monitor: Monitor,
        alternative: Callable[[], bool] | None,
    ) -> None:
        self._equations, self._integrator, self._monitor = equations, integrator, monitor
        self.absent = equations.absent(start)
        self.y = _off_singularity(equations, start, self.absent)
        self.recent, self.ends = self.y[:, None], [self.y]
        self.peaks = np.abs(self.y)
        self.time, self.steps, self.last_steps = 0.0, 0, 0
        self.trouble = ""
        self._alternative, self.handed_over = alternative, False
        self._laws = equations.stoichiometry.law_matrix(dense=equations.dense)
        self._totals = self._laws @ start
        self._fastest = self._shortest_time()

    def stretches(self) -> Iterator[None]:
        """Advance until the integrator's patience ends; `trouble` then says why."""
        duration, failures, in_a_row, calm = 100 * self._fastest, 0, 0, 10
        while len(self.ends) <= _MOST_STRETCHES and self.steps < _MOST_STEPS:
            self._monitor.check_time()
            if self._alternative and failures > 1:
                self.handed_over, self._alternative = self._alternative(), None
                if self.handed_over:
                    return
            with np.errstate(all="ignore"):
                samples, self.last_steps = self._integrator.run(self.y, duration, self._scale(duration))
            self.steps += self.last_steps
            if samples is None or not self._plausible(samples[:, -1]):
                failures, in_a_row = failures + 1, in_a_row + 1
                if failures > _MOST_FAILURES or self.time + duration == self.time:
                    self.trouble = f"the integration could not get past t = {self.time:.3g}"
                    return
                if not ((failures % 4 == 2 or (samples is not None and in_a_row == 1)) and self._use_pools(duration)):
                    duration /= 10
                continue
            self._accept(samples, duration)
            yield
            growth = next(factor for steps, factor in _GROWTH if self.last_steps < steps)
            calm, in_a_row = 0 if in_a_row else calm + 1, 0
            duration *= min(growth, 2**calm)
        self.trouble = f"the model had not settled by t = {self.time:.3g}"

    def _accept(self, samples: Vector, duration: float) -> None:
        self.peaks = np.maximum(self.peaks, np.abs(samples).max(axis=1))
        y = samples[:, -1]
        # Rounding noise below zero can run away, as in dy/dt = −y².
        self.y = np.where(np.abs(y) < 100 * ABSOLUTE * self.peaks, np.abs(y), np.where(self._overshot(y), 0.0, y))
        if self._drift(self.y, 0.0) > 1e-9:
            self._restore_totals()
        self.recent, self.time = samples[:, len(EARLY) :], self.time + duration
        self.ends.append(self.y)

    def _plausible(self, y: Vector) -> bool:
        """A long step can lose the totals, or jump across zero and the pole of S/(K + S) behind it."""
        strayed = self._overshot(y) & (y < -_STRAY * np.maximum(self.peaks, np.abs(y).max() * _STRAY))
        return self._drift(y, self.peaks) <= _STRAY and not strayed.any()

    def _overshot(self, y: Vector) -> Mask:
        """The species that have turned negative although nothing consumes them at zero."""
        negative = (y < 0) & (self.y >= 0) & self._equations.is_species
        if not negative.any():
            return negative
        with np.errstate(all="ignore"):
            return negative & (self._equations.N @ self._equations.rates(np.where(negative, 0.0, y)) >= 0)

    def _drift(self, y: Vector, floor: Vector | float) -> float:
        return largest(ratio(self._laws @ y - self._totals, abs(self._laws) @ np.maximum(np.abs(y), floor)))

    def _restore_totals(self) -> None:
        """Undo the rounding that long steps leave in the totals, by the smallest relative change."""
        sizes = np.abs(self.y)
        gross = abs(self._laws) @ sizes
        rows = np.flatnonzero(gross)
        laws, excess = to_dense(self._laws[rows]), (self._laws @ self.y - self._totals)[rows]
        change = np.linalg.lstsq(laws * sizes / gross[rows, None], excess / gross[rows], rcond=1e-12)[0]
        self.y = self.y - sizes * change.clip(-1, 1)

    def _shortest_time(self) -> float:
        """The time scale of the fastest process at the start."""
        equations = self._equations
        v, dv, _ = equations.linearise(self.y)
        with np.errstate(all="ignore"):
            speeds = np.r_[np.abs((equations.N @ dv).diagonal()), ratio(equations.N @ v, np.abs(self.y))]
        fastest = speeds[np.isfinite(speeds)].max(initial=0)
        return 1 / fastest if fastest > 1e-300 else 0.01

    def _scale(self, duration: float) -> Vector:
        """Each variable's peak, but never so small that the rounding of its rate would exceed the tolerance."""
        N, (_, dv, gross) = self._equations.N, self._equations.linearise(self.y)
        noise = np.nan_to_num((abs(N) @ gross) / np.maximum(np.abs((N @ dv).diagonal()), 1 / duration), posinf=0.0)
        scale = np.maximum(self.peaks, noise / 10)
        unknown = scale[scale > 0].min(initial=np.inf)
        return np.where(self.absent, 0.0, np.where(scale > 0, scale, 1.0 if unknown == np.inf else unknown / 1000))

    def _use_pools(self, duration: float) -> bool:
        if len(self.y) > _POOL_COORDINATES or duration < _STIFF * self._fastest:
            return False
        with np.errstate(all="ignore"):
            basis = self._equations.pools.at(np.log(self._equations.linearise(self.y).gross), np.log(np.abs(self.y)))
        try:
            self._integrator = Integrator(self._equations, basis)
        except np.linalg.LinAlgError:
            return False
        return True

    def vanishing(self, *, generous: bool = False) -> Mask:
        """The variables that have all but gone. `generous` adds those that have long been falling."""
        size = np.abs(self.y)
        steady = self.settled() & (size > 1e3 * ABSOLUTE * self.peaks)
        gone = (size <= _VANISHED * self.peaks) & ~steady
        if generous and len(self.ends) > 3:
            falling = (np.diff(np.abs(self.ends[-4:]), axis=0) < 0).all(axis=0)
            gone |= falling & ~steady & (size < 1e-3 * self.peaks)
        return gone

    def settled(self) -> Mask:
        """The variables that hardly moved in the second half of the last stretch."""
        late = self.recent[:, self.recent.shape[1] // 2 - 1 :]
        return np.ptp(late, axis=1) <= 1e-3 * np.abs(self.y)

    def resolve(self, variables: Mask) -> None:
        """Follow small variables at their own size from now on."""
        self.peaks = np.where(variables & (self.y != 0), np.abs(self.y), self.peaks)

    def oscillating(self) -> Mask:
        """The variables that both rose and fell in the last stretch."""
        moves = np.diff(self.recent, axis=1)
        clear = (
            np.abs(moves) > 1e-5 * np.abs(self.recent).max(axis=1, keepdims=True) + 1e4 * ABSOLUTE * self.peaks[:, None]
        )
        return ((moves > 0) & clear).any(axis=1) & ((moves < 0) & clear).any(axis=1)

    def growing(self) -> Mask:
        """The variables that still rise, and have grown a thousandfold since they were first seen."""
        sizes = np.abs(self.ends)
        first = sizes[(sizes > 0).argmax(axis=0), np.arange(len(self.y))]
        rising = (np.diff(sizes[-3:], axis=0) > 0).all(axis=0) & (sizes[-1] >= 0.99 * self.peaks) & (len(sizes) > 2)
        return rising & (sizes[-1] / 1e3 > first)

    def runaway(self) -> bool:
        """Whether a variable has left behind every size that the model began with."""
        return largest(self.y) / _RUNAWAY > largest(np.array(self.ends[:2])) and bool(self.growing().any())


def _off_singularity(equations: RateEquations, start: Vector, absent: Mask) -> Vector:
    """The start, moved by no more than the integrator's tolerance if a rate is 0/0 exactly there."""
    if not (inputs := equations.undefined_inputs(start) & ~absent).any():
        return start
    size, uneven = largest(start) or 1.0, np.linspace(0.5, 1, len(start))
    for share in 1e-20, 1e-11, 1e-8:  # A formula such as x/(1 − exp(−x)) needs more than the least.
        moved = start + inputs * share * np.where(start == 0, size, start * uneven)
        if np.isfinite(equations.rates(moved)).all():
            break
    return moved
