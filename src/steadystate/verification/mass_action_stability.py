"""The stability of a steady state of mass action that is known in logarithms."""

import numpy as np
from scipy import sparse

from steadystate.arrays import DENSE_LIMIT, Matrix, Vector, largest
from steadystate.kinetics.mass_action.network import MassAction
from steadystate.network.pools import Pools
from steadystate.network.reduction import Reduction
from steadystate.outcomes import Undecided
from steadystate.verification.stability import Stability, linear_stability, undecided
from steadystate.verification.thresholds import DETAILED_BALANCE, DETAILED_BALANCE_ROUNDING, LN_ROUNDING

_ABSENT = 300  # How many e-folds beneath the smallest species one is put that is never made.
# Eigenvalues are worked out for a larger network only if its species' time scales span fewer decades than this:
# the matrix and its inverse each resolve about twelve.
_ALWAYS_TRIED, _RESOLVED_DECADES = 300, 24
_MOST_DENSE = 800  # Beyond this, all eigenvalues take many times as long as the solve in log scale.


def in_detailed_balance(network: MassAction, x: Vector) -> bool:
    """Tell whether every reaction runs equally fast both ways. The state then minimises a convex free energy."""
    forward, reverse = network.ln_rates(x).reshape(2, -1)
    sums = (network.structure.orders @ (np.abs(x) + 1)).reshape(2, -1).sum(axis=0)
    return bool((np.abs(forward - reverse) <= DETAILED_BALANCE + DETAILED_BALANCE_ROUNDING * sums).all())


def stability(network: MassAction, x: Vector, distance: float, *, worthwhile: bool = True) -> Stability:
    """Judge the state x = ln c, known to within `distance`. A large network is skipped unless `worthwhile`."""
    if len(x) > _ALWAYS_TRIED and not worthwhile:
        return undecided(Undecided.PLACEHOLDERS, value=_ALWAYS_TRIED)
    structure = network.structure
    x = np.where(np.isfinite(x), x, x[np.isfinite(x)].min(initial=0) - _ABSENT)
    orders, n = structure.orders.tocoo(), len(structure.reactions)
    ln_slopes = network.ln_rates(x)[orders.row] - (x + np.log(network.volumes))[orders.col]
    speeds = np.full(len(x), -np.inf)
    np.maximum.at(speeds, orders.col, ln_slopes)
    if len(x) > _ALWAYS_TRIED and (decades := np.ptp(speeds[np.isfinite(speeds)]) / np.log(10)) > _RESOLVED_DECADES:
        return undecided(Undecided.TIME_SCALES, value=decades)

    def matrix(entries: Vector) -> Matrix:
        found = sparse.csr_array((entries, (orders.row % n, orders.col)), shape=(n, len(x)))
        return found.toarray() if len(x) <= DENSE_LIMIT else found

    def reduction() -> Reduction:
        steepest = np.full(n, -np.inf)
        np.maximum.at(steepest, orders.row % n, ln_slopes)
        basis = Pools(structure.stoichiometry).at(steepest, x + np.log(network.volumes))
        return Reduction(structure.stoichiometry, basis, matrix(np.where(orders.row < n, slopes, -slopes)))

    slopes = orders.data * np.exp(ln_slopes)
    errors = structure.orders @ (2 * distance + LN_ROUNDING * (np.abs(x) + 1)) + LN_ROUNDING * largest(
        speeds[np.isfinite(speeds)]
    )
    return linear_stability(len(x), reduction, lambda: matrix(slopes * errors[orders.row]), _MOST_DENSE)
