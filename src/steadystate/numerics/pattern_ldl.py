"""LDLᵀ without pivoting of many sparse symmetric matrices of one pattern, such as quasi-definite ones.

QDLDL orders a matrix quickly and works entry by entry. Factors that fill in go to the native multifrontal method.
"""

from typing import Any

import numpy as np
import qdldl
from scipy import sparse

from steadystate import deadline, native
from steadystate.arrays import Indices, Matrix
from steadystate.numerics.ordering import fill_reducing_order

_FILLED = 150  # The multiplications for each entry of L from which dense fronts are several times the faster.
_LARGE = 100_000  # With more entries, QDLDL may take many seconds to show how much the factors fill in.
_SOLVES = 2.0  # About as many follow each factorisation, with refinement.


class PatternLDL:
    """Each matrix is given by its upper triangle, as CSC. Its factors are good until the next is factorised."""

    def __init__(self, upper: Matrix) -> None:
        self._is_native = native.available("sparse")
        self._by_entries: Any = None
        self._by_fronts: Any = None
        if self._is_native and upper.nnz > _LARGE:
            self._use_fronts(upper, fill_reducing_order(upper))

    def factorise(self, upper: Matrix) -> Any:
        """An object that has `solve`. A zero pivot raises ValueError or RuntimeError, or spoils the solutions."""
        if self._by_fronts:
            if (factors := self._by_fronts.factorise(upper.data, deadline.check)) is None:
                raise ValueError("a pivot is zero")
            return factors
        if self._by_entries:
            self._by_entries.update(upper, upper=True)
            return self._by_entries
        self._by_entries = qdldl.Solver(upper, upper=True)
        if self._is_native:
            L, _, order = self._by_entries.factors()
            heights = np.diff(sparse.csc_array(L).indptr).astype(float)
            if heights @ heights > _FILLED * L.nnz:
                self._use_fronts(upper, order)
        return self._by_entries

    def _use_fronts(self, upper: Matrix, order: Indices) -> None:
        from steadystate.native._sparse import Ldl

        self._by_fronts = Ldl(upper.indptr, upper.indices, order, _SOLVES)
