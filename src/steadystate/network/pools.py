"""Balance equations in which no slow process hides beneath a fast one.

Species that fast reactions join form a pool. The pool's own balance, the sum of its members' rows of N, contains
only the slow reactions that fill and drain it. In floating point that sum is lost once the time scales are 10¹⁶
apart, and it is badly conditioned long before. Exact elimination, with the fastest reactions as pivots, recovers
it. The conservation laws are treated likewise, so that no small total hides beneath a large one.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from steadystate.arrays import Vector, largest
from steadystate.network.stoichiometry import Stoichiometry
from steadystate.numerics.elimination import Row, eliminate, uncover

T = TypeVar("T")

POOL_GAP = 5.0  # A sum of rows is a pool if its turnover is this many e-folds below that of its members.
_FRESH = 1.0  # Pools stay valid while no rate or amount moves by more e-folds than this.
_NOTHING = -1e9  # Stands for the logarithm of zero.


@dataclass(frozen=True)
class Basis:
    """One equation for each species: a pool's balance, a conservation law, or else the species' own balance."""

    pools: dict[int, dict[int, float]]  # The coefficient of each rate.
    laws: dict[int, Row]
    ln_weights: Vector
    subtracted: dict[int, dict[int, float]]  # The record of the elimination, in its order.
    _derived: dict[Hashable, Any] = field(default_factory=dict, compare=False, repr=False)

    def once(self, key: Hashable, work: Callable[[], T]) -> T:
        """Something that follows from the basis alone, such as its matrices, kept for as long as it serves."""
        if key not in self._derived:
            self._derived[key] = work()
        return self._derived[key]

    def members(self, pool: int) -> dict[int, float]:
        """The weight of each species in a pool. The species that the pool stands for has weight 1."""
        weights = {pool: 1.0}
        for i in reversed(self.subtracted):
            for k, multiple in self.subtracted[i].items() if i in weights else ():
                weights[k] = weights.get(k, 0.0) - multiple * weights[i]
        return {i: weight for i, weight in weights.items() if abs(weight) > 1e-14}


class Pools:
    """Finds the basis for given rates and amounts, and reuses a recent one while it is valid."""

    def __init__(self, stoichiometry: Stoichiometry, kept: int = 1) -> None:
        self.stoichiometry, self._kept = stoichiometry, kept
        self._ln_denominators = np.array([math.log(value) for value in stoichiometry.denominators])
        self._recent: list[Basis] = []  # The latest first.

    def at(self, ln_rates: Vector, ln_amounts: Vector) -> Basis:
        ln_weights = np.fmin(np.fmax(np.concatenate([ln_rates, ln_amounts]), _NOTHING), -_NOTHING)
        for k, basis in enumerate(self._recent):
            if largest(ln_weights - basis.ln_weights) <= _FRESH:
                self._recent.insert(0, self._recent.pop(k))
                return basis
        self._recent = [self._find(ln_weights), *self._recent][: self._kept]
        return self._recent[0]

    def _find(self, ln_weights: Vector) -> Basis:
        rows, reactions = self.stoichiometry.rows, self.stoichiometry.shape[1]
        speeds = (ln_weights[:reactions] - self._ln_denominators).tolist()
        hidden, dependent, record = uncover(rows, speeds, POOL_GAP)
        pools = {i: self.stoichiometry.real_row(row, divisor) for i, (row, divisor) in hidden.items()}
        laws = (step.row for step in eliminate(self.stoichiometry.laws, ln_weights[reactions:].tolist()))
        return Basis(pools, dict(zip(dependent, laws)), ln_weights, record)
