"""A steady state to first order, in the one form that both kinds of kinetics give.

u   the relative change of each variable
q   the changes that are made: the activities that are asked for, then the settings
z   the changes that are watched: the fluxes that are asked for, then the species, then the other variables

The state stays steady if A u + F q = 0, and then z = C u + D q. A has one row for each variable: its own balance,
that of its pool, or a conservation law. The matrices of a small model are all dense, and otherwise all sparse.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from steadystate.arrays import Mask, Matrix, Vector, from_rows, to_dense
from steadystate.network.pools import Basis
from steadystate.network.stoichiometry import Stoichiometry, real_law
from steadystate.results.control import Axis, Coefficients

# A flux below this share of the terms in its law is the rounding of their difference, or too near it to divide by.
ZERO_FLUX = 1e-11
_CANCELLED = 1e-12  # A sum this far below its terms is zero on paper.


class Undefined(Exception):
    """The state has no coefficients. The message says why."""


class Theorems(NamedTuple):
    """`F` and `D` have a column for each process: every reaction, and every term of a rate rule."""

    F: Matrix
    D: Matrix
    rates: Vector  # Of the processes. Adding them in proportion only speeds up the clock.
    shift: Vector  # A u that keeps the totals.
    offsets: Vector  # What must be added to each process for the shifted state to have the old rates.


class Linear(NamedTuple):
    A: Matrix
    F: Matrix
    C: Matrix
    D: Matrix
    rows: Axis
    columns: Axis
    residual: Vector  # What is left of the equations at the state.
    bend: Callable[[Vector, Vector], Vector]  # (A at u − A) times a direction.
    elasticities: Coefficients
    undefined: dict[str, Mask]  # The columns that have no value, by the reason.
    theorems: Theorems | None
    holes: tuple[Mask, Mask] | None = None  # Some rows that have no value in some columns.
    warnings: Sequence[str] = ()


BREAKS_A_LAW = "any change breaks a conservation law, so the state jumps"


class Rows:
    """The equations of a basis, each as a matrix with one row for each variable."""

    def __init__(self, stoichiometry: Stoichiometry, N: Matrix, basis: Basis) -> None:
        self._basis, (self._size, processes) = basis, stoichiometry.shape
        self._own, self._dense = np.ones(self._size), isinstance(N, np.ndarray)
        self._own[[*basis.pools, *basis.laws]] = 0.0
        self.balances = scaled_rows(N, self._own) + self._placed(basis.pools, processes)
        self.laws = self._placed({i: real_law(law) for i, law in basis.laws.items()}, self._size)

    def _placed(self, rows: dict[int, dict[int, float]], width: int) -> Matrix:
        return from_rows([rows.get(i, {}) for i in range(self._size)], width, dense=self._dense)

    def of_new(self, columns: Matrix) -> tuple[Matrix, Matrix]:
        """What columns that are not in N add to the balances, and to the totals."""
        pools = {i: self._basis.members(i) for i in self._basis.pools} if has_entries(columns) else {}
        members = diagonal(self._own, dense=self._dense) + self._placed(pools, self._size)
        return exact_product(members, columns), exact_product(self.laws, columns)


def exact_product(left: Matrix, right: Matrix) -> Matrix:
    """The product, without the entries that are only what rounding leaves of a zero."""
    product = left @ right
    kept = product * (abs(product) > _CANCELLED * (abs(left) @ abs(right)))
    return stored(kept, dense=isinstance(product, np.ndarray))


def stored(matrix: Matrix, *, dense: bool) -> Matrix:
    return to_dense(matrix) if dense else sparse.csr_array(matrix)


def has_entries(matrix: Matrix) -> bool:
    return bool(matrix.any() if isinstance(matrix, np.ndarray) else matrix.nnz)


def scaled_rows(matrix: Matrix, factors: Vector) -> Matrix:
    return factors[:, None] * matrix if isinstance(matrix, np.ndarray) else sparse.csr_array(diagonal(factors) @ matrix)


def scaled_columns(matrix: Matrix, factors: Vector) -> Matrix:
    return matrix * factors if isinstance(matrix, np.ndarray) else sparse.csr_array(matrix @ diagonal(factors))


def side_by_side(left: Matrix, right: Matrix) -> Matrix:
    return np.hstack([left, right]) if isinstance(left, np.ndarray) else sparse.hstack([left, right], format="csr")


def row_sizes(matrix: Matrix) -> Vector:
    """The largest absolute value in each row."""
    if isinstance(matrix, np.ndarray):
        return np.abs(matrix).max(axis=1, initial=0.0)
    rows = sparse.csr_array(matrix)
    return row_maxima(rows, np.abs(rows.data), 0.0)


def diagonal(entries: Vector, *, dense: bool = False) -> Matrix:
    if dense:
        return np.diag(entries)
    places = np.arange(len(entries) + 1)
    return sparse.csr_array((entries, places[:-1], places), shape=(len(entries), len(entries)))


def row_maxima(matrix: Matrix, values: Vector, initial: float) -> Vector:
    """The largest of `values`, which stand for the entries of a CSR matrix, in each row."""
    tops = np.full(matrix.shape[0], initial)
    np.maximum.at(tops, np.repeat(np.arange(len(tops)), np.diff(matrix.indptr)), values)
    return tops


def used_columns(matrix: Matrix) -> Mask:
    return np.ones(matrix.shape[0]) @ abs(matrix) > 0


@lru_cache(maxsize=16)
def uneven(count: int) -> Vector:
    """The same numbers in every run, of both signs, and with no pattern that a model could share. Read only."""
    generator = np.random.default_rng(0)
    return generator.uniform(0.5, 1, count) * generator.choice([-1, 1], count)
