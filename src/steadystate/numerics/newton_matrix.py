"""Sparse LU of I − c N D for many c and many D of one pattern, as a stiff integrator needs it."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from steadystate import deadline
from steadystate.arrays import Indices, Matrix, Vector

_PIVOT = 1e-4  # The diagonal is passed over only if it is this small in its column, for that spoils the order.
_FILLED = 30  # With more entries than this to a row, the factors have dense parts, on which supernodes pay.


class NewtonMatrix:
    """The rows of N are in a fill-reducing order. D has entries at `rows` and `columns`; column −1 is left out."""

    def __init__(self, N: Matrix, rows: Indices, columns: Indices) -> None:
        self._size = size = N.shape[0]
        kept = np.flatnonzero(columns >= 0)
        terms = sparse.csc_array(N)[:, rows[kept]].tocoo()
        sources = kept[terms.col]
        keys = np.r_[np.arange(size) * (size + 1), columns[sources] * size + terms.row]
        keys, places = np.unique(keys, return_inverse=True)
        self._diagonal = places[:size]
        self._product = sparse.csr_array((terms.data, (places[size:], sources)), shape=(len(keys), len(rows)))
        starts = np.searchsorted(keys, np.arange(size + 1) * size)
        pattern = (keys % size).astype(np.intc), starts.astype(np.intc)
        self._matrix = sparse.csc_array((np.zeros(len(keys)), *pattern), shape=(size, size))
        self._fill = size * size  # The entries in the last factors.

    def product(self, entries: Vector) -> Vector:
        """The entries of N D."""
        return self._product @ entries

    def factorise(self, product: Vector, c: float) -> Callable[[Vector], Vector] | None:
        """A function that solves with I − c N D. None if that is singular."""
        self._matrix.data = -c * product
        self._matrix.data[self._diagonal] += 1
        if not np.isfinite(self._matrix.data).all():  # SuperLU would print BLAS errors.
            return None
        plain = {} if self._fill > _FILLED * self._size else {"relax": 1, "panel_size": 1}
        options = {"SymmetricMode": True, "Equil": False}
        deadline.check()
        try:
            factors = splu(self._matrix, "NATURAL", _PIVOT, options=options, **plain)
        except RuntimeError:
            return None
        self._fill = factors.nnz
        return factors.solve
