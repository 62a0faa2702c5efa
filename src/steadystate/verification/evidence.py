"""What verification finds at a point, and the one rule that calls it a steady state."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from steadystate.arrays import Vector, largest

# Rounding has been seen to leave this much, with very large coefficients. A point this good is a steady state in
# all but the tolerance, so a route stops there, and the message may advise a looser one.
ROUNDING_FLOOR = 1e-6


def smallest_tolerance(balance: float, distance: float) -> float:
    """That accepts a point, from the worst of its balances and totals, and the remaining Newton step."""
    return max(balance, distance * distance)


@dataclass(frozen=True)
class Evidence:
    """Every measure is free of units."""

    imbalances: Vector  # For each variable, |production − consumption| / (production + consumption).
    pool_imbalance: float  # The same for pools, which shows a slow leak beneath fast reactions.
    drift: float  # |L a − l0| / (|L| a), for the worst conservation law.
    distance: float | None  # The largest relative change in the remaining Newton step.
    explain: Callable[[], str] = field(repr=False)  # Names the worst offender, and the reactions behind it.
    doubt: str = ""  # Why the point may be no zero, however small its imbalance. No tolerance accepts it then.
    imbalance: float = field(init=False)  # The largest.
    balance: float = field(init=False)  # The worst of the balances and totals.
    attained: float = field(init=False)  # The smallest tolerance that accepts the point.

    def __post_init__(self) -> None:
        imbalance = largest(self.imbalances)
        balance = max(imbalance, self.pool_imbalance, self.drift)
        attained = math.inf if self.doubt else smallest_tolerance(balance, self.distance or 0.0)
        vars(self).update(imbalance=imbalance, balance=balance, attained=attained)

    def accepts(self, tol: float) -> bool:
        return self.attained <= tol

    def shortfall(self, tol: float) -> str:
        """Why the point is not accepted."""
        if self.balance > tol:
            text = self.explain()
        else:
            text = self.doubt or "The balances hold, but the remaining Newton step shows no steady state close by."
        if self.attained <= ROUNDING_FLOOR and self.distance is not None:
            enough = 10.0 ** math.ceil(math.log10(self.attained))
            text += f" The solve reached {self.attained:.1e}, not {tol:g}; --tol {enough:g} would accept it."
        return text
