"""The path of a model, in legs of growing length: how long to make each, how finely to follow it, when to give up."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Indices, Mask, Vector, largest, ratio, to_dense
from steadystate.kinetics.general.equations import Equations
from steadystate.network.pools import Basis
from steadystate.solving.dynamics.course import Course, Leg, Reach, Stuck
from steadystate.solving.dynamics.integrator import ABSOLUTE, NOISE, Accuracy, Integrator, is_large, without_noise
from steadystate.solving.dynamics.scales import shortest_time, usual_scale
from steadystate.solving.dynamics.track import SIGHT, Track
from steadystate.solving.monitor import Monitor

_MOST_LEGS = 4000
_MOST_FAILURES = 24  # Since the last jump. Each shortens the leg tenfold.
_LATEST = 1e250
_FIRST_LEG = 100  # In units of the fastest process.
_GROWTH = (700, 100), (2500, 10), (np.inf, 2)  # The fewer steps a leg took, the longer the next.
_SLIVER = 1e-6  # Of the time so far: a million such legs would only double it.
_POOL_COORDINATES = 400  # The most variables for which the dense change of coordinates is tried.
_STIFF = 1e9  # The ratio of a leg to the fastest process, past which pool coordinates may help.
_STIFF_IF_LARGE = 1e14  # For a large model they take seconds to compile, so they wait until they are needed.
_STRAY = 1e-6  # The drift, or the overshoot below zero, at which a leg is thrown away.
_DRIFTED = 1e-9  # The drift at which the totals are restored.
# A variable that has sunk into this band of its scale, and no further, is falling gently. It is kept in sight.
_SINKING, _KEPT_IN_SIGHT = (1e3 * ABSOLUTE, 1e-6), 1e3
_SINGULAR_NUDGES = (1e-20, 1e-11, 1e-8)  # A formula such as x/(1 − exp(−x)) needs more than the least.


class Resolution(NamedTuple):
    """How closely to follow a model. An attempt that leaves a claim open asks for a finer one."""

    ceilings: Vector | None = None  # The largest scale of each variable.
    twins: Indices | None = None
    accuracy: Accuracy = Accuracy.USUAL
    most_steps: int = 400_000


class Trajectory:
    """`alternative` says whether the caller has another way, in which case hard integration is not worth trying."""

    def __init__(
        self, course: Course, resolution: Resolution, monitor: Monitor, alternative: Callable[[], bool] | None = None
    ) -> None:
        self.course, self._resolution, self._monitor, self._alternative = course, resolution, monitor, alternative
        self.absent = course.equations.absent(course.y)
        course.start_from(_off_singularity(course.equations, course.y, self.absent))
        self.track = Track(course.y)
        self._ceilings = np.full(len(course.y), np.inf) if resolution.ceilings is None else resolution.ceilings
        self._lowered = np.full(len(course.y), np.inf)
        self._basis: Basis | None = None  # Of the pooled integrator.
        self.steps = 0
        self.trouble, self.handed_over = "", False
        self.left_domain: float | None = None  # A time by which a rate had been undefined, and was taken as 0.
        self._start_afresh()

    def _start_afresh(self) -> None:
        """After a jump, the time scales and the trends are new."""
        course = self.course
        self._pooled: Integrator | None = None
        noise = NOISE * np.minimum(self.track.scale, self._ceilings)
        self._fastest = shortest_time(course.equations.linearise(course.y), noise)
        self._failures, self._most_growth = 0, np.inf
        self._lowered[:] = np.inf
        self.track.restart(course.y, course.time, course.equations.constants[: len(course.system.inputs)])

    def legs(self, longest: float = np.inf) -> Iterator[Leg]:
        """Advance until the integrator's patience ends; `trouble` then says why."""
        course, duration = self.course, _FIRST_LEG * self._fastest
        for _ in range(_MOST_LEGS):
            self._monitor.check_time()
            if self.steps > self._resolution.most_steps or course.time > _LATEST:
                break
            duration = min(duration, longest)
            scale = self._scale(duration)
            leg = course.attempt(self.integrator, duration, scale)
            self.steps += leg.steps
            if leg.reach is Reach.FAILED or not self._plausible(leg.samples[:, -1]):
                if (shorter := self._recover(leg)) is None:
                    return
                duration = shorter
                continue
            try:
                self._accept(leg, scale)
            except Stuck as stuck:
                self.trouble = str(stuck)
                return
            yield leg
            if self._stagnant(leg):
                self.trouble = f"rounding stopped the integration at t = {course.time:.3g}"
                return
            duration = self._next_duration(leg, duration)
        self.trouble = f"the model had not settled by t = {course.time:.3g}"

    def _recover(self, leg: Leg) -> float | None:
        """The duration to try after a failed leg, or None to give up."""
        self._failures, self._most_growth = self._failures + 1, 1.0
        if self._failures > 1 and self._alternative and self._alternative():
            self.handed_over = True
            return None
        if self._failures > _MOST_FAILURES:
            self.trouble = f"the integration could not get past t = {self.course.time:.3g}"
            return None
        if self._failures == _MOST_FAILURES // 2 and self.course.release_switches():
            return leg.duration
        return leg.duration if self._use_pools(leg.duration) else leg.duration / 10

    def _stagnant(self, leg: Leg) -> bool:
        """Much work, on a sliver of the time so far, in which nothing moves: the integrator is following its noise."""
        elapsed = self.course.time - self.track.times[0]
        laboured = leg.reach is Reach.WHOLE and leg.steps > _GROWTH[1][0] and leg.duration < _SLIVER * elapsed
        return laboured and self._failures > 0 and bool(self.track.calm().all())

    def _next_duration(self, leg: Leg, asked: float) -> float:
        if leg.reach is Reach.WHOLE:
            growth = min(next(factor for steps, factor in _GROWTH if leg.steps < steps), self._most_growth)
            self._most_growth *= 2
            return asked * growth
        if leg.reach is Reach.RECURRING_BREAK:
            return max(asked, 2 * leg.duration)
        return max(_FIRST_LEG * self._fastest, 4 * leg.duration)

    def _accept(self, leg: Leg, scale: Vector) -> None:
        course, track = self.course, self.track
        track.observe(leg.samples, scale)
        if self.left_domain is None and not self._in_domain(leg, scale):
            self.left_domain = course.time + leg.duration
        y = without_noise(leg.samples[:, -1], scale)  # Noise below zero can run away, as in dy/dt = −y².
        jumped = course.accept(leg, y if leg.reach is Reach.FLIP else self._cleaned(y))
        if jumped:
            self.absent = course.equations.absent(course.y)
        if jumped or leg.reach in (Reach.FLIP, Reach.SHORT) or leg.samples.shape[1] == 1:
            self._start_afresh()
            return
        track.extend(leg.samples, course.y, course.time, course.equations.constants[: len(course.system.inputs)])
        share = ratio(course.y, scale)
        sinking = (share > _SINKING[0]) & (share < _SINKING[1])
        self._lowered = np.where(sinking, _KEPT_IN_SIGHT * np.abs(course.y), self._lowered)

    def _in_domain(self, leg: Leg, scale: Vector) -> bool:
        """The equations hold the inputs of the leg's start, so under a moving one they describe only that point."""
        course = self.course
        if course.system.powers is None:
            return True
        points = [course.y] if course.signals.moving.any() else [course.y, *leg.samples.T]
        errors = _STRAY * np.maximum(self.track.peaks, scale)
        return all(course.equations.moves_in_domain(y, errors) for y in points)

    def _cleaned(self, y: Vector) -> Vector:
        y = np.where(self._overshot(y), 0.0, y)
        return self._with_totals(y) if self._drift(y, 0.0) > _DRIFTED else y

    def _scale(self, duration: float) -> Vector:
        y = self.course.y
        sizes = np.minimum(self.track.peaks, np.maximum(self._lowered, np.abs(y)))
        scale = np.minimum(usual_scale(self.course.equations.linearise(y), sizes, duration), self._ceilings)
        return np.where(self.absent, 0.0, scale)

    def _plausible(self, y: Vector) -> bool:
        """A long step can lose the totals, or jump across zero and the pole of S/(K + S) behind it."""
        peaks = self.track.peaks
        strayed = self._overshot(y) & (y < -_STRAY * np.maximum(peaks, largest(y) * _STRAY))
        return self._drift(y, peaks) <= _STRAY and not strayed.any()

    def _overshot(self, y: Vector) -> Mask:
        """The species that have turned negative although nothing consumes them at zero."""
        equations = self.course.equations
        negative = (y < 0) & (self.course.y >= 0) & equations.is_species
        return (
            negative & (equations.N @ equations.rates(np.where(negative, 0.0, y)) >= 0) if negative.any() else negative
        )

    def _drift(self, y: Vector, floor: Vector | float) -> float:
        laws = self.course.equations.structure.laws
        return largest(ratio(laws @ y - laws @ self.course.reference, abs(laws) @ np.maximum(np.abs(y), floor)))

    def _with_totals(self, y: Vector) -> Vector:
        """Undo the rounding that long steps leave in the totals, by the smallest relative change."""
        laws, sizes = self.course.equations.structure.laws, np.abs(y)
        gross, excess = abs(laws) @ sizes, laws @ y - laws @ self.course.reference
        rows = np.flatnonzero(gross)
        scaled = to_dense(laws[rows]) * sizes / gross[rows, None]
        return y - sizes * np.linalg.lstsq(scaled, excess[rows] / gross[rows], rcond=1e-12)[0].clip(-1, 1)

    def _use_pools(self, duration: float) -> bool:
        """Change to the pools of this moment, unless that has just been tried."""
        course = self.course
        stiff = _STIFF_IF_LARGE if is_large(course.system) else _STIFF
        if len(course.y) > _POOL_COORDINATES or duration < stiff * self._fastest:
            return False
        basis = course.equations.linearise(course.y).basis
        if self._pooled and self._basis and (basis.pools, basis.laws) == (self._basis.pools, self._basis.laws):
            return False
        try:
            pools = course.equations.structure, basis
            self._pooled = Integrator(course.system, self._resolution.accuracy, self._resolution.twins, pools)
        except np.linalg.LinAlgError:
            return False
        self._basis = basis
        return True

    def integrator(self) -> Integrator:
        return self._pooled or self.course.integrator()

    @property
    def sight(self) -> Vector:
        return SIGHT * self.track.scale


def _off_singularity(equations: Equations, start: Vector, absent: Mask) -> Vector:
    """The start, moved by no more than the integrator's tolerance if a rate is 0/0 exactly there."""
    if not (inputs := equations.undefined_inputs(start) & ~absent).any():
        return start
    size, uneven = largest(start) or 1.0, np.linspace(0.5, 1, len(start))
    for share in _SINGULAR_NUDGES:
        moved = start + inputs * share * np.where(start == 0, size, start * uneven)
        if np.isfinite(equations.rates(moved)).all():
            break
    return moved
