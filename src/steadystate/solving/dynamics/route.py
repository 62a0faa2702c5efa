"""The route for general models: follow the dynamics until they settle, then refine and verify that state."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from steadystate.arrays import Mask, Vector, largest, ratio
from steadystate.errors import InputError, some
from steadystate.kinetics.general.system import RateEquations
from steadystate.solving.dynamics.integrator import Integrator
from steadystate.solving.dynamics.refinement import Refinement
from steadystate.solving.dynamics.trajectory import Trajectory
from steadystate.solving.monitor import LimitReached, Monitor
from steadystate.verification.balances import diagnose
from steadystate.verification.evidence import Finding

_SUSTAINED = 40_000  # The integrator steps for which an oscillation must last.
_LINGERING = 3  # The stretches for which a trajectory must stay at an unstable state.
_OSCILLATING = "From its initial values the model oscillates, and does not settle at this state."
_STILL_OSCILLATING = "From its initial values the model was still oscillating at the end, and may never settle."
_NOT_REACHED = "It was found by a direct solve, and may not be the state that the initial values lead to."


class Dynamics:
    """Solves one set of equations, again and again in a scan."""

    def __init__(self, equations: RateEquations) -> None:
        self.equations = equations

    @cached_property
    def _integrator(self) -> Integrator:
        return Integrator(self.equations)

    def start(self) -> Vector:
        start = self.equations.start()
        if undefined := [name for name, value in zip(self.equations.variables, start) if not np.isfinite(value)]:
            raise InputError(f"The initial value of {some(undefined)} is not a finite number.")
        return start

    def solve(
        self, monitor: Monitor, origin: Vector | None = None, alternative: Callable[[], bool] | None = None
    ) -> Finding:
        """`origin` is a state to integrate from in place of the initial one. It must have the same totals.

        If integration gets hard, it stops there when `alternative` says that the caller has another way.
        """
        start = self.start()
        origin = start if origin is None else origin
        refinement = Refinement(self.equations, start, monitor)
        trajectory = None
        try:
            found = refinement.refine(origin) if self._imbalance(origin) < 1e-14 else None
            if found and found.accepted(monitor.options.tol) and _moved(origin, found.point) < 1e-10:
                return replace(found, reached_by="integration")
            trajectory = Trajectory(self.equations, self._integrator, origin, monitor, alternative)
            return self._follow(trajectory, refinement, monitor)
        except LimitReached as limit:
            last = refinement.check(origin if trajectory is None else trajectory.y)
            return replace(last, failure="limit", cause=str(limit))

    def _imbalance(self, y: Vector) -> float:
        v, _, gross = self.equations.linearise(y)
        with np.errstate(all="ignore"):
            return largest(ratio(self.equations.N @ v, abs(self.equations.N) @ gross))

    def _follow(self, trajectory: Trajectory, refinement: Refinement, monitor: Monitor) -> Finding:
        tol, lingered, receding, oscillated = monitor.options.tol, 0, 0, 0
        centre: Finding | None = None
        for _ in trajectory.stretches():
            vanishing = trajectory.vanishing()
            point = np.where(vanishing, 0.0, trajectory.y)
            imbalance = self._imbalance(point)
            monitor.record("integration", float(trajectory.time), imbalance)
            found = self._arrival(trajectory, refinement, vanishing)
            lingered = lingered + 1 if found else 0
            if found and found.evidence.accepts(max(tol, 1e-6)):
                if found.stable is not False or lingered >= _LINGERING:
                    return replace(found, reached_by="integration")
                trajectory.resolve(vanishing)
                continue
            # Balances that close while a variable still grows are closing at infinity, as at a saturated enzyme.
            closing = imbalance < 1e-7 and trajectory.growing().any() and refinement.check(point).evidence.accepts(1e-7)
            receding = receding + 1 if closing and not trajectory.settled().all() else 0
            if trajectory.runaway() or receding >= 2:
                return self._unbounded(trajectory, refinement)
            oscillated = oscillated + trajectory.last_steps if trajectory.oscillating().any() else 0
            if oscillated > _SUSTAINED and not trajectory.growing().any():
                centre = centre or self._search(trajectory, refinement, tol)
                if centre and centre.stable is not True:
                    break
        if trajectory.handed_over:
            return refinement.check(trajectory.y)
        return self._last_resort(trajectory, refinement, tol, centre, oscillated > 0)

    def _arrival(self, trajectory: Trajectory, refinement: Refinement, vanishing: Mask) -> Finding | None:
        """The refined state, if the trajectory has settled right beside it."""
        if not (trajectory.settled() | vanishing).all():
            return None
        guess = refinement.with_zeros(trajectory.y, vanishing, trajectory.settled())
        if not (vanishing & (guess != 0)).any() and refinement.check(guess).evidence.attained > 1e-2:
            return None
        found = refinement.refine(guess)
        # On a continuum, only the trajectory can say which state is meant, so it must have arrived.
        near = _moved(trajectory.y[~vanishing], found.point[~vanishing]) < (1e-2 if found.isolated else 1e-6)
        still_small = (np.abs(found.point[vanishing]) <= 1e-2 * trajectory.peaks[vanishing]).all()
        return found if near and still_small else None

    def _search(self, trajectory: Trajectory, refinement: Refinement, tol: float) -> Finding | None:
        """A direct solve from the mean of the last stretch, and then from points along it."""
        samples = trajectory.recent
        vanishing = trajectory.vanishing() & (np.abs(samples).max(axis=1) <= 1e-6 * trajectory.peaks)
        positive = (samples > 0).all(axis=1) | (self.equations.is_species & (samples.mean(axis=1) > 0))
        for guess in samples.mean(axis=1), *samples.T[::-3]:
            guess = refinement.with_zeros(guess, vanishing)
            for logarithmic in positive, np.zeros_like(positive):
                found = refinement.refine(guess, logarithmic)
                if not found.accepted(tol):  # A signed variable may belong at exactly zero.
                    small = np.abs(found.point) < 1e-9 * trajectory.peaks
                    found = refinement.refine(refinement.with_zeros(found.point, small)) if small.any() else found
                if found.accepted(tol) and not (found.point[positive & self.equations.is_species] < 0).any():
                    return found
        return None

    def _last_resort(
        self, trajectory: Trajectory, refinement: Refinement, tol: float, centre: Finding | None, oscillated: bool
    ) -> Finding:
        found = self._arrival(trajectory, refinement, trajectory.vanishing(generous=True))
        if found and found.accepted(tol) and found.stable is not False:
            return replace(found, reached_by="integration")
        growing = trajectory.growing()
        found = centre or self._search(trajectory, refinement, tol)
        if found and oscillated and not growing.any():
            return replace(found, remark=_STILL_OSCILLATING if found.stable else _OSCILLATING)
        if found and found.stable and (np.abs(found.point) >= np.abs(trajectory.y))[growing].all():
            return replace(found, remark=_NOT_REACHED)
        if growing.any():
            return self._unbounded(trajectory, refinement)
        return replace(refinement.check(trajectory.y), cause=trajectory.trouble)

    def _unbounded(self, trajectory: Trajectory, refinement: Refinement) -> Finding:
        equations, y = self.equations, trajectory.y
        rising = trajectory.growing()
        moving = rising & ~trajectory.settled()
        growing = sorted(np.flatnonzero(moving if moving.any() else rising).tolist(), key=lambda i: -abs(y[i]))
        words, stoichiometry = diagnose(equations, y), equations.stoichiometry
        sentences = [
            f"{equations.variables[i]} {'grows' if y[i] > 0 else 'turns negative and falls'} without bound; "
            + words.flows(stoichiometry.real_row(stoichiometry.rows[i]))
            for i in growing[:3]
        ]
        if growing[3:]:
            sentences.append(f"So do {some(equations.variables[i] for i in growing[3:])}")
        return replace(refinement.check(y), failure="unbounded", cause=". ".join(sentences))


def _moved(before: Vector, after: Vector) -> float:
    return largest(ratio(after - before, np.abs(before)))
