"""What verification finds at a point, and the one rule that calls it a steady state."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from steadystate.arrays import Vector, largest


@dataclass(frozen=True)
class Evidence:
    """Every measure is free of units."""

    imbalances: Vector  # For each variable, |production − consumption| / (production + consumption).
    pool_imbalance: float  # The same for pools, which shows a slow leak beneath fast reactions.
    drift: float  # |L a − l0| / (|L| a), for the worst conservation law.
    distance: float | None  # The largest relative change in the remaining Newton step.
    explain: Callable[[], str] = field(repr=False)  # Names the worst offender, and the reactions behind it.

    @property
    def imbalance(self) -> float:
        return largest(self.imbalances)

    @property
    def attained(self) -> float:
        """The smallest tolerance that accepts the point."""
        distance = self.distance or 0.0
        return max(self.imbalance, self.pool_imbalance, self.drift, distance * distance)

    def accepts(self, tol: float) -> bool:
        return self.attained <= tol

    def shortfall(self, tol: float) -> str:
        """Why the point is not accepted."""
        if max(self.imbalance, self.pool_imbalance, self.drift) > tol:
            text = self.explain()
        else:
            text = "The balances hold, but the remaining Newton step shows no steady state close by."
        if self.attained <= 1e-6:
            enough = 10.0 ** math.ceil(math.log10(self.attained))
            text += f" The solve reached {self.attained:.1e}, not {tol:g}; --tol {enough:g} would accept it."
        return text


@dataclass(frozen=True)
class Finding:
    """How a route ended. Whether it ended at a steady state is for `evidence` to say."""

    point: Vector
    evidence: Evidence
    failure: str = "stalled"  # The status if the point is not accepted.
    cause: str = ""
    reached_by: str = "direct"
    stable: bool | None = None
    isolated: bool | None = None
    remark: str = ""
    refuted: bool = False  # The route knows that the model does not stay here, however good the balances are.

    def accepted(self, tol: float) -> bool:
        return not self.refuted and self.evidence.accepts(tol)
