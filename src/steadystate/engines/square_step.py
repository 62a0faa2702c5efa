"""The LM step for a large square J, whose LU costs a fraction of the LDLᵀ of the augmented system.

(I + μ J⁻¹J⁻ᵀ) d = −J⁻¹h is solved by conjugate gradients. They need about one round for each singular value of J
below √μ, and near a solution there are few. Far from one they do not converge, and the augmented system is used.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from steadystate import native
from steadystate.arrays import Matrix, Vector
from steadystate.engines.linear import SparseStep
from steadystate.numerics.square_lu import Factors, Singular, SquareLU

_ROUNDS, _ACCURATE = 60, 1e-6
_LEFT = 1e-2  # An unfinished step will do if it leaves no more than this share of the damped sum of squares.
_RETRY = 1e-4  # Once the rounds have not sufficed, they are tried again only at this share of that μ.


class SquareStep:
    def __init__(self, lu: Callable[[], SquareLU]) -> None:
        self._lu = lu
        self._augmented = SparseStep()
        self._too_damped = math.inf  # The μ from which conjugate gradients are not tried first.

    def update(self, J: Matrix, h: Vector) -> None:
        self._at = _Linearised(J, h, self._lu)

    def solve(self, mu: float) -> Vector:
        if mu >= self._too_damped and (step := self._directly(mu)) is not None:
            return step
        step, good = self._at.iterated(mu)
        # Without dense fronts the augmented system takes minutes, and the unfinished step has to do.
        if good or mu >= self._too_damped or not native.available("sparse"):
            return step
        self._too_damped = _RETRY * mu
        direct = self._directly(mu)
        return step if direct is None else direct

    def _directly(self, mu: float) -> Vector | None:
        self._augmented.update(self._at.J, self._at.h)
        return self._augmented.without_pivoting(mu)


class _Linearised:
    def __init__(self, J: Matrix, h: Vector, lu: Callable[[], SquareLU]) -> None:
        self.J, self.h, self._lu = J, h, lu

    @cached_property
    def _factors(self) -> Factors | None:
        try:
            return self._lu().factorise(self.J)
        except Singular:
            return None

    def iterated(self, mu: float) -> tuple[Vector, bool]:
        """The step, and whether it is good. A singular J gives a step of zero, which ends the engine's run."""
        size, factors = len(self.h), self._factors
        if factors is None:
            return np.zeros(size), False
        damped = LinearOperator(
            (size, size), lambda d: d + mu * factors.solve(factors.solve_transposed(d)), dtype=float
        )
        step, unfinished = cg(damped, factors.solve(-self.h), rtol=_ACCURATE, maxiter=_ROUNDS)
        residual = self.J @ step + self.h
        return step, not unfinished or residual @ residual + mu * (step @ step) <= _LEFT * (self.h @ self.h)
