"""What grows along a trajectory beneath the integrator's tolerance, so that the computed way may not be the true one.

A variable that has fallen too low to follow may grow back. An oscillation that has faded may start again, while the
steps are so long that they damp it.
"""

import numpy as np

from steadystate.arrays import Indices, Mask, Vector, largest, ratio, to_dense
from steadystate.kinetics.general.equations import Equations
from steadystate.simulation.integrators.interface import EVEN, GRID
from steadystate.simulation.run import Segment
from steadystate.simulation.trajectory import Trajectory
from steadystate.simulation.trends import CLEAR_OF_NOISE
from steadystate.verification.vanishing import growth_of_traces

_BETWEEN_CHECKS = 0.2  # The relative move after which the Jacobian is examined again.
_MOST_CHECKS = 8  # In one segment.
_REGROWTH = 3.0  # In e-folds: what a trace may gain before it has to be followed.
_UNSEEN_GROWTH = 12.0  # In e-folds: an oscillation that gains this much would have grown out of the integrator's error.
_AT_A_FOCUS = 0.02  # The relative move, in one radian of an oscillation, below which the state is at its centre.
_ROUNDING = 1e-12  # Of the fastest mode: slower growth cannot be told from none.


class Disturbances:
    """Watches a trajectory.

    `regrowing` marks the traces that grow back, and `damped_since` is when an oscillation should have begun.
    """

    def __init__(self, trajectory: Trajectory) -> None:
        self._trajectory, self._trends = trajectory, trajectory.trends
        self._gains, self.growing_now = np.zeros(len(trajectory.run.y)), np.zeros(len(trajectory.run.y), dtype=bool)
        self._unseen_growth, self._seen = 0.0, trajectory.run.y != 0
        self._before = trajectory.run.equations, trajectory.absent  # As they are during the next segment.
        self.regrowing: Mask = self.growing_now.copy()
        self.met_focus = False  # Whether it came so close to an unstable focus that errors may have seeded the way out.
        self.damped_since: float | None = None

    def look(self, segment: Segment) -> None:
        """Examine the segment that the trajectory has just added."""
        (equations, absent), self._before = self._before, (self._trajectory.run.equations, self._trajectory.absent)
        if not (segment.on_grid and segment.steps):
            return
        samples, trends = segment.samples, self._trends
        lost = (np.abs(samples) <= CLEAR_OF_NOISE * trends.scale[:, None]) & ~absent[:, None]
        oscillating = bool(trends.oscillating().any())
        chosen = np.arange(len(GRID))[-EVEN:] if oscillating else _checkpoints(np.where(lost, 0.0, samples))
        spans = np.diff(GRID[chosen], prepend=0.0) * segment.duration
        self.growing_now[:] = False
        seen = np.logical_or.accumulate(np.c_[self._seen, ~lost & (samples != 0)], axis=1)
        self._seen = seen[:, -1] | (np.abs(self._trajectory.run.y) > CLEAR_OF_NOISE * trends.scale)
        if (lost := lost & seen[:, 1:]).any():  # What has yet to rise for the first time is no trace.
            self._follow_traces(equations, samples, lost, chosen, spans, oscillating)
        if equations.dense and len(chosen) > 1 and self.damped_since is None and not (oscillating and self.met_focus):
            self._follow_oscillations(equations, segment, chosen, spans, oscillating)

    def _follow_traces(
        self, equations: Equations, samples: Vector, lost: Mask, chosen: Indices, spans: Vector, oscillating: bool
    ) -> None:
        rates = np.array([growth_of_traces(equations, samples[:, k], lost[:, k]) for k in chosen])
        if oscillating:  # The samples fall on any phase, so only a clear mean counts.
            rates[:] = rates.mean(axis=0) - rates.std(axis=0) / np.sqrt(len(rates))
        for rate, span in zip(rates, spans):
            self._gains = np.maximum(self._gains + rate * span, 0.0)
            self.regrowing |= self._gains > _REGROWTH
        self.growing_now = rates[-1] > 0
        # What comes back by its own growth has come back from the integrator's error.
        for k in np.flatnonzero((lost[:, :-1] & ~lost[:, 1:]).any(axis=0)):
            back = lost[:, k] & ~lost[:, k + 1]
            self.regrowing |= back & (growth_of_traces(equations, samples[:, k + 1], lost[:, k]) > 0)

    def _follow_oscillations(
        self, equations: Equations, segment: Segment, chosen: Indices, spans: Vector, oscillating: bool
    ) -> None:
        present = np.ix_(*[self._trends.peaks > 0] * 2)
        for k, span in zip(chosen, spans):
            at = equations.linearise(segment.samples[:, k])
            jacobian, speed = to_dense(at.jacobian)[present], largest(ratio(at.change, self._trends.peaks))
            if not np.isfinite(jacobian).all() or (fastest := np.abs(jacobian.diagonal()).sum()) * span < 1:
                continue
            if oscillating and speed > _AT_A_FOCUS * fastest:
                continue
            modes = np.linalg.eigvals(jacobian)
            growing = (modes.real > _ROUNDING * np.abs(modes).max()) & (modes.imag != 0)
            self.met_focus |= bool((_AT_A_FOCUS * np.abs(modes[growing]) > speed).any())
            growth = (
                modes.real[growing & (np.abs(modes) * span > segment.steps) & (not oscillating)].max(initial=0) * span
            )
            self._unseen_growth = self._unseen_growth + growth if growth else 0.0
            if self._unseen_growth > _UNSEEN_GROWTH:
                self.damped_since = segment.end - (1 - GRID[k]) * segment.duration - span
                return


def _checkpoints(samples: Vector) -> Indices:
    """Choose the last sample, and others at even steps of the relative move."""
    moves = ratio(np.diff(samples, axis=1), np.maximum(np.abs(samples[:, 1:]), np.abs(samples[:, :-1])))
    way = np.r_[0.0, np.cumsum(moves.max(axis=0, initial=0))]
    stages = way // max(_BETWEEN_CHECKS, way[-1] / _MOST_CHECKS)
    return np.flatnonzero(np.r_[False, np.diff(stages)[:-1] > 0, True])
