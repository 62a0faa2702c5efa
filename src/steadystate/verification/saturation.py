"""At a saturated sink the imbalance fades as a variable grows, until rounding makes it 0. That is no steady state."""

import numpy as np

from steadystate.arrays import Vector
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.linearisation import Linearisation

_NO_SLOPE = 1e-10  # An elasticity below this may be rounding.
_SHRINKINGS = 10.0 ** -np.array([0.3, 0.6, 1, 2, 4, 8, 16, 32, 64])
_VISIBLE = 1e-12  # An imbalance that rounding does not explain.


def saturated(equations: Equations, at: Linearisation) -> list[int]:
    """The variables whose balance holds only because their effect on it is below rounding.

    Such a variable has no slope left, here or further on. Further back, where it has one, its balance still pushes
    it onwards.
    """
    y, slopes = at.y, at.speeds * np.abs(at.y)
    suspects = ((y != 0) & (slopes <= _NO_SLOPE * at.turnover) & equations.acts_on_itself).nonzero()[0]
    return [i for i in suspects.tolist() if _pushed_onwards(equations, y, i)]


def _pushed_onwards(equations: Equations, y: Vector, i: int) -> bool:
    truths, smaller, larger = equations.truths(y), y.copy(), y.copy()
    larger[i] *= 2
    if equations.linearise(larger).imbalances[i] > _VISIBLE:
        return False  # Its slope is zero only at this point.
    for share in _SHRINKINGS:
        smaller[i] = share * y[i]
        if not np.array_equal(equations.truths(smaller), truths):
            return False  # A switch makes it truly flat.
        there = equations.linearise(smaller)
        if there.imbalances[i] > _VISIBLE:
            return bool(there.change[i] * y[i] > 0)
    return False
