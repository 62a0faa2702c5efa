"""The Jacobian of a network within one class of totals, in coordinates that keep slow modes above rounding."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from steadystate.arrays import Matrix, Vector, from_rows, to_dense
from steadystate.network.pools import Basis
from steadystate.network.stoichiometry import Rational, Stoichiometry, real_law

if TYPE_CHECKING:
    from steadystate.numerics.decay import Pencil

Part = TypeVar("Part")

_MOST_KEPT = 1000  # Variables. Their dense coordinates take 16 MB.


class Reduction:
    """Coordinates w = T y: for each species its own amount, that of its pool, or a conserved total.

    dw/dt = B v, and B holds the pools' exact balances, so no fast reaction cancels in it. The totals do not move,
    which leaves the coordinates `free`. `dv` is ∂v/∂y.

    `projection` describes instant processes, as in `Structure`: their rows are constraints, not balances.
    Any property may raise `numpy.linalg.LinAlgError`, where the constraints do not determine their variables.
    """

    def __init__(
        self,
        stoichiometry: Stoichiometry,
        basis: Basis,
        dv: Matrix,
        projection: Mapping[int, Mapping[int, Rational]] | None = None,
    ) -> None:
        self._stoichiometry, self._basis, self._dv, self._projection = stoichiometry, basis, dv, projection or {}
        self._size = stoichiometry.shape[0]
        self._dense = isinstance(dv, np.ndarray)

    @cached_property
    def _coordinates(self) -> tuple[list[int], Vector, Matrix]:
        """The free coordinates, T, and their rows of B."""
        if self._projection:
            return self._with_constraints(np.eye(self._size))
        return self._remembered("coordinates", self._of_pools)

    def _remembered(self, name: str, work: Callable[[], Part]) -> Part:
        """Without constraints the coordinates follow from the basis. Those of a large model are too large to keep."""
        return self._basis.once(name, work) if self._size <= _MOST_KEPT and not self._projection else work()

    def _of_pools(self) -> tuple[list[int], Vector, Matrix]:
        stoichiometry, basis, T = self._stoichiometry, self._basis, np.eye(self._size)
        for i in basis.pools:
            members = basis.members(i)
            T[i, list(members)] = list(members.values())
        for i, law in basis.laws.items():
            T[i] = 0.0
            T[i, list(law)] = list(real_law(law).values())
        free = [i for i in range(self._size) if i not in basis.laws]
        rows = [basis.pools.get(i) or stoichiometry.real_row(stoichiometry.rows[i]) for i in free]
        return free, T, from_rows(rows, stoichiometry.shape[1], dense=self._dense)

    def _with_constraints(self, T: Vector) -> tuple[list[int], Vector, Matrix]:
        """The free coordinates are the pools that the instant processes join."""
        from steadystate.numerics.elimination import eliminate

        stoichiometry = self._stoichiometry
        for pivot, direction in self._projection.items():
            T[list(direction), pivot] -= [float(value) for value in direction.values()]
        N = stoichiometry.matrix(dense=self._dense)
        slow = [i for i in range(self._size) if i not in self._projection]
        constraints = to_dense(N[list(self._projection)] @ self._dv)
        T[list(self._projection)] = constraints / np.abs(constraints).max(axis=1, keepdims=True)
        # What is left of the slow rows once the instant columns are taken out of them.
        B = T[slow] @ to_dense(N)
        instant = np.abs(to_dense(N[list(self._projection)])).sum(axis=0) > 0
        B[:, instant] = 0.0
        rows = [{j: value for j, value in stoichiometry.rows[i].items() if not instant[j]} for i in slow]
        dependent = [slow[step.origin] for step in eliminate(rows) if step.pivot is None]
        T[dependent] = stoichiometry.law_matrix(dense=True)
        free = [i for i in slow if i not in dependent]
        return free, T, B[[slow.index(i) for i in free]]

    @property
    def free(self) -> list[int]:
        return self._coordinates[0]

    @cached_property
    def link(self) -> Vector:
        """∂y/∂w, for the free coordinates."""
        return self._remembered("link", self._inverse)

    def _inverse(self) -> Vector:
        free, T, _ = self._coordinates
        mixed = np.flatnonzero((np.eye(self._size) != T).any(axis=1))
        link = np.eye(self._size)
        if len(mixed):  # The other rows of T are those of the identity, and so are their rows of its inverse.
            right = -T[mixed]
            right[:, mixed] = np.eye(len(mixed))
            link[mixed] = np.linalg.solve(T[np.ix_(mixed, mixed)], right)
        return link[:, free]

    @cached_property
    def jacobian(self) -> Vector:
        B = self._coordinates[2]  # With sparse factors, the other order has a dense row for every process.
        return B @ (self._dv @ self.link) if self._dense else (B @ self._dv) @ self.link

    def uncertainty(self, slope_errors: Matrix) -> Vector:
        """A bound on the error of each entry of the Jacobian, from one on each entry of ∂v/∂y."""
        B, link = abs(self._coordinates[2]), np.abs(self.link)
        return B @ (slope_errors @ link) if self._dense else (B @ slope_errors) @ link

    def pencil(self, slope_errors: Matrix) -> "Pencil | None":
        """The same equations with no dense matrix. None if there are constraints."""
        from steadystate.numerics.decay import Pencil

        if self._dense or self._projection:
            return None
        stoichiometry, basis = self._stoichiometry, self._basis
        members = [{i: 1.0} for i in range(self._size)]
        balances = [basis.pools.get(i) or stoichiometry.real_row(row) for i, row in enumerate(stoichiometry.rows)]
        for i in basis.pools:
            members[i] = basis.members(i)
        for i, law in basis.laws.items():
            members[i], balances[i] = real_law(law), {}
        T, B = from_rows(members, self._size), from_rows(balances, stoichiometry.shape[1])
        return Pencil(T, ~np.isin(np.arange(self._size), list(basis.laws)), B, self._dv, slope_errors)
