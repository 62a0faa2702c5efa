"""LU of a community's matrix, at a cost in proportion to the number of its members.

Rounds of sparse pivots leave a dense core K of each member, with its columns B and rows C in the shared part S:

    [K  B]
    [C  S]      S − Σ C K⁻¹ B is then factorised as one dense matrix.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from steadystate.arrays import Indices, Matrix, Vector, largest
from steadystate.numerics.members import SHARED
from steadystate.numerics.rounds import Entries, pattern, plan, with_values

# Rows are exchanged only within a dense block. Products this much larger than the matrix's entries would leave
# fewer than seven digits of a solution.
_MOST_GROWTH = 1e9
_TOGETHER = 5  # The members that update S in one pass over it.
_PANEL = 64  # The columns that LAPACK gets room to work on at once.


class PoorPivot(Exception):
    """These values need rows exchanged between blocks, or the matrix is singular."""


class _Gathered:
    """A sparse part of the remaining entries."""

    def __init__(self, entries: Entries, origin: tuple[int, int], shape: tuple[int, int]) -> None:
        entries = entries.where(np.argsort(entries.rows, kind="stable"))
        self._slots, self._pattern = (
            entries.slots,
            pattern(entries.rows - origin[0], entries.columns - origin[1], shape),
        )

    def of(self, values: Vector) -> Matrix:
        return with_values(self._pattern, values.take(self._slots))


class _Sweep(NamedTuple):
    """One round's part of the factors."""

    own: slice
    later: slice
    pivots: Vector
    L: Matrix
    U: Matrix


class _Core(NamedTuple):
    rows: slice  # Among those of all cores.
    K: _Gathered
    C: _Gathered


class BlockLU:
    """`labels` are those of `members`. The matrix is CSC, with sorted indices."""

    def __init__(self, matrix: Matrix, labels: Indices) -> None:
        rounds, rest, self._slots = plan(matrix, labels != SHARED)
        size = len(labels)
        done = np.concatenate([np.zeros(0, np.intp), *(found.pivots.rows for found in rounds)])
        cores = np.setdiff1d(np.flatnonzero(labels != SHARED), done)
        cores = cores[np.argsort(labels[cores], kind="stable")]
        self.order = np.concatenate([done, cores, np.flatnonzero(labels == SHARED)])
        position = np.argsort(self.order)
        self._rounds = [(found, *found.patterns(position)) for found in rounds]
        self.inner, self.shared = slice(len(done), len(done) + len(cores)), slice(len(done) + len(cores), size)
        self._divide(Entries(position[rest.rows], position[rest.columns], rest.slots), labels[cores])

    def _divide(self, rest: Entries, labels: Indices) -> None:
        first, border, width = self.inner.start, self.shared.start, self.shared.stop - self.shared.start
        owners = np.minimum(rest.rows, rest.columns)
        order = np.argsort(owners, kind="stable")
        edges = first + np.r_[np.flatnonzero(np.diff(labels, prepend=SHARED)), len(labels)]
        *parts, shared = (rest.where(part) for part in np.split(order, np.searchsorted(owners[order], edges[1:])))
        self._S = _Gathered(shared, (border, border), (width, width))
        self._B = _Gathered(
            rest.where((rest.rows < border) & (rest.columns >= border)), (first, border), (len(labels), width)
        )
        self._C = _Gathered(
            rest.where((rest.rows >= border) & (rest.columns < border)), (border, first), (width, len(labels))
        )
        self.cores = []
        for part, start, stop in zip(parts, edges.tolist(), edges[1:].tolist()):
            below, beside, size = part.rows >= border, part.columns >= border, stop - start
            K = _Gathered(part.where(~(below | beside)), (start, start), (size, size))
            C = _Gathered(part.where(below), (border, start), (width, size))
            self.cores.append(_Core(slice(start - first, stop - first), K, C))

    def factorise(self, data: Vector) -> "BlockFactors":
        values = np.zeros(self._slots)
        values[: len(data)] = data
        with np.errstate(all="ignore"):
            sweeps = list(self._sweeps(values))
            inverses, signs = zip(*(_inverse(core.K.of(values)) for core in self.cores)) if self.cores else ((), ())
            B = self._B.of(values)
            S = self._complement(values, inverses, B)
            if not np.max([values.max(), -values.min(), S.max(), -S.min()]) < _MOST_GROWTH * largest(data):
                raise PoorPivot
        if not all(sweep.pivots.all() for sweep in sweeps):
            raise PoorPivot
        lu, swaps, sign = _dense_lu(S)
        negatives = sum(np.count_nonzero(sweep.pivots < 0) for sweep in sweeps)
        sign *= math.prod(signs) * (-1 if negatives % 2 else 1)
        return BlockFactors(self, sweeps, inverses, B, self._C.of(values), (lu, swaps), sign)

    def _complement(self, values: Vector, inverses: Sequence[Vector], B: Matrix) -> Vector:
        S = self._S.of(values).toarray(order="F")
        for k in range(0, len(self.cores), _TOGETHER):
            cores = self.cores[k : k + _TOGETHER]
            first, last = cores[0].rows.start, cores[-1].rows.stop
            weights = np.empty((last - first, len(S)))
            for core, inverse in zip(cores, inverses[k:]):
                weights[core.rows.start - first : core.rows.stop - first] = (core.C.of(values) @ inverse).T
            S -= (B[first:last].T @ weights).T
        return S

    def _sweeps(self, values: Vector) -> Iterator[_Sweep]:
        done = 0
        for found, L, U in self._rounds:
            pivots, lower, upper = found.eliminate(values)
            own = slice(done, done := done + len(pivots))
            yield _Sweep(own, slice(done, None), pivots, with_values(L, lower), with_values(U, upper))


