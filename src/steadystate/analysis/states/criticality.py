"""Whether the cycles of a Hopf point attract, by the sign of its first Lyapunov coefficient.

The formula is the invariant one of Kuznetsov's *Elements of Applied Bifurcation Theory*, which MatCont uses too. With
A q = iω q, p A = iω p, p q = 1, and the second and third derivatives B and C of the rates of change, 2ω times it is

    Re p [C(q, q, q̄) − 2 B(q, A⁻¹ B(q, q̄)) + B(q̄, (2iω − A)⁻¹ B(q, q))].
"""

from collections.abc import Callable

import numpy as np

from steadystate.analysis.states.landscape import Landscape
from steadystate.arrays import EPSILON, Vector, to_dense

_STEPS = (1e-3, 2e-3)  # For differences of the exact Jacobian, as shares of each variable. The two give the error.
_SAFETY = 10.0
_CANCELLING = 1e-6  # What is left of terms that cancel, since the point is located only so well.


def criticality(landscape: Landscape, y: Vector, period: float) -> str | None:
    """Name the kind of a Hopf point. None if the coefficient is within its error, or is not defined."""
    equations, at = landscape.equations, landscape.equations.linearise(y)
    if equations.structure.instant or not at.smooth:
        return None
    sizes = landscape.sizes(y)
    basis = np.linalg.qr(at.reduction.link / sizes[:, None])[0]  # Of the moves that keep the totals.

    def jacobian(u: Vector) -> Vector:
        whole = to_dense(equations.linearise(y + sizes * (basis @ u)).jacobian)
        return basis.T @ (whole * sizes / sizes[:, None]) @ basis

    try:
        (fine, noise), (coarse, _) = (_coefficient(jacobian, basis.shape[1], 2 * np.pi / period, h) for h in _STEPS)
    except np.linalg.LinAlgError:
        return None
    if not abs(fine) > _SAFETY * (abs(fine - coarse) + noise):
        return None
    return "supercritical" if fine < 0 else "subcritical"


def _coefficient(jacobian: Callable[[Vector], Vector], size: int, frequency: float, h: float) -> tuple[float, float]:
    """2ω times the coefficient, and a bound on what rounding adds to it."""
    A = jacobian(np.zeros(size))
    values, vectors = np.linalg.eig(A)
    k = np.abs(values - 1j * frequency).argmin()
    q, p = vectors[:, k], np.linalg.inv(vectors)[k]
    (ahead, behind), (left, right) = ([jacobian(side * h * part) for side in (1, -1)] for part in (q.real, q.imag))
    along_q = (ahead - behind + 1j * (left - right)) / (2 * h)  # B(q, ·)
    curvature = (ahead + behind + left + right - 4 * A) / h**2  # C(q, q̄, ·)
    shift = np.linalg.solve(A, along_q @ q.conj())
    harmonic = np.linalg.solve(2j * frequency * np.eye(size) - A, along_q @ q)
    terms = np.array([p @ curvature @ q, -2 * p @ along_q @ shift, p @ along_q.conj() @ harmonic]).real
    rounding = 4 * EPSILON / h**2 * np.abs(p) @ np.abs(A) @ np.abs(q)
    return float(terms.sum()), float(rounding + _CANCELLING * np.abs(terms).sum())
