"""The residual of a general model around a guess: each balance over its turnover, each law over its size."""

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from steadystate.arrays import (
    EPSILON,
    Mask,
    Matrix,
    Vector,
    all_finite,
    finite_or_zero,
    from_rows,
    largest,
    stack,
    to_dense,
    uneven,
)
from steadystate.engines.linear import LinearStep, linear_step
from steadystate.kinetics.general.equations import Equations
from steadystate.network.stoichiometry import ExactAmounts, real_law
from steadystate.verification.thresholds import SINGULAR

if TYPE_CHECKING:
    from steadystate.numerics.bordered import Bordered

_NOTHING = 1e-300  # The reciprocal of less is no float.
_RANK_LIMIT = 1000  # The most variables for which the rank is worked out.
# The damping that makes a step the shortest one where the Jacobian is singular. The sparse solver needs more.
_DENSE_DAMPING, _SPARSE_DAMPING = SINGULAR * SINGULAR, 1e-16


class Correction(NamedTuple):
    """Newton's step from the guess."""

    step: Vector
    residual: float  # The largest entry of h.
    left: float  # The part of that which no step removes.


class ScaledBalances:
    """Evaluates the residual around a guess, and Newton's step from it.

    The unknowns u are relative changes of the variables that are not zero, or changes of the logarithm for those
    marked `logarithmic`. The guess is u = 0. `amounts` are those of the state that fixes the totals.
    """

    reach = 0.9  # A longer step could take a variable across zero.

    def __init__(self, equations: Equations, y: Vector, amounts: ExactAmounts, logarithmic: Mask | None = None) -> None:
        self._equations, self.y, self._amounts = equations, y, amounts
        self.free = y.nonzero()[0]
        self._logarithmic = None if logarithmic is None else logarithmic[self.free]
        self.origin = np.zeros(len(self.free))
        self.at = equations.linearise(y)
        self._balances = _normalised(self.at.balances, finite_or_zero(self.at.gross))[0]
        basis = self.at.basis
        laws = list(basis.laws.values())
        L = basis.once("laws", lambda: from_rows([real_law(law) for law in laws], len(y), dense=equations.dense))
        self._laws, self._totals = L, np.zeros(0)
        if laws:
            self._laws, factors = _normalised(L, np.abs(y))
            self._totals = np.array([amounts.total(law) for law in laws]) * factors

    def state(self, u: Vector) -> Vector:
        y = self.y.copy()
        y[self.free] *= 1 + u if self._logarithmic is None else np.where(self._logarithmic, np.exp(u), 1 + u)
        return y

    def residual(self, u: Vector) -> Vector:
        y, v = (self.y, self.at.v) if u is self.origin else (y := self.state(u), self._equations.rates(y))
        return np.concatenate([self._balances @ v, self._laws @ y - self._totals])

    def jacobian(self, u: Vector) -> Matrix:
        if not u.any():
            return self._jacobian
        y, units = self.state(u), self.y[self.free]
        if self._logarithmic is not None:
            units = np.where(self._logarithmic, y[self.free], units)
        return self._scaled(self._equations.linearise(y).dv, units)

    @cached_property
    def _jacobian(self) -> Matrix:
        return self._scaled(self.at.dv, self.y[self.free])

    def _scaled(self, dv: Matrix, units: Vector) -> Matrix:
        return stack(self._balances @ dv, self._laws)[:, self.free] * units

    @cached_property
    def _decomposition(self) -> tuple[Vector, Vector, Vector]:
        return np.linalg.svd(to_dense(self._jacobian), full_matrices=False)

    @cached_property
    def _sparse(self) -> LinearStep:
        return linear_step(self._jacobian)

    @cached_property
    def _bordered(self) -> "Bordered | None":
        """An LU of the rows of the basis, which fills in far less than the damped equations do."""
        if self._equations.dense:
            return None
        from steadystate.numerics.bordered import Bordered
        from steadystate.numerics.square_lu import Singular

        basis, chosen = self.at.basis, abs(self._jacobian).sum(axis=1) > 0
        chosen[list(basis.pools)] = False  # The rows that stand for these come after the species' own.
        chosen[list(basis.laws)] = False
        try:
            return Bordered(self._jacobian, np.flatnonzero(chosen))
        except Singular:
            return None

    def least_squares_step(self, h: Vector) -> Vector:
        """The shortest step from the guess that removes a residual, to first order."""
        if self._bordered:
            return self._bordered.step(h, _DENSE_DAMPING)
        if not self._equations.dense:
            self._sparse.update(self._jacobian, h)
            return self._sparse.solve(_SPARSE_DAMPING)
        U, sigma, Vt = self._decomposition
        return ((h @ U) * (sigma / (-_DENSE_DAMPING - sigma * sigma))) @ Vt

    @cached_property
    def newton(self) -> Correction:
        h = self.residual(self.origin)
        entries = self._jacobian if self._equations.dense else self._jacobian.data
        if not (len(self.origin) and all_finite(h) and all_finite(entries)):
            return Correction(self.origin, largest(h), largest(h))
        step = self.least_squares_step(h)
        return Correction(step, largest(h), largest(h + self._jacobian @ step))

    @property
    def length(self) -> float:
        return largest(self.newton.step)

    @property
    def size_of_residual(self) -> float:
        return self.newton.residual

    def after_step(self) -> "ScaledBalances":
        return ScaledBalances(self._equations, self.state(self.newton.step), self._amounts)

    def bend(self) -> float:
        """Measure J⁻¹ (J(d) − J) d for the Newton step d."""
        step = self.newton.step
        return largest(self.least_squares_step(self.jacobian(step) @ step - self._jacobian @ step))

    def error(self) -> Vector:
        """How far each variable may be from the zero: the Newton step, and the step that rounding could hide."""
        error = np.zeros(len(self.y))
        if len(self.origin):
            hidden = self.least_squares_step(EPSILON * uneven(self._jacobian.shape[0]))
            step = self.newton.step
            error[self.free] = self.y[self.free] * (step + (hidden if hidden @ step >= 0 else -hidden))
        return finite_or_zero(error)

    def weakest(self) -> Vector:
        """The direction of unit length in which the residual changes least."""
        return self._decomposition[2][-1]

    def null_direction(self) -> Vector | None:
        """Find a move that changes no balance, to first order. It is empty if there is none, and None if not known."""
        if bordered := self._bordered:
            return bordered.weakest if bordered.singular_values[-1] < SINGULAR else np.zeros(0)
        if len(self.origin) > _RANK_LIMIT:
            return None
        if not len(self.origin):
            return self.origin
        _, sigma, Vt = self._decomposition
        return Vt[-1] if sigma[-1] < SINGULAR else np.zeros(0)


def _normalised(rows: Matrix, sizes: Vector) -> tuple[Matrix, Vector]:
    """Rows divided by their gross size, and the factors. A row in which nothing happens becomes zero."""
    gross = abs(rows) @ sizes
    factors = (gross > _NOTHING) / np.fmax(gross, _NOTHING)
    scaled = rows * factors[:, None]
    return scaled if isinstance(scaled, np.ndarray) else scaled.tocsr(), factors
