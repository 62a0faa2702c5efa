"""At a saturated sink the imbalance fades as a variable grows, until rounding makes it 0. That is no steady state."""

import numpy as np

from steadystate.arrays import Vector
from steadystate.kinetics.general.rates import Rates
from steadystate.verification.thresholds import NO_SLOPE, VISIBLE_IMBALANCE

_SHRINKINGS = 10.0 ** -np.array([0.3, 0.6, 1, 2, 4, 8, 16, 32, 64])  # The shares of a value at which it is tried.


def saturated(equations: Rates, y: Vector, own_elasticities: Vector) -> list[int]:
    """Find the variables whose balance holds only because their effect on it is below rounding.

    Such a variable has no slope left, here or further on. Further back, where it has one, its balance still pushes
    it onwards.
    """
    return [i for i in (own_elasticities <= NO_SLOPE).nonzero()[0].tolist() if _pushed_onwards(equations, y, i)]


def _pushed_onwards(equations: Rates, y: Vector, i: int) -> bool:
    truths, smaller, larger = equations.truths(y), y.copy(), y.copy()
    larger[i] *= 2
    if equations.linearise(larger).imbalances[i] > VISIBLE_IMBALANCE:
        return False  # Its slope is zero only at this point.
    for share in _SHRINKINGS:
        smaller[i] = share * y[i]
        if not np.array_equal(equations.truths(smaller), truths):
            return False  # A switch makes it truly flat.
        there = equations.linearise(smaller)
        if there.imbalances[i] > VISIBLE_IMBALANCE:
            return bool(there.change[i] * y[i] > 0)
    return False
