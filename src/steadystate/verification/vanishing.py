"""The evidence that variables which an integrator can no longer resolve do go to zero."""

import numpy as np

from steadystate.arrays import Mask, Matrix, Vector, largest, ratio, stack, to_dense
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.rates import Rates
from steadystate.numerics.blocks import blocks
from steadystate.numerics.eigenvalues import spectrum
from steadystate.verification import thresholds
from steadystate.verification.boundary import SHRINKS, tendencies
from steadystate.verification.regimes import finite_depth, same_powers, same_switches
from steadystate.verification.stability import verdict

_MOST_TRACES = 200  # Among more, only growth by itself is looked for. Their eigenvalues would cost more than the solve.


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
        found[chosen] = fades(to_dense(at.jacobian)[part], to_dense(equations.magnitudes @ abs(at.dv))[part])
    if len(unclear := np.flatnonzero(zeros & ~found)):
        found[unclear] = tendencies(equations, y, unclear) == SHRINKS
    return found


def fades(slopes: Vector, gross: Vector) -> Mask:
    """Mark the variables of a linear system whose own block decays. `gross` has the slopes as if nothing cancelled."""
    found = slopes.diagonal() < -thresholds.SLOPE_ERROR * gross.diagonal()
    for block in blocks(gross != 0):
        if len(block) > 1:
            within = np.ix_(block, block)
            found[block] = verdict(spectrum(slopes[within], thresholds.SLOPE_ERROR * gross[within])).stable is True
    return found


def growth_of_traces(equations: Equations, y: Vector, traces: Mask) -> Vector:
    """Measure how fast each of the `traces` would grow or fade from just above zero. It is 0 for one that is fed."""
    found = np.zeros(len(y))
    if not traces.any():
        return found
    at = equations.linearise(np.where(traces, 0.0, y))
    chosen = np.flatnonzero(traces & (at.turnover == 0))
    if len(chosen) > _MOST_TRACES:
        found[chosen] = at.jacobian.diagonal()[chosen]
        return found
    slopes = to_dense(at.jacobian[chosen][:, chosen])
    rates = slopes.diagonal().copy()
    for block in blocks(slopes != 0):
        if len(block) > 1 and np.isfinite(part := slopes[np.ix_(block, block)]).all():
            rates[block] = np.linalg.eigvals(part).real.max()
    found[chosen] = np.where(np.abs(rates) > thresholds.SLOPE_ERROR * np.abs(slopes).sum(axis=0), rates, 0.0)
    return found


def with_lasting_effect(equations: Equations, y: Vector, gone: Mask, tops: Vector) -> Mask:
    """Find those of the `gone` variables whose way from `tops` to zero would still move another variable.

    That is so for a tail such as 1/t, whose integral has no limit, or a large one.
    """
    found, others = np.zeros(len(y), dtype=bool), y != 0
    resting = equations.linearise(y).change

    def for_each_e_fold(k: int, value: float) -> tuple[float, float]:
        """Return the relative move of the others, and the rate at which the variable falls."""
        change = equations.linearise(np.where(np.arange(len(y)) == k, value, y)).change
        speed = abs(change[k] / value)
        return largest(ratio(change - resting, speed * np.abs(y))[others]), speed

    for k in np.flatnonzero(gone).tolist():
        (near, speed), (deeper, later_speed) = (for_each_e_fold(k, tops[k] * share) for share in (1.0, 1e-3))
        if speed and later_speed < (1 - thresholds.SAME_POWER) * speed:
            found[k] = near > 0 and not near + deeper < thresholds.ARRIVED * (1 - deeper / near)
    return found
