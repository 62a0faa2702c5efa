"""What every integrator is asked for, and what it gives back."""

from enum import Enum
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from steadystate.arrays import Mask, Vector

Model = TypeVar("Model", contravariant=True)

ABSOLUTE = 1e-13  # The absolute tolerance, as a share of each variable's scale.
NOISE = 100 * ABSOLUTE  # A variable this close to zero has no reliable sign, and counts as positive.
EARLY = (1e-4, 1e-3, 1e-2, 2e-2, 4e-2)  # Samples that catch early peaks and pauses, as shares of the duration.
EVEN = 16  # Evenly spaced samples after those.
GRID = np.r_[EARLY, np.arange(1, EVEN + 1) / EVEN]
_INSIDE = 1e-12  # Time is kept this share of itself away from a break, where rounding could put it on either side.


class Accuracy(Enum):
    """The method, its relative tolerance, and the most steps between two samples."""

    USUAL = "bdf", 1e-8, 1500
    CLOSER = "bdf", 1e-10, 5000
    # Errors add up over thousands of periods. Adams' method has the higher order, but is not for stiff equations.
    PRECISE = "bdf", 1e-12, 20_000
    PRECISE_NOT_STIFF = "adams", 1e-12, 20_000


class Interval(NamedTuple):
    """What to integrate. Errors are measured against each variable's `scale`, and one with scale 0 stays at zero."""

    y: Vector
    time: float
    duration: float
    scale: Vector
    modes: Vector | None = None  # Of the switches. Those that are held are watched.
    margins: Vector | None = None  # For each switch, how close its two sides are when it is near to flipping.


class ErrorGrowth(NamedTuple):
    """What an integrator that carries its global error along has seen between the samples."""

    end: float  # The time at which it stopped.
    peaks: Vector  # The largest size of each variable.
    largest: float  # Of the relative global error.
    at_end: float  # The same in the end.
    beside_the_way: float  # The same over the way that was still to go, at the steps in which the error grew.
    damped_growth: bool  # Whether some step was too long for a mode that grows, and so damped it.


class Integration(NamedTuple):
    """The course of the variables over an interval."""

    samples: Vector | None  # A column for each share of the duration in GRID; None if the integrator gave up.
    steps: int
    flagged: int | None = None  # The first sample that lies in or after a step at whose end a held switch had flipped.
    errors: ErrorGrowth | None = None
    near: Mask | None = None  # For each sample, whether a step since the last has ended with a switch near to flipping.


class Integrator(Protocol[Model]):
    """A method that is set up for one compiled model, and serves it at any values of its constants."""

    def integrate(self, equations: Model, interval: Interval) -> Integration: ...


def without_noise(y: Vector, scale: Vector) -> Vector:
    """Make positive what is too close to zero to have a sign."""
    return np.where(np.abs(y) < NOISE * binary(scale), np.abs(y), y)


def binary(scale: Vector) -> Vector:
    """Round down to powers of two, which scale a number without rounding it."""
    return np.ldexp(np.sign(scale), np.frexp(scale)[1] - 1)


def clock(interval: Interval) -> tuple[float, float]:
    """Return the earliest and the latest time at which the inputs are read."""
    end = interval.time + interval.duration
    margin = min(_INSIDE * end, interval.duration / 2)
    return interval.time + margin, end - margin
