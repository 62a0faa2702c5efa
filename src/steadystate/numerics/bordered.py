"""Shortest solutions of sparse equations J x = −h that may be singular, at the price of one LU.

A few generic rows and columns around J make it regular. The solutions for the added rows span every direction that J
hardly moves, and within those few directions a singular value decomposition does the rest.
"""

import numpy as np
from scipy import sparse

from steadystate.arrays import Indices, Matrix, Vector
from steadystate.numerics.square_lu import Singular, SquareLU

_BORDER = 8  # The most directions in which J may be singular, and the most equations beyond the unknowns.
_REGULAR = 1e-11  # The least singular value with the border, for rows of J that are of the order of 1.


class Bordered:
    """The `rows` of J must imply the others. Raises `Singular` if the border is too narrow."""

    def __init__(self, J: Matrix, rows: Indices) -> None:
        J = sparse.csr_array(J)
        self._J, self._rows, size = J, rows, J.shape[1]
        if not abs(surplus := len(rows) - size) < _BORDER < size:
            raise Singular
        random = np.random.default_rng(0)
        right = random.standard_normal((len(rows), _BORDER + surplus)) / np.sqrt(size)
        below = random.standard_normal((_BORDER, size)) / np.sqrt(size)
        blocks = [[J[rows], sparse.csr_array(right)], [sparse.csr_array(below), None]]
        self._matrix = sparse.block_array(blocks, format="csc")
        self._factors = SquareLU(self._matrix).factorise(self._matrix)
        if not self._factors.least_singular_value() > _REGULAR:
            raise Singular
        self._weak = np.linalg.qr(self._solve(np.eye(len(rows) + _BORDER, _BORDER, -len(rows))))[0]
        self._U, self.singular_values, Vt = np.linalg.svd(J @ self._weak, full_matrices=False)
        self._weak = self._weak @ Vt.T

    @property
    def weakest(self) -> Vector:
        """The direction of the last of `singular_values`."""
        return self._weak[:, -1]

    def _solve(self, rhs: Vector) -> Vector:
        solution = self._factors.solve(rhs)
        solution += self._factors.solve(rhs - self._matrix @ solution)  # Pivots that keep it sparse may be small.
        return solution[: self._J.shape[1]]

    def step(self, h: Vector, damping: float) -> Vector:
        """It does not move along directions whose singular values are far below √damping."""
        x, sigma = self._solve(np.r_[-h[self._rows], np.zeros(_BORDER)]), self.singular_values
        x -= self._weak @ (x @ self._weak)
        return x - self._weak @ ((h + self._J @ x) @ self._U * sigma / (sigma * sigma + damping))
