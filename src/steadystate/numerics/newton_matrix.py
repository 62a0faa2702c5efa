"""Sparse LU of I − c N D for many c and many D of one pattern, as a stiff integrator needs it."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from steadystate.arrays import Indices, Matrix, Vector
from steadystate.numerics.ordering import fill_reducing_order
from steadystate.numerics.pattern_lu import PatternLU, Singular

_PIVOT = 1e-4  # The diagonal is passed over only if it is this small in its column, for that spoils the order.
_SOLVES = 20  # About as many follow each factorisation.


class NewtonMatrix:
    """D has entries at `rows` and `columns`; column −1 is left out."""

    def __init__(self, N: Matrix, rows: Indices, columns: Indices) -> None:
        size = N.shape[0]
        kept = np.flatnonzero(columns >= 0)
        terms = sparse.csc_array(N)[:, rows[kept]].tocoo()
        sources = kept[terms.col]
        keys = np.r_[np.arange(size) * (size + 1), columns[sources] * size + terms.row]
        keys, places = np.unique(keys, return_inverse=True)
        self._diagonal = places[:size]
        self._product = sparse.csr_array((terms.data, (places[size:], sources)), shape=(len(keys), len(rows)))
        starts = np.searchsorted(keys, np.arange(size + 1) * size)
        pattern = (keys % size).astype(np.intc), starts.astype(np.intc)
        matrix = sparse.csc_array((np.zeros(len(keys)), *pattern), shape=(size, size))
        order = fill_reducing_order(matrix)
        self._lu = PatternLU(matrix, order, order, _PIVOT, _SOLVES)

    def product(self, entries: Vector) -> Vector:
        """The entries of N D."""
        return self._product @ entries

    def factorise(self, product: Vector, c: float) -> Callable[[Vector], Vector] | None:
        """A function that solves with I − c N D. None if that is singular."""
        values = -c * product
        values[self._diagonal] += 1
        try:
            return self._lu.factorise(values).solve
        except Singular:
            return None
