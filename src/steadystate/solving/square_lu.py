"""Pivoted LU of a square matrix whose pattern is fixed, with the fill-reducing order found once."""

from typing import Any

import numpy as np
import qdldl
from scipy import sparse
from scipy.sparse.linalg import splu

from steadystate.arrays import Indices, Matrix, Vector


class Singular(Exception):
    """The matrix has a zero pivot, or an entry that is not finite."""


class Factors:
    def __init__(self, lu: Any, order: Indices) -> None:
        self._lu, self._order = lu, order

    def solve(self, rhs: Vector) -> Vector:
        solution = np.empty_like(rhs)
        solution[self._order] = self._lu.solve(rhs[self._order])
        return solution

    def sign(self) -> int:
        """The sign of the determinant."""
        negatives = np.count_nonzero(self._lu.U.diagonal() < 0)
        moved = self._lu.perm_r != self._lu.perm_c
        cycles = dict(zip(self._lu.perm_r[moved].tolist(), self._lu.perm_c[moved].tolist()))
        swaps = 0
        while cycles:
            first, position = cycles.popitem()
            while position != first:
                position, swaps = cycles.pop(position), swaps + 1
        return -1 if (negatives + swaps) % 2 else 1


class SquareLU:
    def __init__(self, pattern: Matrix) -> None:
        self._order = _minimum_degree(pattern)
        numbered = sparse.csc_array((np.arange(1.0, pattern.nnz + 1), pattern.indices, pattern.indptr), pattern.shape)
        self.ordered = sparse.csc_array(numbered[:, self._order][self._order])
        self.ordered.sort_indices()
        self._sources = self.ordered.data.astype(np.intp) - 1

    def factorise(self, matrix: Matrix) -> Factors:
        np.take(matrix.data, self._sources, out=self.ordered.data)
        if not np.isfinite(self.ordered.data.sum()):  # SuperLU would print BLAS errors.
            raise Singular
        try:
            return Factors(bare_lu(self.ordered), self._order)
        except RuntimeError:
            raise Singular from None


def bare_lu(ordered: Matrix) -> Any:
    """SuperLU in the given order. Supernodes do not pay on matrices this sparse."""
    options = {"SymmetricMode": True, "Equil": False}
    return splu(ordered, permc_spec="NATURAL", diag_pivot_thresh=0.01, relax=1, panel_size=1, options=options)


def _minimum_degree(pattern: Matrix) -> Indices:
    """The AMD order of A + Aᵀ, which QDLDL gives out. SuperLU's own is slow where a row is dense."""
    ones = sparse.csc_array((np.ones(pattern.nnz), pattern.indices, pattern.indptr), pattern.shape)
    size = pattern.shape[0]
    upper = sparse.triu(ones + ones.T + sparse.eye_array(size) * 4.0 * size, format="csc")
    return np.asarray(qdldl.Solver(sparse.csc_matrix(upper), upper=True).factors()[2], dtype=np.intp)
