"""The variables of a file, or the fields of a struct, as checked matrices, vectors and lists of text."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from steadystate.arrays import Matrix, Vector
from steadystate.errors import InputError

MAX_SIDE = 5_000_000


class Variables:
    def __init__(self, values: Mapping[str, Any], name: str) -> None:
        self._values = values
        self.name = name

    def __contains__(self, key: str) -> bool:
        """An empty array, which is how MATLAB says "none", does not count."""
        return key in self._values and 0 not in np.shape(self._values[key])

    def matrix(self, key: str) -> Matrix:
        matrix = self._numbers(key)
        if not np.isfinite(matrix.data).all():
            raise InputError(f"{self.name}: {key} has an entry that is not a finite number.")
        return matrix

    def vector(self, key: str, length: int) -> Vector | None:
        """Its entries may be infinite or NaN."""
        if key not in self:
            return None
        numbers = self._numbers(key)
        if (found := numbers.shape[0] * numbers.shape[1]) != length:
            raise InputError(f"{self.name}: {key} must have {length} entries, not {found}.")
        return numbers.toarray().ravel(order="F")

    def texts(self, key: str) -> list[str]:
        """From a cell array, or from a character matrix with its padding."""
        if key not in self or sparse.issparse(self._values[key]):
            return []
        return [_text(cell) for cell in np.ravel(self._values[key])]

    def text(self, key: str) -> str:
        return " ".join(self.texts(key))

    def _numbers(self, key: str) -> Matrix:
        value = self._values[key]
        if getattr(value, "dtype", np.dtype(object)).kind not in "biuf" or value.ndim > 2:
            raise InputError(f"{self.name}: {key} is not a numeric matrix of real numbers.")
        if max(value.shape, default=1) > 2 * MAX_SIDE:  # A vector of constants has two for each reaction.
            raise InputError(f"{self.name}: {key} is {value.shape}, past the limit of {MAX_SIDE:,} rows or columns.")
        matrix = sparse.csc_array(value if value.ndim == 2 else np.atleast_2d(value), dtype=float)
        try:
            matrix.check_format()
        except ValueError:
            raise InputError(f"{self.name}: {key} is a damaged sparse matrix.") from None
        matrix.sum_duplicates()
        return matrix


def column(matrix: Matrix, j: int, rows: list[str]) -> dict[str, float]:
    span = slice(matrix.indptr[j], matrix.indptr[j + 1])
    return {rows[i]: value for i, value in zip(matrix.indices[span].tolist(), matrix.data[span].tolist()) if value}


def _text(cell: Any) -> str:
    return ("".join(map(_text, cell.flat)) if isinstance(cell, np.ndarray) else str(cell)).strip()
