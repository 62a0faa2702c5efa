"""Linear programmes whose cost is a sum of distances: of each of some linear terms from an interval."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import linprog

from steadystate.arrays import Vector
from steadystate.errors import InputError

_INFEASIBLE, _UNBOUNDED = 2, 3
_FEASIBILITY = 1e-9  # Trace cofactors enter growth with coefficients near 1e-6, so HiGHS's own 1e-7 is too coarse.


class Infeasible(Exception):
    pass


class Unbounded(Exception):
    pass


class Programme:
    def __init__(self, lower: Vector, upper: Vector) -> None:
        self._size = len(lower)
        self._bounds = np.c_[lower, upper]
        self._terms: list[sparse.csr_array] = []
        self._columns: list[Vector] = []  # For each term: its interval, and the price of a unit below and above it.

    def require(self, terms: sparse.sparray, lower: ArrayLike, upper: ArrayLike) -> None:
        self._add(terms, lower, upper, np.inf, np.inf)

    def prefer(self, terms: sparse.sparray, lower: ArrayLike, upper: ArrayLike, weight: ArrayLike) -> None:
        """Each unit by which a term leaves its interval costs `weight`."""
        self._add(terms, lower, upper, weight, weight)

    def _add(self, terms: sparse.sparray, *columns: ArrayLike) -> None:
        self._terms.append(sparse.csr_array(terms))
        self._columns.append(np.column_stack([np.broadcast_to(column, terms.shape[0]) for column in columns]))

    def minimise(self, cost: Vector | None = None) -> Vector:
        """Each term equals a point of its interval, plus an excess, minus a shortfall."""
        terms = sparse.vstack(self._terms, format="csr")
        lower, upper, below, above = np.vstack(self._columns).T
        identity = sparse.eye_array(len(lower), format="csc")
        wide, soft = lower < upper, np.isfinite(below)
        from_zero = np.tile([0, np.inf], (2 * soft.sum(), 1))
        problem = {
            "c": np.r_[np.zeros(self._size) if cost is None else cost, np.zeros(wide.sum()), above[soft], below[soft]],
            "A_eq": sparse.hstack([terms, -identity[:, wide], -identity[:, soft], identity[:, soft]]),
            "b_eq": np.where(wide, 0, lower),
            "bounds": np.vstack([self._bounds, np.c_[lower, upper][wide], from_zero]),
        }
        for presolve in True, False:  # Presolving cannot tell infeasible from unbounded, and misjudges tight problems.
            options = {"primal_feasibility_tolerance": _FEASIBILITY, "presolve": presolve}
            found = linprog(**problem, method="highs-ds", options=options)
            if found.success:
                return found.x[: self._size]
        if found.status == _INFEASIBLE:
            raise Infeasible
        if found.status == _UNBOUNDED:
            raise Unbounded
        raise InputError(f"A linear programme could not be solved; the model may be badly scaled. {found.message}")


def chosen(indices: ArrayLike, size: int) -> sparse.csr_array:
    """The terms that are single variables."""
    return sparse.eye_array(size, format="csr")[np.asarray(indices, dtype=int)]
