"""Whether a model goes on as it does now, while some variables shrink towards zero or grow without end.

Rate laws are sums and quotients of powers. Far enough from every constant in them, each process and each balance is
a plain power along the way. If the power at hand is still the power many decades on, and no switch flips, then no
scale lies hidden in between at which the model could turn.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Matrix, Vector
from steadystate.kinetics.general.equations import Equations

_FLAT = 0.005  # In decades: a size that changes by less than 1% over the whole way has the power 0.
_SAME_POWER = 0.05  # The share by which a power at hand may differ from the mean power along the way.
_UNDERFLOW = -200  # In decades: beneath this, a factor within a law may already have become 0.
_LEAST_DEPTH = 6


class Place(NamedTuple):
    equations: Equations
    y: Vector


Way = Callable[[float], Place]  # The place so many decades along.


def reach(way: Way, depth: float) -> float | None:
    """The most decades, up to `depth`, at which every rate is still a finite number."""
    while depth >= _LEAST_DEPTH:
        equations, y = way(depth)
        if np.isfinite(equations.linearise(y).gross).all():
            return depth
        depth /= 2
    return None


def same_switches(way: Way, depths: list[float]) -> bool:
    first, *others = (equations.truths(y) for equations, y in map(way, depths))
    return all(np.array_equal(first, truths) for truths in others)


def same_powers(way: Way, depth: float, balances: Matrix, *, slack: float = 0.0, constant_terms: bool = True) -> bool:
    """For every process, and the rows of `balances`. `slack` is the error of the way's slopes.

    Without `constant_terms`, a balance may pass from one power to a constant supply: that makes no second state.
    """
    gross = np.array([equations.linearise(y).gross for equations, y in map(way, (0.0, 1.0, depth))])
    counted = constant_terms | ~(np.abs(np.log10(gross[2] / gross[0])) <= _FLAT)
    near, next_decade, far = np.log10(np.c_[gross, (abs(balances) @ (gross * counted).T).T])
    power, change = next_decade - near, far - near
    steady = np.abs(change / depth - power) <= _SAME_POWER * np.abs(power) + slack
    gone = (far == -np.inf) & ~(near + power * depth > _UNDERFLOW)
    return bool(((np.abs(change) <= _FLAT) | steady | gone).all())
