"""The evidence that variables which an integrator has lost sight of do go to zero."""

import numpy as np

from steadystate.arrays import Mask, Matrix, Vector, stack, to_dense
from steadystate.kinetics.general.equations import Equations
from steadystate.numerics.blocks import blocks
from steadystate.numerics.eigenvalues import spectrum
from steadystate.verification.boundary import SHRINKS, tendencies
from steadystate.verification.regimes import Place, reach, same_powers, same_switches
from steadystate.verification.stability import verdict

SMALLEST = 1e-250  # What has been followed this far down is zero to any float that a rate could make of it.
_DEPTH = 60.0  # The decades beneath the last sight of a variable that are searched for a hidden scale.
_POWER_ERROR = 0.03  # Of a measured power, beside the steepest.
_SLOPE_ERROR = 1e-9  # Of the gross slopes. It is generous, because an unclear block is looked at again by secants.


def nothing_hidden(equations: Equations, y: Vector, small: Mask, tops: Vector, powers: Vector | None = None) -> bool:
    """Whether the model has no scale of its own beneath `tops` in the `small` variables, with the others as in y.

    They shrink alike, or as the `powers` of time by which they were seen to fall.
    """
    slopes, slack = (1.0, 0.0) if powers is None else (powers / powers.max(), _POWER_ERROR)

    def way(decades: float) -> Place:
        return Place(equations, np.where(small, tops * 10.0 ** (-decades * slopes), y))

    room = float(np.log10(np.abs(tops[small]).min() / np.finfo(float).tiny))
    if (depth := reach(way, min(_DEPTH, room))) is None:
        return False
    balances = _balances(equations, way(0.0).y, small)
    return same_switches(way, [0.0, depth]) and same_powers(way, depth, balances, slack=slack, constant_terms=False)


def _balances(equations: Equations, y: Vector, small: Mask) -> Matrix:
    """The rows of the small variables, and those of the pools."""
    balances = equations.linearise(y).balances
    return stack(balances[np.flatnonzero(small)], balances[len(y) :])


def drained(equations: Equations, y: Vector, zeros: Mask) -> Mask:
    """Those of the `zeros` of y whose every trace shrinks, once what feeds them is gone."""
    at, chosen = equations.linearise(y), np.flatnonzero(zeros)
    found = np.zeros(len(y), dtype=bool)
    if at.smooth:
        part = np.ix_(chosen, chosen)
        slopes, gross = to_dense(at.jacobian)[part], to_dense(equations.magnitudes @ abs(at.dv))[part]
        for block in blocks(gross != 0):
            within = np.ix_(block, block)
            found[chosen[block]] = verdict(spectrum(slopes[within], _SLOPE_ERROR * gross[within])).stable is True
    if len(unclear := np.flatnonzero(zeros & ~found)):
        found[unclear] = tendencies(equations, y, unclear) == SHRINKS
    return found
