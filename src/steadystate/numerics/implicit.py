"""Derivatives through an implicit equation: with A u + F q = 0 and z = C u + D q, the matrix dz/dq = D − C A⁻¹ F."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dgetrf, dgetrs

from steadystate.arrays import DENSE_LIMIT, Matrix, Vector, to_dense
from steadystate.numerics.square_lu import Singular, SquareLU

_LARGEST_INVERSE = 6000  # The dense inverse of this size takes 300 MB.
_SOLVES_PER_UNKNOWN = 0.1  # From this many sparse solves for each unknown, a dense factorisation is the faster.


class Implicit:
    """One factorisation of A, chosen for the number of `solves` to come. Each matrix may be sparse or dense.

    Raises `Singular` if A has a zero pivot.
    """

    def __init__(self, A: Matrix, solves: int) -> None:
        is_dense, size = isinstance(A, np.ndarray), A.shape[0]
        self._A = A if is_dense else sparse.csr_array(A)
        self._dense = size <= DENSE_LIMIT or (size <= _LARGEST_INVERSE and solves >= _SOLVES_PER_UNKNOWN * size)
        if not np.isfinite(A if is_dense else self._A.data).all():
            raise Singular
        if not self._dense:
            columns = sparse.csc_array(A)
            self._factors = SquareLU(columns).factorise(columns)
        elif size:
            self._lu = dgetrf(A if is_dense else A.toarray(order="F"), overwrite_a=not is_dense)[:2]
            if not self._lu[0].diagonal().all():
                raise Singular

    def solve(self, rhs: Vector, *, transposed: bool = False) -> Vector:
        """For a vector, or for each column of a dense matrix."""
        if not rhs.size:
            return rhs
        if self._dense:
            return dgetrs(*self._lu, rhs, trans=int(transposed))[0]
        if rhs.ndim > 1:
            return np.column_stack([self.solve(column, transposed=transposed) for column in rhs.T])
        # Sparse pivots are chosen for little fill, and a step of refinement wins back what that costs in accuracy.
        solve, A = (self._factors.solve_transposed, self._A.T) if transposed else (self._factors.solve, self._A)
        first = solve(rhs)
        return first + solve(rhs - A @ first)

    @cached_property
    def _inverse_transposed(self) -> Vector:
        return np.ascontiguousarray(self.solve(np.eye(self._A.shape[0])).T)

    def derivatives(self, F: Matrix, C: Matrix, D: Matrix) -> Vector:
        """By the fewest solves: one for each row, for each column, or for each unknown."""
        size, rows, columns = self._A.shape[0], C.shape[0], F.shape[1]
        if size < min(rows, columns):
            found = -C @ np.ascontiguousarray((F.T @ self._inverse_transposed).T)
        elif rows < columns:
            found = np.ascontiguousarray((F.T @ self.solve(-to_dense(C.T), transposed=True)).T)
        else:
            found = -C @ self.solve(to_dense(F))
        if isinstance(D, np.ndarray):
            return found + D
        direct = sparse.coo_array(D)
        np.add.at(found, (direct.row, direct.col), direct.data)
        return found
