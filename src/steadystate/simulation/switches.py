"""Finding the first flip of a held switch within an interval, by integrating ever shorter parts of it again.

An integrator flags a flip that lasts to the end of a step. A switch may also flip and flip back within one step, so
each close approach of its two sides is looked into.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Mask, Vector, largest, ratio
from steadystate.simulation.integrators.interface import GRID, Integration, Interval

_MOST_ZOOMS = 16
# Two samples this close, in time and in each variable, are joined by a line to within the integrator's tolerance.
_STRAIGHT = 1e-4
_OFF_THE_LINE = 1e-7  # What errors of integration explain of a distance from that line.
_BISECTIONS = 24  # The point then lies past the flip by about 1e-11 of the state: clear of rounding, and harmless.
NEAR = 0.05  # The share of their size within which the two sides of a switch are near each other.
_OVERSHOOT = 3.0  # Between samples, a gap may close by this many times its change from one sample to the next.
_LEVEL = 1e-6  # In margins: a change of the gap that errors of integration explain.


class Progress(NamedTuple):
    """How far an interval can be trusted. Unless `flipped`, the flip was not found again and lies a little further."""

    samples: Vector
    elapsed: float
    flipped: bool


def looked_into(
    interval: Interval,
    integrate: Callable[[Interval], Integration],
    gaps_at: Callable[[Vector, float], Vector],
    after_flip: bool,
    zooms: int = _MOST_ZOOMS,
) -> Integration:
    """Integrate an interval, and each close approach in it again. A flip found there is flagged in the whole."""
    integrated = integrate(interval)
    if (
        integrated.samples is None
        or interval.margins is None
        or not (zooms and (watched := interval.margins > 0).any())
    ):
        return integrated
    points, offsets = np.c_[interval.y, integrated.samples], np.r_[0.0, GRID * interval.duration]
    clear = len(GRID) if integrated.flagged is None else integrated.flagged
    gaps = np.array([gaps_at(points[:, k], interval.time + offsets[k]) for k in range(clear + 1)])
    for k in _close_approaches(gaps[:, watched] / interval.margins[watched], integrated.near, after_flip):
        part = interval._replace(y=points[:, k], time=interval.time + offsets[k], duration=offsets[k + 1] - offsets[k])
        if looked_into(part, integrate, gaps_at, after_flip and not k, zooms - 1).flagged is not None:
            return integrated._replace(flagged=k)
    return integrated


def _close_approaches(gaps: Vector, near: Mask | None, after_flip: bool) -> list[int]:
    """List the samples after which a switch may flip unseen. `gaps` has a row for each, in units of the margins."""
    sizes, changes = np.abs(gaps), np.diff(np.abs(gaps), axis=0)
    closing, opening = np.pad(-changes, ((1, 0), (0, 0))), np.pad(changes, ((0, 1), (0, 0)))
    reach = np.maximum(closing, opening)
    lowest = np.count_nonzero((closing > 0) & (opening >= 0) & (reach > _LEVEL) & (sizes < _OVERSHOOT * reach), 1) > 0
    suspect = lowest[:-1] | lowest[1:]
    if near is not None:  # A step was near, although the samples on both sides are not.
        apart = sizes.min(axis=1) > 2
        apart[0] |= not after_flip  # No sample before the start shows whether the gap is closing there.
        suspect |= near[: len(suspect)] & apart[:-1] & apart[1:]
    return np.flatnonzero(suspect).tolist()


def up_to_flip(
    interval: Interval,
    integrated: Integration,
    integrate: Callable[[Interval], Integration],
    has_flipped: Callable[[Vector, float], bool],
) -> Progress:
    """Cut a flagged interval off just after its first flip. `has_flipped` takes a state and its time."""
    kept, elapsed = [interval.y[:, None]], 0.0
    for _ in range(_MOST_ZOOMS):
        assert integrated.samples is not None
        points, offsets = np.c_[interval.y, integrated.samples], np.r_[0.0, GRID * interval.duration]
        if integrated.flagged is None:
            return Progress(np.hstack([*kept, integrated.samples]), elapsed + interval.duration, False)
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
        if (integrated := integrate(interval)).samples is None:
            break
        if end == seen and _is_straight(interval, integrated.samples, points[:, end]):
            share = _first_share(interval, points[:, end], has_flipped)
            kept.append((interval.y + share * (points[:, end] - interval.y))[:, None])
            return Progress(np.hstack(kept), elapsed + share * interval.duration, True)
        if integrated.flagged is None and seen > end:  # Nothing lay before it, so the flip is the one that was seen.
            kept.append(integrated.samples)
            elapsed += interval.duration
            duration = offsets[seen] - offsets[end]
            interval = interval._replace(
                y=integrated.samples[:, -1], time=interval.time + interval.duration, duration=duration
            )
            integrated = integrate(interval)
            if integrated.samples is None:
                break
    return Progress(np.hstack(kept), elapsed, False)


def _is_straight(interval: Interval, samples: Vector, end: Vector) -> bool:
    """Tell whether the line from the start of an interval to `end` is its course. Both may lie beside a low peak."""
    sizes, move = np.maximum(np.abs(interval.y), interval.scale), end - interval.y
    off = np.abs(samples - interval.y[:, None] - np.outer(move, GRID)).max(axis=1)
    return largest(ratio(move, sizes)) <= _STRAIGHT and bool((off <= _OFF_THE_LINE * sizes + np.abs(move) / 100).all())


def _first_share(interval: Interval, end: Vector, has_flipped: Callable[[Vector, float], bool]) -> float:
    low, high = 0.0, 1.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if has_flipped(interval.y + middle * (end - interval.y), interval.time + middle * interval.duration):
            high = middle
        else:
            low = middle
    return high
