"""The path of a model, in segments of growing length: how long each is, how finely it is followed, when to give up."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Indices, Mask, Vector, largest, ratio, to_dense
from steadystate.kinetics.general.equations import Equations
from steadystate.network.pools import Basis
from steadystate.outcomes import Note, Singularity, Stall
from steadystate.simulation.integrators.choice import SystemIntegrator, integrator_for, is_large, sparse_bdf
from steadystate.simulation.integrators.interface import ABSOLUTE, EVEN, GRID, NOISE, Accuracy, Interval, without_noise
from steadystate.simulation.run import Run, Segment, Stop, Stuck
from steadystate.simulation.scales import shortest_time, usual_scale
from steadystate.simulation.trends import RESOLVED, Trends

_MOST_SEGMENTS = 4000
_MOST_FAILURES = 24  # Since the last jump. Each shortens the segment tenfold.
_FAILURES_WITH_SWITCHES = 12  # After so many, a held switch is suspected: past its flip a law may be undefined.
_LATEST = 1e250
_FIRST_SEGMENT = 100  # In units of the fastest process.
_GROWTH = (700, 100), (2500, 10), (np.inf, 2)  # The fewer steps a segment took, the longer the next.
_SLIVER = 1e-6  # Of the time so far: a million such segments would only double it.
_POOL_COORDINATES = 400  # The most variables for which the dense change of coordinates is tried.
_STIFF = 1e9  # The ratio of a segment to the fastest process, past which pool coordinates may help.
_STIFF_IF_LARGE = 1e14  # For a large model they take seconds to compile, so they wait until they are needed.
_FAR_ABOVE = 1e16  # A ratio of sizes that no choice of pivots can bridge.
_STRAY = 1e-6  # The drift, or the overshoot below zero, at which a segment is thrown away.
_DRIFTED = 1e-9  # The drift at which the totals are restored.
# A variable that has sunk into this band of its scale, and no further, is falling gently. It stays resolved.
_SINKING, _SCALE_ABOVE = (1e3 * ABSOLUTE, 1e-6), 1e3
_DRAWING_ERROR = 5e-3  # The share of its peak by which a drawn variable may be off.
_DRAWN_STEPS = 300  # A segment with more may hide a spike between its samples.
_FINEST = 1e-9  # The shortest drawn segment, as a share of the time so far.
_ZOOMS = 6  # On the time at which a rate loses its value. Each narrows it at least sixteenfold.
_SINGULAR_NUDGES = (1e-20, 1e-11, 1e-8)  # A formula such as x/(1 − exp(−x)) needs more than the least.


class Resolution(NamedTuple):
    """How closely to follow a model. An attempt that leaves a claim open asks for a finer one."""

    ceilings: Vector | None = None  # The largest scale of each variable.
    twins: Indices | None = None
    accuracy: Accuracy = Accuracy.USUAL
    most_steps: int = 400_000
    follows_traces: bool = False  # Whether a verdict hangs on the ceilings, which is worth a slower integrator.
    drawn: bool = False  # Whether straight lines between the samples must show the course.
    persistent: bool = True  # Otherwise the second failed segment ends the trajectory.
    closes_orbit: bool = False  # Whether a cycle that the model settles on is solved for and verified.


class Trajectory:
    """Carries a run forward, and keeps its trends. `check_time` raises if the solve has run out of time."""

    def __init__(self, run: Run, resolution: Resolution, check_time: Callable[[], None]) -> None:
        self.run, self._resolution, self._check_time = run, resolution, check_time
        self.absent = run.equations.absent(run.y)
        run.start_from(_off_singularity(run.equations, run.y, self.absent))
        self.trends = Trends(run.y)
        self._ceilings = np.full(len(run.y), np.inf) if resolution.ceilings is None else resolution.ceilings
        self._lowered = np.full(len(run.y), np.inf)
        self._basis: Basis | None = None  # Of the pooled integrator.
        self._unscaled: SystemIntegrator | None = None
        self.steps = 0
        self.trouble = Note(Stall.NOT_SETTLED, value=0.0)  # Why it ended.
        self.left_domain: Note | None = None  # When a rate first had no value. It was taken as 0 from there.
        self._start_afresh()

    def _start_afresh(self) -> None:
        """Forget the time scales and the trends, after a jump."""
        run = self.run
        self._pooled: SystemIntegrator | None = None
        noise = NOISE * np.minimum(self.trends.scale, self._ceilings)
        self._fastest = shortest_time(run.equations.linearise(run.y), noise)
        self._failures, self._most_growth = 0, np.inf
        self._obstacle = np.inf  # The end of the last segment that failed.
        self._lowered[:] = np.inf
        self.trends.restart(run.y, run.time, run.equations.constants[: len(run.system.inputs)])

    def segments(self, longest: float = np.inf) -> Iterator[Segment]:
        """Advance until the integrator's patience ends; `trouble` then says why."""
        run, duration = self.run, _FIRST_SEGMENT * self._fastest
        for _ in range(_MOST_SEGMENTS):
            self._check_time()
            if self.steps > self._resolution.most_steps or run.time > _LATEST:
                break
            duration = min(duration, longest)
            scale = self._scale(duration)
            segment = run.attempt(self.integrator, duration, scale)
            self.steps += segment.steps
            if segment.stop is Stop.FAILED or not self._plausible(segment.samples[:, -1]):
                if (shorter := self._recover(segment)) is None:
                    return
                duration = shorter
                continue
            if self._resolution.drawn and self._is_coarse(segment) and segment.duration > _FINEST * run.time:
                duration, self._most_growth = segment.duration / 2, 1.0
                continue
            try:
                self._accept(segment, scale)
            except Stuck as stuck:
                self.trouble = stuck.cause
                return
            yield segment
            if self._stagnant(segment):
                self.trouble = Note(Stall.ROUNDING, value=run.time)
                return
            duration = self._next_duration(segment, duration)
        self.trouble = Note(Stall.NOT_SETTLED, value=run.time)

    def _recover(self, segment: Segment) -> float | None:
        """Return the duration to try after a failed segment, or None to give up."""
        if self._resolution.persistent and self.run.time > self._obstacle and not self.trends.calm().all():
            self._failures = 0  # The model has moved on past it, as one that bursts does again and again.
        self._obstacle = segment.end
        self._failures, self._most_growth = self._failures + 1, 1.0
        if self._failures > (_MOST_FAILURES if self._resolution.persistent else 1):
            self.trouble = Note(Stall.INTEGRATION_FAILED, value=self.run.time)
            return None
        if self._failures == _FAILURES_WITH_SWITCHES and self.run.release_switches():
            return segment.duration
        return segment.duration if self._use_unscaled() or self._use_pools(segment.duration) else segment.duration / 10

    def _is_coarse(self, segment: Segment) -> bool:
        """Tell whether straight lines between the known times of a segment would miss the shape of some variable."""
        samples = np.c_[self.run.y, segment.samples]
        sizes = np.maximum(self.trends.peaks, np.abs(samples).max(axis=1))[:, None]
        if not segment.on_grid:
            return largest(ratio(samples - samples[:, :1], sizes).ravel()) > _DRAWING_ERROR
        even = np.c_[self.run.y, samples[:, -EVEN:]]
        bends = ratio(np.diff(even, n=2, axis=1), sizes)  # Eight times the error of the lines.
        return largest(bends.ravel()) > 2 * _DRAWING_ERROR or segment.steps > _DRAWN_STEPS

    def _stagnant(self, segment: Segment) -> bool:
        """Tell whether the integrator is following its own noise: much work, little time, and nothing moves."""
        elapsed = self.run.time - self.trends.times[0]
        laboured = segment.stop is Stop.WHOLE and segment.steps > _GROWTH[1][0] and segment.duration < _SLIVER * elapsed
        return laboured and self._failures > 0 and bool(self.trends.calm().all())

    def _next_duration(self, segment: Segment, asked: float) -> float:
        if segment.stop is Stop.WHOLE:
            growth = min(next(factor for steps, factor in _GROWTH if segment.steps < steps), self._most_growth)
            self._most_growth *= 2
            return asked * growth
        if segment.stop is Stop.RECURRING_BREAK:
            return max(asked, 2 * segment.duration)
        return max(_FIRST_SEGMENT * self._fastest, 4 * segment.duration)

    def _accept(self, segment: Segment, scale: Vector) -> None:
        run, trends = self.run, self.trends
        trends.observe(segment.samples, scale)
        self.left_domain = self.left_domain or self._exit_from_domain(segment, scale)
        y = without_noise(segment.samples[:, -1], scale)  # Noise below zero can run away, as in dy/dt = −y².
        jumped = run.accept(segment, y if segment.stop is Stop.FLIP else self._cleaned(y))
        if jumped:
            self.absent = run.equations.absent(run.y)
        if jumped or segment.stop in (Stop.FLIP, Stop.SHORT) or segment.samples.shape[1] == 1:
            self._start_afresh()
            return
        trends.extend(segment.samples, run.y, run.time, run.equations.constants[: len(run.system.inputs)])
        share = ratio(run.y, scale)
        sinking = (share > _SINKING[0]) & (share < _SINKING[1])
        self._lowered = np.where(sinking, _SCALE_ABOVE * np.abs(run.y), self._lowered)

    def _exit_from_domain(self, segment: Segment, scale: Vector) -> Note | None:
        """Find when in a segment a rate first takes a fractional power of a negative number, if one does."""
        run, errors = self.run, _STRAY * np.maximum(self.trends.peaks, scale)
        if run.system.powers is None:
            return None
        part = Interval(run.y, run.time, segment.duration, scale, run.modes)
        samples: Vector | None = segment.samples
        found = None
        for _ in range(_ZOOMS):
            if samples is None:
                break
            shares = np.r_[0.0, GRID] if samples.shape[1] == len(GRID) else np.r_[0.0, 1.0]
            points = np.c_[part.y, samples if len(shares) > 2 else samples[:, -1]]
            times = part.time + shares * part.duration
            outside = (run.at_time(time).outside_domain(y, errors) for y, time in zip(points.T, times))
            k, names = next(((k, names) for k, names in enumerate(outside) if names), (0, []))
            found = Note(Singularity.NEGATIVE_BASE, names[:1], float(times[k])) if names else found
            if not k:
                break
            part = part._replace(y=points[:, k - 1], time=times[k - 1], duration=times[k] - times[k - 1])
            samples = self.integrator().integrate(run.equations, part).samples
        return found

    def _cleaned(self, y: Vector) -> Vector:
        y = np.where(self._overshot(y), 0.0, y)
        return self._with_totals(y) if self._drift(y, 0.0) > _DRIFTED else y

    def _scale(self, duration: float) -> Vector:
        y = self.run.y
        sizes = np.minimum(self.trends.peaks, np.maximum(self._lowered, np.abs(y)))
        scale = np.minimum(usual_scale(self.run.equations.linearise(y), sizes, duration), self._ceilings)
        return np.where(self.absent, 0.0, scale)

    def _plausible(self, y: Vector) -> bool:
        """Check a segment's end. A long step can lose the totals, or jump across zero and the pole of S/(K + S)."""
        peaks = self.trends.peaks
        strayed = self._overshot(y) & (y < -_STRAY * np.maximum(peaks, largest(y) * _STRAY))
        return self._drift(y, peaks) <= _STRAY and not strayed.any()

    def _overshot(self, y: Vector) -> Mask:
        """Mark the species that have turned negative although nothing consumes them at zero."""
        equations = self.run.equations
        negative = (y < 0) & (self.run.y >= 0) & equations.is_species
        return (
            negative & (equations.N @ equations.rates(np.where(negative, 0.0, y)) >= 0) if negative.any() else negative
        )

    def _drift(self, y: Vector, floor: Vector | float) -> float:
        laws = self.run.equations.structure.laws
        return largest(ratio(laws @ y - laws @ self.run.reference, abs(laws) @ np.maximum(np.abs(y), floor)))

    def _with_totals(self, y: Vector) -> Vector:
        """Undo the rounding that long steps leave in the totals, by the smallest relative change."""
        laws, sizes = self.run.equations.structure.laws, np.abs(y)
        gross, excess = abs(laws) @ sizes, laws @ y - laws @ self.run.reference
        rows = np.flatnonzero(gross)
        scaled = to_dense(laws[rows]) * sizes / gross[rows, None]
        return y - sizes * np.linalg.lstsq(scaled, excess[rows] / gross[rows], rcond=1e-12)[0].clip(-1, 1)

    def _use_unscaled(self) -> bool:
        """Change to the sparse BDF if a variable is far above its scale. CVODES works on their ratio, and fails."""
        far_above = (np.abs(self.run.y) > _FAR_ABOVE * self._ceilings).any()
        if self._unscaled or self._resolution.twins is not None or not (far_above and self._resolution.follows_traces):
            return False
        self._unscaled = sparse_bdf(self.run.system, self._resolution.accuracy)
        return True

    def _use_pools(self, duration: float) -> bool:
        """Change to the pools of this moment, unless that has just been tried."""
        run = self.run
        stiff = _STIFF_IF_LARGE if is_large(run.system) else _STIFF
        if len(run.y) > _POOL_COORDINATES or duration < stiff * self._fastest:
            return False
        basis = run.equations.linearise(run.y).basis
        if self._pooled and self._basis and (basis.pools, basis.laws) == (self._basis.pools, self._basis.laws):
            return False
        try:
            pools = run.equations.structure, basis
            self._pooled = integrator_for(run.system, self._resolution.accuracy, self._resolution.twins, pools)
        except np.linalg.LinAlgError:
            return False
        self._basis = basis
        return True

    def integrator(self) -> SystemIntegrator:
        return self._pooled or self._unscaled or self.run.integrator()

    @property
    def resolution(self) -> Vector:
        """The size below which each variable is not resolved."""
        return RESOLVED * self.trends.scale


def _off_singularity(equations: Equations, start: Vector, absent: Mask) -> Vector:
    """Move the start by no more than the integrator's tolerance if a rate is 0/0 exactly there."""
    if not (inputs := equations.undefined_inputs(start) & ~absent).any():
        return start
    size, uneven = largest(start) or 1.0, np.linspace(0.5, 1, len(start))
    for share in _SINGULAR_NUDGES:
        moved = start + inputs * share * np.where(start == 0, size, start * uneven)
        if np.isfinite(equations.rates(moved)).all():
            break
    return moved
