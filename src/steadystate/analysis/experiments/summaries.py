"""Summaries of many outcomes: quantiles, counts of warnings, and Sobol indices."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from steadystate.arrays import Vector

NO_EFFECT = 1e-6  # A relative change that solves at the usual tolerance do not resolve.

_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_RESAMPLES = 400  # That leaves ten beyond each end of a 95% interval.
_MOST_WARNINGS = 20  # Different ones. Those that quote a number could be as many as the conditions.


def quantiles(values: Sequence[float] | Vector) -> tuple[float, float, float, float, float]:
    """Return the quantiles at 5, 25, 50, 75 and 95%. Those of no values are NaN."""
    q05, q25, median, q75, q95 = np.quantile(values, _QUANTILES).tolist() if len(values) else [np.nan] * 5
    return q05, q25, median, q75, q95


class Warnings:
    """Collects the warnings of many conditions."""

    def __init__(self, known: Iterable[str] = ()) -> None:
        self._known, self._counts = tuple(known), Counter[str]()
        self._total = self._more = 0

    def add(self, warnings: Iterable[str]) -> None:
        self._total += 1
        for warning in warnings:
            if warning in self._counts or len(self._counts) < _MOST_WARNINGS + len(self._known):
                self._counts[warning] += 1
            else:
                self._more += 1

    def worded(self, what: str) -> list[str]:
        """List each once, with the number of conditions that have it. `what` is the word for those."""
        counted = [
            warning if count == self._total else f"In {count:,} of {self._total:,} {what}: {warning}"
            for warning, count in self._counts.items()
            if warning not in self._known
        ]
        return [*self._known, *counted, *([f"There were {self._more:,} more warnings."] if self._more else [])]


def sobol_indices(values: Vector, seed: int) -> tuple[Vector, Vector, Vector]:
    """Estimate the indices of one output, and the ends of their 95% bootstrap intervals.

    `values` has a row for each of Saltelli's matrices: A, B, and then A with each column from B.
    Each result has the first-order indices in one row, and the total ones in another.
    """
    from scipy import stats

    count = values.shape[1]
    values = values / np.abs(values).max()  # Their squares must stay in the range of a float.

    def estimate(part: Vector) -> Vector:
        outputs = {"f_A": part[None, 0].copy(), "f_B": part[None, 1].copy(), "f_AB": part[2:, None].copy()}
        found = stats.sobol_indices(func=outputs, n=count)
        return np.reshape([found.first_order, found.total_order], (2, -1))

    # SciPy's own bootstrap takes no seed, and its cost grows with the square of the draws.
    generator = np.random.default_rng(seed)
    resampled = [estimate(values[:, generator.integers(count, size=count)]) for _ in range(_RESAMPLES)]
    low, high = np.quantile(resampled, (0.025, 0.975), axis=0)
    return estimate(values), low, high
