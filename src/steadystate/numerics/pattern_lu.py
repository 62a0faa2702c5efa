"""LU with threshold pivoting of many sparse matrices of one pattern, in a given order.

The native method is multifrontal: it analyses the pattern once, and does the filled parts by dense products.
SuperLU serves for complex matrices, and where that module is missing.
"""

from functools import cached_property
from typing import Any, Protocol

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from steadystate import deadline, native
from steadystate.arrays import Indices, Matrix, Vector

_FILLED = 30  # With more entries than this to a row, SuperLU's factors have dense parts, on which supernodes pay.
_FEW_SOLVES = 2.0


class Singular(Exception):
    """The matrix has a zero pivot, or an entry that is not finite."""


class Triangles(Protocol):
    """The factors of one matrix."""

    def solve(self, rhs: Vector, transposed: bool = False) -> Vector:
        """For a vector, or for each column of a matrix."""

    def sign(self) -> int:
        """That of the determinant, up to a factor that is the same for all real matrices of one `PatternLU`."""


class PatternLU:
    """`pattern` is CSC. The k-th pivot is meant to lie in `rows[k]` and `columns[k]`, and is passed over only if it is
    below `threshold` times the largest entry of its column. `solves` is the number expected of each factorisation."""

    def __init__(
        self, pattern: Matrix, rows: Indices, columns: Indices, threshold: float, solves: float = _FEW_SOLVES
    ) -> None:
        self._starts, self._indices, self._rows, self._columns = pattern.indptr, pattern.indices, rows, columns
        self._threshold, self._solves = threshold, solves
        self._is_native = native.available("sparse")
        self._filled = True

    def factorise(self, values: Vector) -> Triangles:
        """Raises `Singular`."""
        if not np.isfinite(values.sum()):
            raise Singular
        if not self._is_native or np.iscomplexobj(values):
            return self._by_superlu(values)
        if (factors := self._multifrontal.factorise(values, deadline.check)) is None:
            raise Singular
        return factors

    @cached_property
    def _multifrontal(self) -> Any:
        from steadystate.native._sparse import Lu

        return Lu(self._starts, self._indices, self._rows, self._columns, self._threshold, self._solves)

    @cached_property
    def _ordered(self) -> tuple[Matrix, Indices]:
        """The pattern in the order of elimination, and where each of its entries comes from."""
        size, numbers = len(self._rows), np.arange(1.0, len(self._indices) + 1)
        numbered = sparse.csc_array((numbers, self._indices, self._starts), (size, size))
        ordered = sparse.csc_array(numbered[:, self._columns][self._rows])
        ordered.sort_indices()
        return ordered, ordered.data.astype(np.intp) - 1

    def _by_superlu(self, values: Vector) -> Triangles:
        ordered, sources = self._ordered
        ordered.data = values[sources]
        supernodes = {} if self._filled else {"relax": 1, "panel_size": 1}
        deadline.check()
        try:
            lu = splu(
                ordered, "NATURAL", self._threshold, options={"SymmetricMode": True, "Equil": False}, **supernodes
            )
        except RuntimeError:
            raise Singular from None
        self._filled = lu.nnz > _FILLED * len(self._rows)
        return _SuperLU(lu, self._rows, self._columns)


class _SuperLU:
    def __init__(self, lu: Any, rows: Indices, columns: Indices) -> None:
        self._lu, self._rows, self._columns = lu, rows, columns

    def solve(self, rhs: Vector, transposed: bool = False) -> Vector:
        given, sought = (self._columns, self._rows) if transposed else (self._rows, self._columns)
        ordered = self._lu.solve(rhs[given], "T" if transposed else "N")
        solution = np.empty_like(ordered)
        solution[sought] = ordered
        return solution

    def sign(self) -> int:
        negatives = np.count_nonzero(self._lu.U.diagonal() < 0)
        moved = self._lu.perm_r != self._lu.perm_c
        cycles = dict(zip(self._lu.perm_r[moved].tolist(), self._lu.perm_c[moved].tolist()))
        swaps = 0
        while cycles:
            first, position = cycles.popitem()
            while position != first:
                position, swaps = cycles.pop(position), swaps + 1
        return -1 if (negatives + swaps) % 2 else 1
