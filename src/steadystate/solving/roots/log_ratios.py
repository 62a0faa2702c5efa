"""The residual for a search from afar: ln(production) − ln(consumption), and likewise the two sides of each law.

It does not shrink as the rates die away, so the engine is not drawn to the boundary, and it cannot reach a zero. For
power laws it is linear in the logarithms, whatever the distance.
"""

from typing import NamedTuple

import numpy as np

from steadystate.arrays import Mask, Matrix, Vector, stack
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.terms import Directions
from steadystate.network.stoichiometry import ExactAmounts

_NOTHING = 1e-300  # Keeps a balance in which nothing happens at ln(1).
_WIDEST = 1e-60  # Bounds the ratio of a balance that has only one side.
_SWEEPS = 12  # Of scaling a start towards the totals. The engine does the rest.


def _parts(matrix: Matrix) -> tuple[Matrix, Matrix]:
    return (abs(matrix) + matrix) / 2, (abs(matrix) - matrix) / 2


class Sides(NamedTuple):
    made: Vector
    used: Vector


class Ratios:
    """Evaluates the residual and its Jacobian. `start` fixes the totals.

    With a `typical` state, the balances of its pools follow those of the variables. Without them, any point at which
    the fast reactions are in equilibrium would look nearly steady.
    """

    def __init__(
        self, equations: Equations, directions: Directions, start: Vector, typical: Vector | None = None
    ) -> None:
        self._directions, self._p, self.dense = directions, equations.p, equations.dense
        gains, losses = _parts(equations.N if typical is None else equations.linearise(typical).balances)
        self._made, self._used = stack(gains.T, losses.T).T, stack(losses.T, gains.T).T
        self._alive = np.tile(equations.structure.alive, 2)
        laws, amounts = equations.stoichiometry.moieties, ExactAmounts(start)
        self.laws = equations.stoichiometry.law_matrix(laws, dense=True)
        self.totals = np.array([amounts.total(law) for law in laws])

    def balances(self, y: Vector) -> Sides:
        rates = self._directions.rates(y, self._p)
        rates[np.isnan(rates) | ~self._alive] = 0.0  # 0/0, where a species is absent.
        return Sides(self._made @ rates, self._used @ rates)

    def _law_sides(self, y: Vector) -> Sides:
        left, right = (part.sum(axis=1) for part in _parts(self.laws * y))
        return Sides(left + np.maximum(-self.totals, 0), right + np.maximum(self.totals, 0))

    def _sides(self, y: Vector) -> Sides:
        made, used = map(np.concatenate, zip(self.balances(y), self._law_sides(y)))
        return Sides(made + _WIDEST * used + _NOTHING, used + _WIDEST * made + _NOTHING)

    def is_hopeless(self, y: Vector) -> bool:
        """Whether some balance has only one side, so that no slope leads towards its zero."""
        return any(((made > 0) != (used > 0)).any() for made, used in (self.balances(y), self._law_sides(y)))

    def residual(self, y: Vector) -> Vector:
        made, used = self._sides(y)
        return np.log(made) - np.log(used)

    def jacobian(self, y: Vector, free: Mask) -> Matrix:
        """Differentiate the residual by ln |y| of the free variables."""
        size, (made, used) = self._made.shape[0], self._sides(y)
        slopes = self._directions.slopes(y, self._p)[:, free] * y[free]
        left, right = _parts(self.laws[:, free] * y[free])
        of_laws = left / made[size:, None] - right / used[size:, None]
        of_balances = self._made @ slopes * (1 / made[:size, None]) - self._used @ slopes * (1 / used[:size, None])
        return stack(of_balances, of_laws)

    def with_totals(self, y: Vector) -> Vector:
        """y with the members of each law scaled until it nearly has its total."""
        orders = self.laws * np.sign(y)
        shares = orders / np.maximum(np.abs(orders).max(axis=1, keepdims=True, initial=0) ** 2, _NOTHING)
        shares /= np.maximum(np.count_nonzero(orders, axis=0), 1)
        for _ in range(_SWEEPS if len(self.totals) else 0):
            left, right = self._law_sides(y)
            excess = np.where((left > 0) & (right > 0), np.log(left) - np.log(right), 0.0)
            y = y * np.exp(-(excess / np.where((orders < 0).any(axis=1), 2, 1)) @ shares)
        return y
