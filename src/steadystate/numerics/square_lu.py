"""Pivoted LU of a square matrix whose pattern is fixed, with the fill-reducing order found once."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.sparse.linalg import LinearOperator, cg, splu

from steadystate import deadline
from steadystate.arrays import Indices, Matrix, Vector, uneven
from steadystate.numerics.block_lu import BlockFactors, BlockLU, PoorPivot
from steadystate.numerics.members import members
from steadystate.numerics.ordering import fill_reducing_order

_CG_ROUNDS = 60
_LONG_ROW = 300
_PIVOT = 1e-3  # The diagonal is passed over only if it is this small in its column.
_IN_GIVEN_ORDER = {"SymmetricMode": True, "Equil": False}
_INVERSE_ITERATIONS = 3
_REFUSALS = 3  # In a row. Choosing pivots anew costs about as much as this many general factorisations.


class Singular(Exception):
    """The matrix has a zero pivot, or an entry that is not finite."""


class Factors:
    def __init__(self, lu: Any, rows: Indices, columns: Indices, row_scales: Vector) -> None:
        self._lu, self._rows, self._columns, self._row_scales = lu, rows, columns, row_scales

    def solve(self, rhs: Vector) -> Vector:
        """For one vector, or for the columns of a matrix."""
        solution = np.empty_like(rhs)
        solution[self._columns] = self._lu.solve((rhs.T * self._row_scales).T[self._rows])
        return solution

    def solve_transposed(self, rhs: Vector) -> Vector:
        solution = np.empty_like(rhs)
        solution[self._rows] = self._lu.solve(rhs[self._columns], "T")
        return solution * self._row_scales

    def least_singular_value(self) -> float:
        """An estimate from above, which is close where the value stands apart from the others."""
        x, gain = uneven(len(self._rows)), 0.0
        for _ in range(_INVERSE_ITERATIONS):
            x = self.solve_transposed(self.solve(x / np.linalg.norm(x)))
            gain = float(np.linalg.norm(x))
        return float(gain**-0.5) if 0 < gain < np.inf else 0.0

    def sign(self) -> int:
        """The sign of the determinant, up to a factor that is the same for all factors from one `SquareLU`."""
        if isinstance(self._lu, BlockFactors):
            return self._lu.sign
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
    """The first matrix decides the order: heavy entries go on the diagonal, so that pivoting seldom spoils it.

    `filling` is for matrices whose factors may have large dense parts. Other matrices are eliminated member by
    member, if they are those of a community.
    """

    def __init__(self, first: Matrix, *, filling: bool = False) -> None:
        self._filling = filling
        numbered = sparse.csc_array((np.arange(1.0, first.nnz + 1), first.indices, first.indptr), first.shape)
        matched = _heavy_matching(first)
        self._columns = fill_reducing_order(sparse.csc_array(numbered[matched]))
        self._rows = matched[self._columns]
        self.ordered = sparse.csc_array(numbered[:, self._columns][self._rows])
        self.ordered.sort_indices()
        self._sources = self.ordered.data.astype(np.intp) - 1
        # A long row that became a pivot early would fill in everything after it, so it is made to look small.
        lengths = np.bincount(first.indices, minlength=first.shape[0])
        self._row_scales = np.where(lengths > max(_LONG_ROW, len(lengths) / 3), 2.0**-16, 1.0)
        self._entry_scales = self._row_scales[first.indices[self._sources]]
        self._members = None if filling else members(self.ordered)
        self._blocks: BlockLU | None = None
        self._refusals = 0

    def factorise(self, matrix: Matrix) -> Factors:
        self.ordered.data = matrix.data[self._sources] * self._entry_scales
        if not np.isfinite(self.ordered.data.sum()):  # SuperLU would print BLAS errors.
            raise Singular
        try:
            lu = _supernodal_lu(self.ordered) if self._filling else self._by_members() or bare_lu(self.ordered)
            return Factors(lu, self._rows, self._columns, self._row_scales)
        except RuntimeError:
            raise Singular from None

    def _by_members(self) -> BlockFactors | None:
        """The pivots are chosen for one matrix, and again when they no longer suit those that follow."""
        if self._members is None:
            return None
        if self._blocks is None or self._refusals == _REFUSALS:
            self._blocks = BlockLU(self.ordered, self._members)
        try:
            factors, self._refusals = self._blocks.factorise(self.ordered.data), 0
        except PoorPivot:
            self._refusals += 1
            return None
        return factors


class SquareStep:
    """The LM step from the LU of J, for networks where LDLᵀ of the augmented system would fill in too much.

    (I + μ J⁻¹J⁻ᵀ) d = −J⁻¹h is solved by conjugate gradients. It needs about one round for each singular value of J
    below √μ, and near a solution there are few.
    """

    def __init__(self, lu: Callable[[], SquareLU]) -> None:
        self._lu = lu

    def update(self, J: Matrix, h: Vector) -> None:
        self._h = h
        try:
            self._factors: Factors | None = self._lu().factorise(J)
        except Singular:
            self._factors = None

    def solve(self, mu: float) -> Vector:
        size, factors = len(self._h), self._factors
        if factors is None:
            return np.zeros(size)  # No step, which ends the engine's run.
        damped = LinearOperator(
            (size, size), lambda d: d + mu * factors.solve(factors.solve_transposed(d)), dtype=float
        )
        return cg(damped, factors.solve(-self._h), rtol=1e-6, maxiter=_CG_ROUNDS)[0]


def bare_lu(ordered: Matrix) -> Any:
    """SuperLU in the given order. Supernodes do not pay on matrices this sparse."""
    return splu(ordered, "NATURAL", _PIVOT, relax=1, panel_size=1, options=_IN_GIVEN_ORDER)


def _supernodal_lu(ordered: Matrix) -> Any:
    deadline.check()
    return splu(ordered, "NATURAL", _PIVOT, options=_IN_GIVEN_ORDER)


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
