"""The linear step: d with (JᵀJ + μI) d = −Jᵀh."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol

import numpy as np

from steadystate.arrays import DENSE_LIMIT, Matrix, Vector, to_dense

_REFINEMENTS = 6
_ACCURATE = 1e-10  # The relative residual at which refinement stops.
_USABLE = 1e-4  # The relative residual past which a pivoted factorisation takes over.


class LinearStep(Protocol):
    def update(self, J: Matrix, h: Vector) -> None: ...

    def solve(self, mu: float) -> Vector: ...


def linear_step(J: Matrix) -> LinearStep:
    return DenseStep() if isinstance(J, np.ndarray) or J.shape[1] <= DENSE_LIMIT else SparseStep()


class DenseStep:
    """The normal equations while μ keeps them well conditioned, and a singular value decomposition otherwise."""

    def update(self, J: Matrix, h: Vector) -> None:
        self._J, self._h = to_dense(J), h
        self._normal = self._J.T @ self._J
        self._svd: Any = None

    def solve(self, mu: float) -> Vector:
        size = float(self._normal.trace())
        if not math.isfinite(size + mu):
            return np.full(len(self._normal), np.nan)
        if mu > 1e-13 * size:
            return np.linalg.solve(self._normal + mu * np.eye(len(self._normal)), -(self._h @ self._J)).astype(float)
        if self._svd is None:
            self._svd = np.linalg.svd(self._J, full_matrices=False)
        U, sigma, Vt = self._svd
        gain = np.divide(sigma, sigma * sigma + mu, out=np.zeros_like(sigma), where=sigma > 0)
        return -(gain * (self._h @ U)) @ Vt


class SparseStep:
    """LDLᵀ of the quasi-definite system [√μ I, Jᵀ; J, −√μ I], which stays sparse where JᵀJ does not.

    The pattern is analysed once, and again only if that of J changes. LDLᵀ does not pivot, so the solution is
    refined, and a pivoted LU takes over where μ is too small for that.
    """

    def __init__(self) -> None:
        self._pattern: tuple[Any, Any] | None = None

    def update(self, J: Matrix, h: Vector) -> None:
        J = J.tocsc()
        J.sum_duplicates()
        if self._pattern is None or not all(map(np.array_equal, self._pattern, (J.indptr, J.indices))):
            self._analyse(J)
        self._J, self._transposed = J, J.T
        self.upper.data[self._entries] = J.data[self._sources]
        self._rhs = np.concatenate([np.zeros(J.shape[1]), -h])

    def _analyse(self, J: Matrix) -> None:
        from scipy import sparse

        from steadystate.numerics.pattern_ldl import PatternLDL

        rows, self._unknowns = J.shape
        numbered = sparse.csc_array((np.arange(1.0, J.nnz + 1), J.indices, J.indptr), shape=J.shape)
        blocks = [[-sparse.eye_array(self._unknowns), numbered.T], [None, -sparse.eye_array(rows)]]
        self.upper = sparse.csc_matrix(sparse.block_array(blocks))
        self.upper.sort_indices()
        self._entries = np.flatnonzero(self.upper.data > 0)
        self._sources = self.upper.data[self._entries].astype(np.intp) - 1
        self._diagonal = np.flatnonzero(self.upper.data < 0)
        self._signs = np.r_[np.ones(self._unknowns), -np.ones(rows)]
        self._pattern = J.indptr.copy(), J.indices.copy()
        self.ldl = PatternLDL(self.upper)

    def solve(self, mu: float) -> Vector:
        step, error = self._attempt(self._ldl, mu)
        return step if error <= _USABLE else self._attempt(self._lu, mu)[0]

    def without_pivoting(self, mu: float) -> Vector | None:
        """The step, unless it would need the pivoted LU."""
        step, error = self._attempt(self._ldl, mu)
        return step if error <= _USABLE else None

    def _attempt(self, factorise: Callable[[], Any], mu: float) -> tuple[Vector, float]:
        diagonal = math.sqrt(max(mu, 1e-300)) * self._signs
        self.upper.data[self._diagonal] = diagonal
        if np.isfinite(self.upper.data).all():
            with suppress(RuntimeError, ValueError):  # A zero pivot.
                solution, error = self._refine(factorise(), diagonal)
                return solution[: self._unknowns], error
        return np.full(self._unknowns, np.nan), math.inf

    def _ldl(self) -> Any:
        return self.ldl.factorise(self.upper)

    def _lu(self) -> Any:
        from scipy import sparse
        from scipy.sparse.linalg import splu

        whole = (self.upper + sparse.triu(self.upper, 1).T).tocsc()
        return splu(whole, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=1e-6, options={"SymmetricMode": True})

    def _refine(self, factors: Any, diagonal: Vector) -> tuple[Vector, float]:
        """The solution, and its residual relative to the right-hand side."""
        n, size = self._unknowns, float(np.linalg.norm(self._rhs)) or 1.0
        solution, residual, error = np.zeros(len(diagonal)), self._rhs, math.inf
        for _ in range(_REFINEMENTS):
            better = solution + factors.solve(residual)
            product = np.concatenate([self._transposed @ better[n:], self._J @ better[:n]])
            residual = self._rhs - diagonal * better - product
            left = float(np.linalg.norm(residual)) / size
            if not left < error:
                break
            solution, error = better, left
            if error <= _ACCURATE:
                break
        return solution, error
