"""The default residual of a mass-action network: ln(production) − ln(consumption).

There is one row for each species: its own balance, that of a pool, or a conservation law as the log ratio of its
two sides. It has the zeros of the paper's h, but a bounded Jacobian, and it does not shrink when reactions stop.
Log-sum-exp keeps it exact where concentrations are far below the range of a float.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from scipy import sparse

from steadystate.arrays import Indices, Mask, Matrix, Vector, from_rows, largest
from steadystate.engines.linear import LinearStep, linear_step
from steadystate.engines.square_step import SquareStep
from steadystate.kinetics.mass_action.network import MassAction, Structure
from steadystate.network.pools import Basis, Pools
from steadystate.network.stoichiometry import ExactAmounts, real_law
from steadystate.numerics.sparse_product import SparseProduct
from steadystate.numerics.square_lu import Factors, Singular, SquareLU
from steadystate.verification.evidence import NewtonStep

_LDL_LIMIT = 2500  # The most species for which every LM step factorises the augmented system.


class LogBalances:
    """Evaluates the residual and its Jacobian.

    `equations` has a row for each species, and columns for the n net rates, the m amounts and the constant 1.
    """

    def __init__(self, network: MassAction, equations: Matrix) -> None:
        self._orders = network.structure.orders
        self._ln_volumes = np.log(network.volumes)
        m, n = network.structure.stoichiometry.shape
        rows, terms, values = _entries(network, equations)
        sides = 2 * rows + (values < 0)
        order = np.argsort(sides, kind="stable")
        self._sides, self._terms, self._ln_values = sides[order], terms[order], np.log(np.abs(values[order]))
        self._starts = np.searchsorted(self._sides, np.arange(2 * m))
        exponents = sparse.vstack([self._orders, sparse.eye_array(m + 1, m)], format="csr")
        self._product = SparseProduct(rows[order], self._terms, exponents, m)
        self._ln_terms = np.zeros(2 * n + m + 1)
        self._signs = np.tile([1.0, -1.0], m)

    def residual(self, x: Vector, ln_k: Vector) -> Vector:
        """Evaluate the residual. The derivatives below are those at the point last given here."""
        self._ln_terms[: len(ln_k)] = ln_k + self._orders @ x
        self._ln_terms[len(ln_k) : -1] = x + self._ln_volumes
        ln_parts = self._ln_terms[self._terms] + self._ln_values
        tops = np.maximum.reduceat(ln_parts, self._starts)
        ln_parts -= tops[self._sides]
        # Parts below e⁻⁶⁰ change no sum, and as subnormal numbers they would slow the factorisation.
        self._parts = np.exp(np.maximum(ln_parts, -60.0))
        self._sums = np.add.reduceat(self._parts, self._starts)
        return tops[::2] - tops[1::2] + np.log(self._sums[::2] / self._sums[1::2])

    def jacobian(self, _: Vector | None = None) -> Matrix:
        self._shares = self._parts * (self._signs / self._sums)[self._sides]
        return self._product.fill(self._shares)

    def response(self, change: Vector) -> Vector:
        """The derivative along a change of ln k. Call `jacobian` first."""
        padded = np.concatenate([change, np.zeros(len(self._ln_terms) - len(change))])
        return np.add.reduceat(self._shares * padded[self._terms], self._starts[::2])

    def factorise(self) -> Factors:
        return self.lu.factorise(self.jacobian())

    @cached_property
    def lu(self) -> SquareLU:
        return SquareLU(self.jacobian())

    @cached_property
    def linear(self) -> LinearStep:
        large = self._product.matrix.shape[0] > _LDL_LIMIT
        return SquareStep(lambda: self.lu) if large else linear_step(self._product.matrix)


class LogPoint:
    """A point x = ln c with its Newton step. Only the `watched` species count for the length of the step."""

    reach = 3.0  # In e-folds.

    def __init__(self, balances: LogBalances, ln_k: Vector, x: Vector, watched: Mask | slice = slice(None)) -> None:
        self._balances, self._ln_k, self.x, self._watched = balances, ln_k, x, watched
        h = balances.residual(x, ln_k)
        try:
            self._step = balances.factorise().solve(-h)
        except Singular:
            self._step = np.full(len(x), np.inf)
        self.length, self.size_of_residual = largest(self._step[watched]), largest(h)

    def after_step(self) -> "LogPoint":
        return LogPoint(self._balances, self._ln_k, self.x + self._step, self._watched)

    def newton_step(self) -> NewtonStep:
        return NewtonStep(self.length, self.size_of_residual, bend=self._bend)

    def _bend(self) -> float:
        balances, step = self._balances, self._step
        balances.residual(self.x + step, self._ln_k)
        there = balances.jacobian() @ step
        balances.residual(self.x, self._ln_k)
        return largest(balances.factorise().solve(there - balances.jacobian() @ step))


def _entries(network: MassAction, equations: Matrix) -> tuple[Indices, Indices, Vector]:
    """Row, term and coefficient of every part of every equation. Each net rate has a term for either direction."""
    m, n = network.structure.stoichiometry.shape
    parts = equations.tocoo()
    is_rate = parts.col < n
    rows = np.concatenate([parts.row[is_rate], parts.row]).astype(np.intp)
    terms = np.concatenate([parts.col[is_rate], parts.col + n]).astype(np.intp)
    values = np.concatenate([parts.data[is_rate], np.where(is_rate, -parts.data, parts.data)])
    kept = np.r_[network.running(), np.ones(m + 1, dtype=bool)][terms] & (values != 0)
    return rows[kept], terms[kept], values[kept]


def with_rows(matrix: Matrix, rows: Mapping[int, Mapping[int, float]]) -> Matrix:
    """The matrix with these rows in place of its own."""
    old, new = matrix.tocoo(), from_rows(list(rows.values()), matrix.shape[1]).tocoo()
    places = np.fromiter(rows, np.intp)
    kept = ~np.isin(old.row, places)
    positions = np.r_[old.row[kept], places[new.row]], np.r_[old.col[kept], new.col]
    return sparse.coo_array((np.r_[old.data[kept], new.data], positions), matrix.shape)


def _closed_equations(network: MassAction, basis: Basis) -> Matrix:
    m, n = network.structure.stoichiometry.shape
    amounts, own = ExactAmounts(network.initial * network.volumes), network.structure.N.tocoo()
    laws = {
        i: {n + k: value for k, value in real_law(law).items()} | {n + m: -amounts.total(law)}
        for i, law in basis.laws.items()
    }
    return with_rows(sparse.coo_array((own.data, own.coords), (m, n + m + 1)), basis.pools | laws)


def _basis_at(network: MassAction, pools: Pools, x: Vector, ln_k: Vector) -> Basis:
    ln_rates = (ln_k + network.structure.orders @ x).reshape(2, -1).max(axis=0, initial=-np.inf)
    return pools.at(ln_rates, x + np.log(network.volumes))


class Balancer:
    """Keeps the residual of one structure, and builds it again only when the pools or the totals have changed."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.pools = Pools(structure.stoichiometry)
        self._last: tuple[LogBalances, Basis, Vector] | None = None

    def at(self, network: MassAction, x: Vector, ln_k: Vector) -> LogBalances:
        basis, given = _basis_at(network, self.pools, x, ln_k), np.r_[network.initial, network.volumes]
        if self._last is None or self._last[1] is not basis or not np.array_equal(self._last[2], given):
            self._last = LogBalances(network, _closed_equations(network, basis)), basis, given
        return self._last[0]
