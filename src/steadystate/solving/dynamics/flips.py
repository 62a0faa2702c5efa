"""Locating the first flip of a held switch within a stretch, by integrating ever shorter parts of it again."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Vector, largest, ratio
from steadystate.solving.dynamics.integrator import GRID, Span, Stretch

_MOST_ZOOMS = 16
# Two samples this close, in time and in each variable, are joined by a line to within the integrator's tolerance.
_STRAIGHT = 1e-4
_BISECTIONS = 24  # The point then lies past the flip by about 1e-11 of the state: clear of rounding, and harmless.


class Progress(NamedTuple):
    """How far a stretch can be trusted. Unless `flipped`, the flip was not found again and lies a little further."""

    samples: Vector
    elapsed: float
    steps: int
    flipped: bool


def up_to_flip(
    span: Span, stretch: Stretch, run: Callable[[Span], Stretch], has_flipped: Callable[[Vector, float], bool]
) -> Progress:
    """`has_flipped` takes a state and its time."""
    kept, elapsed, steps = [span.y[:, None]], 0.0, stretch.steps
    for _ in range(_MOST_ZOOMS):
        assert stretch.samples is not None
        points, offsets = np.c_[span.y, stretch.samples], np.r_[0.0, GRID * span.duration]
        if stretch.flagged is None:
            return Progress(np.hstack([*kept, stretch.samples]), elapsed + span.duration, steps, False)
        # The flagged step may reach over many samples, and a switch may flip back before the next one.
        clear = stretch.flagged
        seen = next((k for k in range(clear + 1, len(offsets)) if has_flipped(points[:, k], span.time + offsets[k])), 0)
        end = min(clear + 2, len(GRID)) if not seen else seen if seen - clear <= 2 else seen - 1
        kept.append(points[:, : clear + 1])
        elapsed += offsets[clear]
        span = span._replace(
            y=points[:, clear], time=span.time + offsets[clear], duration=offsets[end] - offsets[clear]
        )
        move = largest(ratio(points[:, end] - span.y, np.maximum(np.abs(span.y), span.scale)))
        if end == seen and move <= _STRAIGHT:
            share = _first_share(span, points[:, end], has_flipped)
            kept.append((span.y + share * (points[:, end] - span.y))[:, None])
            return Progress(np.hstack(kept), elapsed + share * span.duration, steps, True)
        stretch = run(span)
        steps += stretch.steps
        if stretch.samples is None:
            break
        if stretch.flagged is None and seen > end:  # Nothing lay before it, so the flip is the one that was seen.
            kept.append(stretch.samples)
            elapsed += span.duration
            duration = offsets[seen] - offsets[end]
            span = span._replace(y=stretch.samples[:, -1], time=span.time + span.duration, duration=duration)
            stretch = run(span)
            steps += stretch.steps
            if stretch.samples is None:
                break
    return Progress(np.hstack(kept), elapsed, steps, False)


def _first_share(span: Span, end: Vector, has_flipped: Callable[[Vector, float], bool]) -> float:
    low, high = 0.0, 1.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if has_flipped(span.y + middle * (end - span.y), span.time + middle * span.duration):
            high = middle
        else:
            low = middle
    return high
