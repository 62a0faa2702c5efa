"""Stability from the eigenvalues of the Jacobian, reduced by the conservation laws."""

import numpy as np

from steadystate.arrays import Vector, from_rows
from steadystate.network.pools import Basis
from steadystate.network.stoichiometry import real_law

MOST_VARIABLES = 300  # Past this, the eigenvalues cost more than the solve and span more than a float resolves.


def stability(jacobian: Vector, basis: Basis, *, singular: bool = False) -> bool | None:
    """None where the rightmost eigenvalue is lost in rounding. `jacobian` is ∂(dy/dt)/∂y, dense."""
    dependent = list(basis.laws)
    free = [i for i in range(len(jacobian)) if i not in basis.laws]
    if not free:
        return True
    reduced = jacobian[free][:, free]
    with np.errstate(all="ignore"):
        try:
            if dependent:
                L = from_rows([real_law(law) for law in basis.laws.values()], len(jacobian), dense=True)
                reduced = reduced - jacobian[free][:, dependent] @ np.linalg.solve(L[:, dependent], L[:, free])
            eigenvalues = np.linalg.eigvals(reduced)
        except np.linalg.LinAlgError:  # Entries that are not finite.
            return None
    # Rounding moves a repeated zero eigenvalue by the square root of itself.
    noise = (1e-7 if singular else 1e-13) * max(np.abs(eigenvalues).max(), np.abs(jacobian.diagonal()).max())
    rightmost = eigenvalues.real.max()
    return False if rightmost > noise else True if rightmost < -noise and not singular else None
