"""Beside a fold the imbalance has a small minimum, the ghost of two states that have merged. It is no zero."""

from collections.abc import Callable

from steadystate.arrays import EPSILON, Vector, largest

ROUNDED_ZERO = 8 * EPSILON  # A scaled residual this small cannot be told from 0.
# At a ghost the residual is about the square of the Newton step. With a step this short it would be below rounding.
_SHORT_STEP = 1e-10
# Kantorovich: a zero lies within two Newton steps if the Jacobian changes by less than half over one. At a ghost
# it changes by at least half.
_BENDING = 0.4

GHOST = "The balances nearly hold, but no zero lies there: it is the ghost of a fold, which the model only passes."


def is_ghost(residual: float, step: Vector, bend: Callable[[], Vector]) -> bool:
    """`step` is the Newton step d from x, and `bend` gives J(x)⁻¹ (J(x + d) − J(x)) d."""
    if residual <= ROUNDED_ZERO or largest(step) <= _SHORT_STEP:
        return False
    return not largest(bend()) <= _BENDING * largest(step)
