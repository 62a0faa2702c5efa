"""Array types, and the choice between dense and sparse storage."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
Matrix: TypeAlias = Any  # A dense array or a scipy.sparse array.

EPSILON = float(np.finfo(float).eps)
DENSE_LIMIT = 120  # Up to this many unknowns, dense linear algebra is the faster.


def from_rows(rows: Sequence[Mapping[int, float]], width: int, *, dense: bool = False) -> Matrix:
    """A dense or CSR matrix from rows given as {column: value}."""
    lengths = [len(row) for row in rows]
    columns = np.array([j for row in rows for j in row], dtype=np.intp)
    values = np.array([value for row in rows for value in row.values()], dtype=float)
    if dense:
        matrix = np.zeros((len(rows), width))
        matrix[np.repeat(np.arange(len(rows)), lengths), columns] = values
        return matrix
    from scipy.sparse import csr_array

    return csr_array((values, columns, np.cumsum([0, *lengths])), shape=(len(rows), width))


def from_entries(values: Vector, rows: Indices, columns: Indices, shape: tuple[int, int], *, dense: bool) -> Matrix:
    """A dense or CSR matrix from entries, each in a place of its own. A CSR matrix keeps no zeros."""
    if dense:
        matrix = np.zeros(shape)
        matrix[rows, columns] = values
        return matrix
    from scipy.sparse import csr_array

    kept = values != 0
    return csr_array((values[kept], (rows[kept], columns[kept])), shape=shape)


def to_dense(matrix: Matrix) -> Vector:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def stack(top: Matrix, bottom: Matrix) -> Matrix:
    """One matrix above another of the same kind."""
    if isinstance(top, np.ndarray):
        return np.concatenate([top, bottom])
    from scipy.sparse import vstack

    return vstack([top, bottom], format="csr")


@lru_cache(maxsize=256)
def uneven(size: int) -> Vector:
    """Fixed values between −1 and 1 that follow no pattern of a model. They must not be changed."""
    return np.cos(np.arange(size) * 2.0)


def largest(values: Vector) -> float:
    """The maximum norm: 0 for an empty vector, infinite if any entry is undefined."""
    if not values.size:
        return 0.0
    sizes = np.abs(values)
    top = sizes.item(sizes.argmax())  # A third of the cost of `max` on a short vector. It too finds a NaN.
    return math.inf if math.isnan(top) else float(top)


def signs(values: Sequence[float]) -> list[int]:
    return [(value > 0) - (value < 0) for value in values]


def all_finite(values: Vector) -> bool:
    return largest(values) < math.inf


def finite_or_zero(values: Vector) -> Vector:
    return values if all_finite(values) else np.where(np.isfinite(values), values, 0.0)


def ratio(part: Vector, whole: Vector) -> Vector:
    """|part| / whole, where nothing out of nothing is 0 and an undefined entry is infinite."""
    with np.errstate(all="ignore"):
        result = np.abs(part) / whole
    if not all_finite(result):
        result[part == 0] = 0.0
        result[np.isnan(result)] = np.inf
    return result
