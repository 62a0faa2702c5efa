"""Bringing fast reactions and algebraic rules to rest while time stands still, and the pace that keeps them there."""

from typing import NamedTuple

import numpy as np

from steadystate.arrays import Vector, largest, ratio
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.structure import Pace
from steadystate.simulation.integrators.choice import SystemIntegrator
from steadystate.simulation.integrators.interface import EVEN, NOISE, Interval
from steadystate.simulation.scales import shortest_time, usual_scale

# How much faster than the others the fast processes are made. The path is then off by about the integrator's
# tolerance; the state at its end is refined and verified on the exact constraints.
_SEPARATION = 1e8
_AT_REST = 1e-9  # The move in the second half of an interval, as a share of each variable's peak.
_MOST_INTERVALS = 40
_NUDGE = 1e-3  # Off a first guess at which an algebraic rule has no slope, relative to the state.


class Relaxed(NamedTuple):
    y: Vector
    time: float  # How long it took at the fast processes' own rates.


def relaxed(equations: Equations, integrator: SystemIntegrator, y: Vector) -> Relaxed | None:
    """Let the fast processes alone run from y. Returns None if they do not come to rest."""
    fast = Equations(equations.system, equations.constants, pace=Pace(slow=0, fast=1))
    if not np.isfinite(fast.rates(y)).all():
        y = y + np.isin(fast.variables, fast.system.unknowns) * _NUDGE * (largest(y) or 1.0)
    absent, peaks = fast.absent(y), np.abs(y)
    duration, time, last_move = 100 * shortest_time(fast.linearise(y)), 0.0, 0.0
    for _ in range(_MOST_INTERVALS):
        scale = np.where(absent, 0.0, usual_scale(fast.linearise(y), peaks, duration))
        samples = integrator.integrate(fast, Interval(y, 0.0, duration, scale)).samples
        if samples is None:
            duration /= 10
            continue
        peaks = np.maximum(peaks, np.abs(samples).max(axis=1))
        moves = ratio(samples[:, -1] - samples[:, -EVEN // 2], peaks)
        last_move = time + duration if largest(ratio(samples[:, -1] - y, peaks)) > _NUDGE else last_move
        y, time = np.where(fast.is_species & (y >= 0), np.maximum(samples[:, -1], 0), samples[:, -1]), time + duration
        if largest(moves) <= _AT_REST and largest(fast.linearise(y).imbalances[np.abs(y) > _AT_REST * peaks]) < _NUDGE:
            return Relaxed(np.where(np.abs(y) < NOISE * peaks, 0.0, y), (last_move or time) / 100)
        duration *= 10
    return None


def pace_after(rest: Relaxed, equations: Equations) -> Pace:
    """Choose how much to speed up the fast processes, so that they stay at rest beside the slow ones."""
    slow = Equations(equations.system, equations.constants, moving=equations.moving, pace=Pace(slow=1, fast=0))
    if not slow.structure.alive.any() and not equations.moving.any():
        return Pace(1, 1)
    return Pace(1, 2 ** max(0, round(np.log2(_SEPARATION * rest.time / shortest_time(slow.linearise(rest.y))))))
