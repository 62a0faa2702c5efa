"""The evidence that variables which an integrator can no longer resolve do go to zero."""

import numpy as np

from steadystate.arrays import Mask, Matrix, Vector, stack, to_dense
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.rates import Rates
from steadystate.numerics.blocks import blocks
from steadystate.numerics.eigenvalues import spectrum
from steadystate.verification import thresholds
from steadystate.verification.boundary import SHRINKS, tendencies
from steadystate.verification.regimes import finite_depth, same_powers, same_switches
from steadystate.verification.stability import verdict


def nothing_hidden(equations: Rates, y: Vector, small: Mask, tops: Vector, powers: Vector | None = None) -> bool:
    """Tell whether the model has no scale of its own beneath `tops` in the `small` variables, with the others as in y.

    They shrink alike, or as the `powers` of time by which they were seen to fall.
    """
    slopes, slack = (1.0, 0.0) if powers is None else (powers / powers.max(), thresholds.POWER_ERROR)

    def way(decades: float) -> tuple[Rates, Vector]:
        return equations, np.where(small, tops * 10.0 ** (-decades * slopes), y)

    room = float(np.log10(np.abs(tops[small]).min() / np.finfo(float).tiny))
    if (depth := finite_depth(way, min(thresholds.DECADES_BELOW, room))) is None:
        return False
    balances = _balances(equations, way(0.0)[1], small)
    return same_switches(way, [0.0, depth]) and same_powers(way, depth, balances, slack=slack, constant_terms=False)


def _balances(equations: Rates, y: Vector, small: Mask) -> Matrix:
    """The rows of the small variables, and those of the pools."""
    balances = equations.linearise(y).balances
    return stack(balances[np.flatnonzero(small)], balances[len(y) :])


def drained(equations: Equations, y: Vector, zeros: Mask) -> Mask:
    """Find those of the `zeros` of y whose every trace shrinks, once what feeds them is gone."""
    at, chosen = equations.linearise(y), np.flatnonzero(zeros)
    found = np.zeros(len(y), dtype=bool)
    if at.smooth:
        part = np.ix_(chosen, chosen)
        slopes, gross = to_dense(at.jacobian)[part], to_dense(equations.magnitudes @ abs(at.dv))[part]
        for block in blocks(gross != 0):
            within = np.ix_(block, block)
            found[chosen[block]] = (
                verdict(spectrum(slopes[within], thresholds.SLOPE_ERROR * gross[within])).stable is True
            )
    if len(unclear := np.flatnonzero(zeros & ~found)):
        found[unclear] = tendencies(equations, y, unclear) == SHRINKS
    return found
