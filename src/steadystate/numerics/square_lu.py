"""Pivoted LU of a square matrix whose pattern is fixed, with the fill-reducing order found once."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from steadystate.arrays import Indices, Matrix, Vector, uneven
from steadystate.numerics.ordering import fill_reducing_order
from steadystate.numerics.pattern_lu import PatternLU, Singular, Triangles

__all__ = ["Factors", "Singular", "SquareLU"]

_LONG_ROW = 300
_PIVOT = 1e-3  # The diagonal is passed over only if it is this small in its column.
_INVERSE_ITERATIONS = 3


class Factors:
    def __init__(self, triangles: Triangles, row_scales: Vector) -> None:
        self._triangles, self._row_scales = triangles, row_scales

    def solve(self, rhs: Vector) -> Vector:
        """For one vector, or for the columns of a matrix."""
        return self._triangles.solve((rhs.T * self._row_scales).T)

    def solve_transposed(self, rhs: Vector) -> Vector:
        return self._triangles.solve(rhs, True) * self._row_scales

    def least_singular_value(self) -> float:
        """An estimate from above, which is close where the value stands apart from the others."""
        x, gain = uneven(len(self._row_scales)), 0.0
        for _ in range(_INVERSE_ITERATIONS):
            x = self.solve_transposed(self.solve(x / np.linalg.norm(x)))
            gain = float(np.linalg.norm(x))
        return float(gain**-0.5) if 0 < gain < np.inf else 0.0

    def sign(self) -> int:
        """The sign of the determinant, up to a factor that is the same for all factors from one `SquareLU`."""
        return self._triangles.sign()


class SquareLU:
    """The first matrix decides the order: heavy entries go on the diagonal, so that pivoting seldom spoils it."""

    def __init__(self, first: Matrix) -> None:
        matched = _heavy_matching(first)
        columns = fill_reducing_order(sparse.csc_array(first[matched]))
        self._lu = PatternLU(first, matched[columns], columns, _PIVOT)
        # A long row that became a pivot early would fill in everything after it, so it is made to look small.
        lengths = np.bincount(first.indices, minlength=first.shape[0])
        self._row_scales = np.where(lengths > max(_LONG_ROW, len(lengths) / 3), 2.0**-16, 1.0)
        self._entry_scales = self._row_scales[first.indices]

    def factorise(self, matrix: Matrix) -> Factors:
        return Factors(self._lu.factorise(matrix.data * self._entry_scales), self._row_scales)


def _heavy_matching(matrix: Matrix) -> Indices:
    """A row for each column, with the largest product of entries. Whole-number costs keep the search short."""
    with np.errstate(divide="ignore"):
        costs = np.nan_to_num(40 - np.log(np.abs(matrix.data)), nan=200, posinf=200).clip(1, 200).round()
    try:
        return min_weight_full_bipartite_matching(
            sparse.csr_array((costs, matrix.indices, matrix.indptr), matrix.shape)
        )[1]
    except ValueError:  # There is none, and the factorisation will say so.
        return np.arange(matrix.shape[0])
