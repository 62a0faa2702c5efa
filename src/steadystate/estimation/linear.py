"""The cell linearised at its reference state, as a function of the elasticities.

With amounts A and u = √A·δln c, the Jacobian is A^-½ N V E A^-½. It is symmetric at equilibrium and nearly so
elsewhere, which keeps slow eigenvalues accurate.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from steadystate.arrays import Vector
from steadystate.estimation.cell import Cell
from steadystate.estimation.laws import Sites
from steadystate.network.stoichiometry import Stoichiometry, rational
from steadystate.numerics.eigenvalues import Complex


class Mode(NamedTuple):
    value: complex  # Per hour.
    gradient: Vector  # Of its real part, by the elasticities.
    participation: Vector  # The share of each species in it.


class Linear:
    def __init__(self, cell: Cell, sites: Sites, amounts: Vector) -> None:
        self._sites, self._moving = sites, ~cell.held
        self._scale = np.where(cell.held, 0.0, amounts**-0.5)
        self._flows = sparse.csr_array(cell.N * self._scale[:, None] * cell.fluxes)[self._moving]
        # A conserved total is an eigenvalue of zero. This term moves those to the left, and leaves the others alone.
        totals = np.linalg.qr(_laws(sparse.csc_array(cell.N[self._moving])).T / self._scale[self._moving, None])[0]
        turnover = abs(self._flows).sum(axis=1) * self._scale[self._moving]
        self._totals = -np.median(turnover) * totals @ totals.T

    def jacobian(self, elasticities: Vector) -> Vector:
        sites, shape = self._sites, (self._sites.count, len(self._scale))
        slopes = sparse.csc_array((elasticities * self._scale[sites.species], (sites.reaction, sites.species)), shape)
        return (self._flows @ slopes[:, self._moving]).toarray() + self._totals

    def weak_modes(self, elasticities: Vector, damping: float) -> list[Mode]:
        """Those whose real part is above −damping·|λ|, the fastest first, and one of each conjugate pair."""
        values, left, right = linalg.eig(self.jacobian(elasticities), left=True)
        weak = np.flatnonzero((values.real >= -damping * np.abs(values)) & (values.imag >= 0))
        return [self._mode(values[k], left[:, k].conj(), right[:, k]) for k in weak[np.argsort(-values.real[weak])]]

    def _mode(self, value: complex, left: Complex, right: Complex) -> Mode:
        left = left / (left @ right)
        shape, participation = np.zeros(len(self._scale), dtype=complex), np.zeros(len(self._scale))
        shape[self._moving], participation[self._moving] = right, np.abs(left * right)
        gradient = (left @ self._flows)[self._sites.reaction] * (shape * self._scale)[self._sites.species]
        return Mode(complex(value), gradient.real, participation / participation.sum())

    def control(self, elasticities: Vector) -> Vector:
        """∂ln c/∂ln level, with a row for each species."""
        found = np.zeros((len(self._scale), self._sites.count))
        found[self._moving] = -np.linalg.solve(self.jacobian(elasticities), self._flows.toarray())
        return found * self._scale[:, None]


def _laws(N: sparse.csc_array) -> Vector:
    spans = map(slice, N.indptr[:-1], N.indptr[1:])
    columns = [dict(zip(N.indices[span].tolist(), map(rational, N.data[span].tolist()))) for span in spans]
    return Stoichiometry(columns, N.shape[0]).law_matrix(dense=True)
