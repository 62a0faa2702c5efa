"""Locating the first flip of a held switch within an interval, by integrating ever shorter parts of it again."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Vector, largest, ratio
from steadystate.simulation.integrators.interface import GRID, Integration, Interval

_MOST_ZOOMS = 16
# Two samples this close, in time and in each variable, are joined by a line to within the integrator's tolerance.
_STRAIGHT = 1e-4
_BISECTIONS = 24  # The point then lies past the flip by about 1e-11 of the state: clear of rounding, and harmless.


class Progress(NamedTuple):
    """How far an interval can be trusted. Unless `flipped`, the flip was not found again and lies a little further."""

    samples: Vector
    elapsed: float
    steps: int
    flipped: bool


def up_to_flip(
    interval: Interval,
    integrated: Integration,
    integrate: Callable[[Interval], Integration],
    has_flipped: Callable[[Vector, float], bool],
) -> Progress:
    """Cut a flagged interval off just after its first flip. `has_flipped` takes a state and its time."""
    kept, elapsed, steps = [interval.y[:, None]], 0.0, integrated.steps
    for _ in range(_MOST_ZOOMS):
        assert integrated.samples is not None
        points, offsets = np.c_[interval.y, integrated.samples], np.r_[0.0, GRID * interval.duration]
        if integrated.flagged is None:
            return Progress(np.hstack([*kept, integrated.samples]), elapsed + interval.duration, steps, False)
        # The flagged step may reach over many samples, and a switch may flip back before the next one.
        clear = integrated.flagged
        seen = next(
            (k for k in range(clear + 1, len(offsets)) if has_flipped(points[:, k], interval.time + offsets[k])), 0
        )
        end = min(clear + 2, len(GRID)) if not seen else seen if seen - clear <= 2 else seen - 1
        kept.append(points[:, : clear + 1])
        elapsed += offsets[clear]
        interval = interval._replace(
            y=points[:, clear], time=interval.time + offsets[clear], duration=offsets[end] - offsets[clear]
        )
        move = largest(ratio(points[:, end] - interval.y, np.maximum(np.abs(interval.y), interval.scale)))
        if end == seen and move <= _STRAIGHT:
            share = _first_share(interval, points[:, end], has_flipped)
            kept.append((interval.y + share * (points[:, end] - interval.y))[:, None])
            return Progress(np.hstack(kept), elapsed + share * interval.duration, steps, True)
        integrated = integrate(interval)
        steps += integrated.steps
        if integrated.samples is None:
            break
        if integrated.flagged is None and seen > end:  # Nothing lay before it, so the flip is the one that was seen.
            kept.append(integrated.samples)
            elapsed += interval.duration
            duration = offsets[seen] - offsets[end]
            interval = interval._replace(
                y=integrated.samples[:, -1], time=interval.time + interval.duration, duration=duration
            )
            integrated = integrate(interval)
            steps += integrated.steps
            if integrated.samples is None:
                break
    return Progress(np.hstack(kept), elapsed, steps, False)


def _first_share(interval: Interval, end: Vector, has_flipped: Callable[[Vector, float], bool]) -> float:
    low, high = 0.0, 1.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if has_flipped(interval.y + middle * (end - interval.y), interval.time + middle * interval.duration):
            high = middle
        else:
            low = middle
    return high
