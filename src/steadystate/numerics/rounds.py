"""Sparse Gaussian elimination in rounds of diagonal pivots that do not touch each other.

The pattern is worked out once. A round is then a few whole-array operations, however many pivots it has. It stops
where pivots become dear, and leaves the rest to dense arithmetic.
"""

from copy import copy
from typing import NamedTuple

import numpy as np
from scipy import sparse

from steadystate import deadline
from steadystate.arrays import Indices, Mask, Matrix, Vector

_CHEAPEST, _DEAREST, _DEARER = 40.0, 2000.0, 1.3  # The multiplications that a pivot may cost, and their rise by round.
_SPARING = 1e-3  # The share of all rows below which a round is not worth its overhead.
_PIVOT = 0.02  # The least share of the largest entry in its row. It leaves room for the values to change.
_PASSES = 3


class Entries(NamedTuple):
    rows: Indices
    columns: Indices
    slots: Indices  # Where each value is kept.

    def where(self, chosen: Mask | Indices) -> "Entries":
        return Entries(self.rows[chosen], self.columns[chosen], self.slots[chosen])


class Round:
    """The pivots, their columns of L (`lower`, by column) and their rows of U (`upper`, by row).

    The slots `targets` lose sums of products. The pattern `products` has a row for each, and a column for each entry of
    `upper`; `left` has the position in `lower` that goes with each product.
    """

    def __init__(
        self, entries: tuple[Entries, Entries, Entries], targets: Indices, products: Matrix, left: Indices
    ) -> None:
        self.pivots, self._lower, self._upper = entries
        self._targets, self._products, self._left = targets, products, left
        self._heights = np.bincount(self._lower.columns, minlength=self.pivots.rows[-1] + 1)[self.pivots.rows]

    def eliminate(self, values: Vector) -> tuple[Vector, Vector, Vector]:
        """Update the values in place. Returns those of the pivots, of L and of U."""
        pivots, lower, upper = (values.take(part.slots) for part in (self.pivots, self._lower, self._upper))
        lower /= pivots.repeat(self._heights)
        products = with_values(self._products, lower.take(self._left))
        np.subtract.at(values, self._targets, products @ upper)
        return pivots, lower, upper

    def patterns(self, position: Indices) -> tuple[Matrix, Matrix]:
        """Of L and U, over the rows that come later. `position` is each row's place in the order of elimination."""
        first, count = int(position[self.pivots.rows[0]]), len(self.pivots.rows)
        places, width = position - first, len(position) - first - count
        below = pattern(places[self._lower.columns], places[self._lower.rows] - count, (count, width))
        return below.T, pattern(places[self._upper.rows], places[self._upper.columns] - count, (count, width))


def pattern(rows: Indices, columns: Indices, shape: tuple[int, int]) -> Matrix:
    """A CSR matrix whose entries are in the given order. The rows must be sorted."""
    starts = np.append(0, np.bincount(rows, minlength=shape[0]).cumsum()).astype(np.int32)
    return sparse.csr_array((np.broadcast_to(0.0, len(rows)), columns.astype(np.int32), starts), shape)


def with_values(matrix: Matrix, values: Vector) -> Matrix:
    """Another matrix on the same pattern, which is not checked again."""
    other = copy(matrix)
    other.data = values
    return other


def plan(matrix: Matrix, allowed: Mask) -> tuple[list[Round], Entries, int]:
    """The rounds that suit the values of a CSC matrix, the entries that they leave, and the number of slots.

    The first slots are the matrix's own.
    """
    size, values = matrix.shape[0], matrix.data.copy()
    columns = np.repeat(np.arange(size), np.diff(matrix.indptr))
    entries = Entries(matrix.indices.astype(np.intp), columns, np.arange(matrix.nnz))
    rounds, limit, ties = [], _CHEAPEST, np.random.default_rng(0).random(size)
    while True:
        deadline.check()
        chosen = _apart(entries, allowed & _heavy(entries, values, size), limit, ties)
        if np.count_nonzero(chosen) > _SPARING * size:
            found, entries, slots = _eliminated(entries, chosen, len(values))
            values = np.append(values, np.zeros(slots - len(values)))
            found.eliminate(values)
            rounds.append(found)
        elif limit == _DEAREST:
            return rounds, entries, len(values)
        limit = min(limit * _DEARER, _DEAREST)


def _heavy(entries: Entries, values: Vector, size: int) -> Mask:
    sizes, tops, diagonal = np.abs(values[entries.slots]), np.zeros(size), np.zeros(size)
    np.maximum.at(tops, entries.rows, sizes)
    on_diagonal = entries.rows == entries.columns
    diagonal[entries.rows[on_diagonal]] = sizes[on_diagonal]
    return diagonal > _PIVOT * tops


def _apart(entries: Entries, allowed: Mask, limit: float, ties: Vector) -> Mask:
    """Cheap pivots, no two of which share an entry. Of two neighbours the cheaper one goes first."""
    size, (rows, columns, _) = len(allowed), entries
    costs = (np.bincount(rows, minlength=size) - 1) * (np.bincount(columns, minlength=size) - 1) + ties
    waiting, chosen = allowed & (costs < limit), np.zeros(size, dtype=bool)
    for _ in range(_PASSES):
        rivals = waiting[rows] & waiting[columns] & (rows != columns)
        rows, columns = rows[rivals], columns[rivals]
        winners = waiting.copy()
        winners[np.where(costs[rows] > costs[columns], rows, columns)] = False
        chosen |= winners
        waiting &= ~winners
        waiting[rows[winners[columns]]] = waiting[columns[winners[rows]]] = False
    return chosen


def _eliminated(entries: Entries, chosen: Mask, slots: int) -> tuple[Round, Entries, int]:
    """Entries stay sorted by column, and then by row."""
    size, in_row, in_column = len(chosen), chosen[entries.rows], chosen[entries.columns]
    pivots, lower = entries.where(in_row & in_column), entries.where(in_column & ~in_row)
    upper, rest = entries.where(in_row & ~in_column), entries.where(~(in_row | in_column))
    upper = upper.where(np.argsort(upper.rows, kind="stable"))
    # Every entry of a pivot's row meets every entry of its column.
    heights = np.bincount(lower.columns, minlength=size)
    meetings = heights[upper.rows]
    right = np.repeat(np.arange(len(meetings)), meetings)
    firsts = (heights.cumsum() - heights)[upper.rows] - (meetings.cumsum() - meetings)
    left = np.arange(len(right)) + firsts[right]
    keys, sums = np.unique(upper.columns[right] * size + lower.rows[left], return_inverse=True)
    known = np.append(rest.columns * size + rest.rows, size * size)
    places = np.searchsorted(known, keys)
    is_new = known[places] != keys
    targets = np.where(is_new, slots + is_new.cumsum() - 1, np.append(rest.slots, 0)[places])
    filled = keys[is_new] % size, keys[is_new] // size, targets[is_new]
    rest = Entries(*(np.insert(old, places[is_new], new) for old, new in zip(rest, filled)))
    products = pattern(right, sums, (len(upper.rows), len(targets))).T
    return Round((pivots, lower, upper), targets, products, left), rest, slots + len(filled[0])
