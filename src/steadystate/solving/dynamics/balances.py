"""The residual of a general model around a guess: each balance over its turnover, each law over its size."""

import numpy as np

from steadystate.arrays import Mask, Matrix, Vector, from_rows, largest, stack, to_dense
from steadystate.engines.linear import linear_step
from steadystate.kinetics.general.system import RateEquations
from steadystate.network.stoichiometry import ExactAmounts, real_law

_RANK_LIMIT = 1000  # The most variables for which the rank is worked out.


class ScaledBalances:
    """The unknowns u are relative changes of the variables that are not zero, or changes of the logarithm for
    those marked `logarithmic`. The guess is u = 0."""

    def __init__(self, equations: RateEquations, y: Vector, start: Vector, logarithmic: Mask | None = None) -> None:
        self._equations, self._y = equations, y
        self._free = np.flatnonzero(y)
        self._logarithmic = None if logarithmic is None else logarithmic[self._free]
        self.origin = np.zeros(len(self._free))
        self.rates = equations.linearise(y)
        gross = np.nan_to_num(self.rates.gross, posinf=0.0)
        with np.errstate(divide="ignore"):
            self.basis = equations.pools.at(np.log(gross), np.log(np.abs(y)))
        pools = from_rows(list(self.basis.pools.values()), len(gross), dense=equations.dense)
        self._balances = _normalised(stack(equations.N, pools), gross)[0]
        laws, amounts = list(self.basis.laws.values()), ExactAmounts(start)
        L = from_rows([real_law(law) for law in laws], len(y), dense=equations.dense)
        self._laws, factors = _normalised(L, np.abs(y))
        self._totals = np.array([amounts.total(law) for law in laws]) * factors

    def state(self, u: Vector) -> Vector:
        y = self._y.copy()
        y[self._free] *= 1 + u if self._logarithmic is None else np.where(self._logarithmic, np.exp(u), 1 + u)
        return y

    def residual(self, u: Vector) -> Vector:
        y = self.state(u)
        return np.concatenate([self._balances @ self._equations.rates(y), self._laws @ y - self._totals])

    def jacobian(self, u: Vector) -> Matrix:
        y = self.state(u)
        dv = (self._equations.linearise(y) if u.any() else self.rates).dv
        units = self._y[self._free]
        if self._logarithmic is not None:
            units = np.where(self._logarithmic, y[self._free], units)
        return stack(self._balances @ dv, self._laws)[:, self._free] * units

    def newton(self) -> tuple[Vector, float, float]:
        """The shortest Newton step from the guess, ‖h‖ there, and the part of h that no step removes."""
        with np.errstate(all="ignore"):
            h = self.residual(self.origin)
            if not (len(self.origin) and np.isfinite(h).all()):
                return self.origin, largest(h), largest(h)
            J = self.jacobian(self.origin)
            linear = linear_step(J)
            linear.update(J, h)
            step = linear.solve(1e-22 if self._equations.dense else 1e-16)
            return step, float(np.linalg.norm(h)), largest(h + J @ step)

    def singular(self) -> bool | None:
        """Whether the nonzero variables can move together without upsetting a balance or a total."""
        if not 0 < len(self.origin) <= _RANK_LIMIT:
            return None if len(self.origin) else False
        return bool(np.linalg.svd(to_dense(self.jacobian(self.origin)), compute_uv=False)[-1] < 1e-11)


def _normalised(rows: Matrix, sizes: Vector) -> tuple[Matrix, Vector]:
    """Rows divided by their gross size, and the factors. A row in which nothing happens becomes zero."""
    gross = abs(rows) @ sizes
    factors = np.divide(1.0, gross, out=np.zeros(len(gross)), where=gross > 1e-300)
    scaled = rows * factors[:, None]
    return scaled if isinstance(scaled, np.ndarray) else scaled.tocsr(), factors
