"""A closed orbit as piecewise polynomials over one period, on a mesh that follows its shape.

The nodes in each interval are those of Radau's method. Unlike Gauss's, it damps the stiff modes as the model does,
so that their Floquet multipliers come out as 0 and not as 1.
"""

from collections.abc import Callable
from math import factorial
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Vector

STAGES = 4
# The left end of an interval, and the zeros of P₄ − P₃ moved to (0, 1].
_PLACES = np.r_[0.0, (1 + np.sort(np.polynomial.legendre.legroots([0] * (STAGES - 1) + [-1, 1])).astype(float)) / 2]
_TO_POWERS = np.linalg.inv(np.vander(_PLACES, increasing=True))
# From the values at the left end and the nodes to the derivatives at the nodes.
DERIVATIVE = (np.vander(_PLACES[1:], STAGES, increasing=True) * np.arange(1, STAGES + 1)) @ _TO_POWERS[1:]
QUADRATURE = np.linalg.inv(DERIVATIVE[:, 1:])[-1]  # The weight of each node in an integral over its interval.

_ERROR_CONSTANT = 0.005 / factorial(STAGES + 1)  # The largest |Π (t − node)|, over the factorial of Taylor's rest.
_TOLERANCE = 2e-6  # The error of interpolation, as a share of each variable's swing, or of its value if that is less.
_FEWEST_INTERVALS, _MOST_INTERVALS = 12, 600
_EVEN_PART = 0.1  # The share of the intervals that is spread evenly in time, whatever the shape.
_STILL = 1e-6  # A variable that swings by less than this share of its size takes no part in the motion.
_SAMPLES = 12  # In each interval, for the extremes.


class Orbit(NamedTuple):
    edges: Vector  # Of the intervals, from 0 to 1.
    values: Vector  # By interval, node and variable. The last node of an interval is its right end.
    period: float

    @classmethod
    def through(cls, curve: Callable[[Vector], Vector], edges: Vector, period: float) -> "Orbit":
        """`curve` gives a row of variables for each share of the period."""
        times = edges[:-1, None] + np.diff(edges)[:, None] * _PLACES[1:]
        return cls(edges, curve(times.ravel()).reshape(*times.shape, -1), period)

    @property
    def points(self) -> Vector:
        """A row for each node."""
        return self.values.reshape(-1, self.values.shape[-1])

    @property
    def sizes(self) -> Vector:
        peaks = np.abs(self.points).max(axis=0)
        return np.where(peaks > 0, peaks, 1.0)

    @property
    def swings(self) -> Vector:
        return np.maximum(np.ptp(self.points, axis=0), _STILL * self.sizes)

    def at(self, times: Vector) -> Vector:
        place = np.clip(np.searchsorted(self.edges, times) - 1, 0, len(self.values) - 1)
        shares = (times - self.edges[place]) / np.diff(self.edges)[place]
        weights = np.vander(shares, STAGES + 1, increasing=True) @ _TO_POWERS
        return np.einsum("tk,tkv->tv", weights, with_left_ends(self.values)[place])

    def samples(self) -> Vector:
        """Points close enough together to show the extremes."""
        return self.at(_divided(self.edges, _SAMPLES))

    def on(self, edges: Vector) -> "Orbit":
        return Orbit.through(self.at, edges, self.period)

    def halved(self) -> "Orbit":
        return self.on(_divided(self.edges, 2))

    def better_edges(self) -> Vector:
        """A mesh on which each interval has about the tolerated error, judged by the jumps of the last derivative."""
        lengths = np.diff(self.edges)
        positive = (self.points > _STILL**4 * self.sizes).all(axis=0)
        shapes = np.concatenate([self.values / self.swings, np.log(self.values[..., positive])], axis=-1)
        last = factorial(STAGES) * (_TO_POWERS[-1] @ with_left_ends(shapes)) / lengths[:, None] ** STAGES
        jumps = np.abs(last - np.roll(last, 1, axis=0)).max(axis=1) * 2 / (lengths + np.roll(lengths, 1))
        density = (_ERROR_CONSTANT * (jumps + np.roll(jumps, -1)) / 2 / _TOLERANCE) ** (1 / (STAGES + 1))
        needed = np.r_[0, np.cumsum((density + _EVEN_PART * max(density @ lengths, 1)) * lengths)]
        count = int(np.clip(np.ceil(needed[-1]), _FEWEST_INTERVALS, _MOST_INTERVALS))
        return np.interp(np.linspace(0, needed[-1], count + 1), needed, self.edges)


def with_left_ends(values: Vector) -> Vector:
    """Put before the nodes of each interval the last one of the interval before it."""
    return np.concatenate([np.roll(values[:, -1:], 1, axis=0), values], axis=1)


def _divided(edges: Vector, parts: int) -> Vector:
    return np.interp(np.arange((len(edges) - 1) * parts + 1) / parts, np.arange(len(edges)), edges)
