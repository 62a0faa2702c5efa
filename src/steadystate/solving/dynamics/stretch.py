"""What an integrator is asked for, and what it gives back."""

from enum import Enum
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Vector

ABSOLUTE = 1e-13  # As a share of each variable's scale.
NOISE = 100 * ABSOLUTE  # A variable this close to zero has no reliable sign, and counts as positive.
EARLY = (1e-4, 1e-3, 1e-2, 2e-2, 4e-2)  # Samples that catch early peaks and pauses, as shares of the duration.
EVEN = 16  # Evenly spaced samples after those.
GRID = np.r_[EARLY, np.arange(1, EVEN + 1) / EVEN]
_INSIDE = 1e-12  # Time is kept this share of itself away from a break, where rounding could put it on either side.


class Accuracy(Enum):
    """The method, its relative tolerance, and the most steps between two samples."""

    USUAL = "bdf", 1e-8, 1500
    # Errors add up over thousands of periods. Adams' method has the higher order, but is not for stiff equations.
    PRECISE = "bdf", 1e-12, 20_000
    PRECISE_NOT_STIFF = "adams", 1e-12, 20_000


class Span(NamedTuple):
    """What to integrate. A variable with scale 0 stays at zero."""

    y: Vector
    time: float
    duration: float
    scale: Vector
    modes: Vector | None = None  # Of the switches. Those that are held are watched.


class Stretch(NamedTuple):
    samples: Vector | None  # A column for each share of the duration in GRID; None if the integrator gave up.
    steps: int
    flagged: int | None = None  # The first sample that lies in or after a step at whose end a held switch had flipped.


def without_noise(y: Vector, scale: Vector) -> Vector:
    return np.where(np.abs(y) < NOISE * binary(scale), np.abs(y), y)


def binary(scale: Vector) -> Vector:
    """Rounded down to powers of two, which scale a number without rounding it."""
    return np.ldexp(np.sign(scale), np.frexp(scale)[1] - 1)


def clock(span: Span) -> tuple[float, float]:
    """The earliest and the latest time at which the inputs are read."""
    end = span.time + span.duration
    margin = min(_INSIDE * end, span.duration / 2)
    return span.time + margin, end - margin
