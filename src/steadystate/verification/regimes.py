"""Whether a model goes on as it does now, while some variables shrink towards zero or grow without end.

Rate laws are sums and quotients of powers. Far enough from every constant in them, each process and each balance is
a plain power along the way. If the power at hand is still the power many decades on, and no switch flips, then no
scale lies hidden in between at which the model could turn.
"""

from collections.abc import Callable

import numpy as np

from steadystate.arrays import Matrix, Vector
from steadystate.kinetics.general.rates import Rates
from steadystate.verification import thresholds

Way = Callable[[float], tuple[Rates, Vector]]  # The equations and the state, so many decades along.


def finite_depth(way: Way, depth: float) -> float | None:
    """Find the most decades, up to `depth`, at which every rate is still a finite number."""
    while depth >= thresholds.FEWEST_DECADES:
        equations, y = way(depth)
        if np.isfinite(equations.linearise(y).gross).all():
            return depth
        depth /= 2
    return None


def same_switches(way: Way, depths: list[float]) -> bool:
    first, *others = (equations.truths(y) for equations, y in map(way, depths))
    return all(np.array_equal(first, truths) for truths in others)


def same_powers(way: Way, depth: float, balances: Matrix, *, slack: float = 0.0, constant_terms: bool = True) -> bool:
    """Tell whether every process, and each row of `balances`, is one power all the way, to within `slack`.

    Without `constant_terms`, a balance may pass from one power to a constant supply: that makes no second state.
    """
    gross = np.array([equations.linearise(y).gross for equations, y in map(way, (0.0, 1.0, depth))])
    counted = constant_terms | ~(np.abs(np.log10(gross[2] / gross[0])) <= thresholds.FLAT)
    near, next_decade, far = np.log10(np.c_[gross, (abs(balances) @ (gross * counted).T).T])
    power, change = next_decade - near, far - near
    steady = np.abs(change / depth - power) <= thresholds.SAME_POWER * np.abs(power) + slack
    gone = (far == -np.inf) & ~(near + power * depth > thresholds.UNDERFLOW)
    return bool(((np.abs(change) <= thresholds.FLAT) | steady | gone).all())
