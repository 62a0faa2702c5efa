"""Jacobians of the form Σ_e w_e · (row e's unit vector) · (exponents of term e), on a pattern worked out once."""

import numpy as np
from scipy import sparse

from steadystate.arrays import Indices, Matrix, Vector


class SparseProduct:
    """Entry e adds `weights[e] · exponents[terms[e]]` to row `rows[e]`. Filling is one sparse product."""

    def __init__(self, rows: Indices, terms: Indices, exponents: Matrix, height: int) -> None:
        gathered = exponents[terms].tocoo()
        keys = gathered.col.astype(np.int64) * height + rows[gathered.row]
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        starts = np.flatnonzero(np.diff(keys, prepend=-1))
        self._map = sparse.csr_array(
            (gathered.data[order], gathered.row[order], np.append(starts, len(keys)).astype(np.int32)),
            shape=(len(starts), len(terms)),
        )
        columns, indices = np.divmod(keys[starts], height)
        width = exponents.shape[1]
        pointers = np.searchsorted(columns, np.arange(width + 1))
        self.matrix = sparse.csc_array(
            (np.zeros(len(starts)), indices.astype(np.int32), pointers.astype(np.int32)), shape=(height, width)
        )

    def fill(self, weights: Vector) -> Matrix:
        """The same matrix object each time, with new values."""
        self.matrix.data[:] = self._map @ weights
        return self.matrix
