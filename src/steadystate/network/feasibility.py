"""Whether positive vectors exist: masses that every reaction conserves, and amounts with given totals."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from steadystate.arrays import Vector, largest, ratio, to_dense
from steadystate.errors import InputError
from steadystate.network.model import Totals
from steadystate.network.stoichiometry import Stoichiometry


def conserves_mass(stoichiometry: Stoichiometry) -> bool:
    """Whether some conservation law is positive for every species."""
    laws, species = stoichiometry.moieties, stoichiometry.shape[0]
    if len({i for law in laws for i in law}) < species:
        return False
    if len({i for law in laws if min(law.values()) > 0 for i in law}) == species:
        return True
    masses = stoichiometry.law_matrix(laws).T
    return bool(linprog(np.zeros(len(laws)), A_ub=-masses, b_ub=-np.ones(species), bounds=(None, None)).success)


def positive_point(totals: Totals, stoichiometry: Stoichiometry) -> Vector:
    """Positive amounts `a` with `L a = l0`, after checking that L is a basis of the network's conservation laws."""
    L, l0 = to_dense(totals.L), totals.l0
    _check_basis(L, stoichiometry)
    species = L.shape[1]
    if not len(l0):
        return np.ones(species)
    sizes = np.abs(L).max(axis=1)
    L, l0 = L / sizes[:, None], l0 / sizes
    L[np.abs(L) < 1e-12] = 0
    # Each species is measured against the smallest total that it is part of, so that small totals count too.
    shares = np.abs(l0) / np.abs(L).sum(axis=1)
    typical = float(np.median(shares[shares > 0])) if shares.any() else 1.0
    units = np.where((L != 0) & (shares > 0)[:, None], shares[:, None], np.inf).min(axis=0)
    units[np.isinf(units)] = typical
    scale = np.abs(L) @ units
    A, b = L * units / scale[:, None], l0 / scale
    # Maximise t, with a = units·(t + slack).
    programme = linprog(
        np.r_[np.zeros(species), -1],
        A_eq=sparse.csr_array(np.c_[A, A.sum(axis=1)]),
        b_eq=b,
        bounds=[(0, None)] * species + [(0, 1)],
    )
    if programme.success and programme.x[-1] > 1e-12:
        point = programme.x[:-1] + programme.x[-1]
        for _ in range(2):
            point *= 1 + np.linalg.lstsq(A * point, b - A @ point)[0]
        if point.min() > 0 and largest(ratio(A @ point - b, np.abs(A) @ point)) < 1e-12:
            return point * units
    raise InputError("No positive concentrations have the given totals: L c = l0 has no solution with c > 0.")


def _check_basis(L: Vector, stoichiometry: Stoichiometry) -> None:
    N = stoichiometry.matrix()
    wanted = stoichiometry.shape[0] - stoichiometry.rank
    bound = 1e-8 * np.outer(np.abs(L).max(axis=1, initial=0), abs(N).sum(axis=0))
    if (broken := np.flatnonzero((np.abs(L @ N) > bound).any(axis=1))).size:
        raise InputError(f"Row {broken[0] + 1} of L is not a conservation law: L (R − F) is not zero.")
    sizes = np.abs(L).max(axis=1, initial=0, keepdims=True)
    if len(L) != wanted or (wanted and (not sizes.all() or np.linalg.matrix_rank(L / sizes) < wanted)):
        raise InputError(f"L must have {wanted} independent rows, one for each conservation law of R − F.")