def _inverse(K: Matrix) -> tuple[Vector, int]:
    """With the sign of the determinant. LAPACK works on the transpose, which needs no copy."""
    lu, swaps, sign = _dense_lu(K.toarray().T)
    return lapack.dgetri(lu, swaps, lwork=_PANEL * len(lu), overwrite_lu=True)[0].T, sign


def _dense_lu(matrix: Vector) -> tuple[Vector, Indices, int]:
    """With the sign of the determinant."""
    lu, swaps, zero_pivot = lapack.dgetrf(matrix, overwrite_a=True)
    if zero_pivot:
        raise PoorPivot
    flips = np.count_nonzero(lu.diagonal() < 0) + np.count_nonzero(swaps != np.arange(len(swaps)))
    return lu, swaps, -1 if flips % 2 else 1


class BlockFactors(NamedTuple):
    blocks: BlockLU
    sweeps: list[_Sweep]
    inverses: Sequence[Vector]
    B: Matrix
    C: Matrix
    shared: tuple[Vector, Indices]
    sign: int  # Of the determinant.

    def solve(self, rhs: Vector, trans: str = "N") -> Vector:
        """As SuperLU's: for a vector or the columns of a matrix, and with "T" for the transposed equations."""
        blocks, transposed = self.blocks, trans == "T"
        x = rhs[blocks.order]
        for own, later, pivots, L, U in self.sweeps:
            if transposed:
                x[own] = (x[own].T / pivots).T
            x[later] -= (U.T if transposed else L) @ x[own]
        B, C = (self.C.T, self.B.T) if transposed else (self.B, self.C)
        reduced = x[blocks.shared] - C @ self._within_cores(x[blocks.inner], transposed)
        x[blocks.shared] = lapack.dgetrs(*self.shared, reduced, trans=transposed)[0]
        x[blocks.inner] = self._within_cores(x[blocks.inner] - B @ x[blocks.shared], transposed)
        for own, later, pivots, L, U in reversed(self.sweeps):
            x[own] -= (L.T if transposed else U) @ x[later]
            if not transposed:
                x[own] = (x[own].T / pivots).T
        solution = np.empty_like(x)
        solution[blocks.order] = x
        return solution

    def _within_cores(self, rhs: Vector, transposed: bool) -> Vector:
        x = np.empty_like(rhs)
        for core, inverse in zip(self.blocks.cores, self.inverses):
            x[core.rows] = (inverse.T if transposed else inverse) @ rhs[core.rows]
        return x
