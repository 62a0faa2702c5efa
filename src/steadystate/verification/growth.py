"""The evidence that variables grow without bound: they have grown steadily, and nothing ahead can stop them."""

from typing import NamedTuple

import numpy as np

from steadystate.arrays import Mask, Vector
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.linearisation import Linearisation
from steadystate.verification import thresholds
from steadystate.verification.regimes import Way, finite_depth, same_powers, same_switches
from steadystate.verification.vanishing import growth_of_traces

_LADDER = np.geomspace(1e-3, 1, 16)  # The shares of the decades ahead at which the balances are looked at.
_FADING = np.linspace(0, 3, 1000).tolist()  # In decades, under 1% apart.
_SLOPE_GRID = 420  # Powers are simple fractions. This has those up to sevenths.


class Growth(NamedTuple):
    """Along the way, ln |value| rises by `slopes` for each e-fold of the fastest variable."""

    growing: Mask
    slopes: Vector  # Of the variables, and then of the inputs.


def steady_growth(points: Vector, at: Linearisation, times: Vector, ignored: Mask) -> Growth | None:
    """Find growth as a steady power, in the variables and inputs at three `times`. `ignored` ones may do anything."""
    size = len(at.y)
    first, second = np.nan_to_num(np.diff(np.log(np.abs(points)), axis=0), posinf=np.nan, neginf=np.nan)
    watched = np.r_[~ignored, np.ones(points.shape[1] - size, dtype=bool)]
    leader = int(np.nan_to_num(np.where(watched, second, 0.0))[:size].argmax())
    if not (watched[leader] and min(first[leader], second[leader]) > thresholds.LEAST_GROWTH):
        return None
    slopes, before = second / second[leader], first / first[leader]
    small = np.abs(second) <= thresholds.STILL
    # A slow drain also looks still. It is out of balance, though, and moves more with every longer step.
    fading = (second != 0) & (np.abs(second) < np.abs(first))
    still = small & (np.r_[_balanced(at, small[:size]), np.ones(len(small) - size, dtype=bool)] | fading)
    intervals = np.diff(times)
    if second[leader] * intervals[0] > thresholds.BLOWING_UP * first[leader] * intervals[1]:
        still = small  # The end comes in finite time, and nothing slow has the time to matter.
    steady = ~small & (np.abs(slopes - before) <= thresholds.SAME_GROWTH * np.abs(slopes))
    if not (still | steady | ~watched).all() or (np.sign(points[0]) != np.sign(points[2]))[watched].any():
        return None
    slopes = np.where(steady & watched, _simplified(slopes), 0.0)
    return Growth(slopes[:size] > 0, slopes)


def _balanced(at: Linearisation, still: Mask) -> Mask:
    found = at.imbalances <= thresholds.BALANCED_WHILE_GROWING
    for pool, row in at.basis.pools.items():
        processes, weights = list(row), np.array(list(row.values()))
        leaks = abs(weights @ at.v[processes]) > thresholds.BALANCED_WHILE_GROWING * (
            np.abs(weights) @ at.gross[processes]
        )
        if leaks and still[list(at.basis.members(pool))].all():
            found[pool] = False
    return found


def _simplified(slopes: Vector) -> Vector:
    for denominator in (1, 2, 3, 4, _SLOPE_GRID):
        nearest = np.round(slopes * denominator) / denominator
        slopes = np.where(np.abs(nearest - slopes) <= thresholds.GROWTH_ERROR * np.abs(slopes), nearest, slopes)
    return slopes


def goes_on(equations: Equations, y: Vector, growth: Growth, traces: Mask) -> bool:
    """Tell whether the growth continues along its way, as far as a float can tell, and none of the `traces` returns."""
    size = len(y)
    here = np.r_[y, equations.constants[: len(growth.slopes) - size]]

    def way(decades: float) -> tuple[Equations, Vector]:
        there = here * 10.0 ** (decades * growth.slopes / np.abs(growth.slopes).max())
        return equations.with_inputs(there[size:]), there[:size]

    if (depth := finite_depth(way, thresholds.DECADES_AHEAD)) is None:
        return False
    ladder = [0.0, *(depth * _LADDER).tolist()]
    if not same_switches(way, ladder) or any((growth_of_traces(*way(decades), traces) > 0).any() for decades in ladder):
        return False
    at = equations.linearise(y)
    ahead = [there.linearise(point) for there, point in map(way, ladder)]
    if _fades_but_never_turns(equations, way, growth):
        return True
    return _balances_keep_rising(at, ahead, growth.growing) and same_powers(
        way, depth, at.balances, slack=thresholds.GROWTH_ERROR
    )


def _fades_but_never_turns(equations: Equations, way: Way, growth: Growth) -> bool:
    """One variable grows and acts on nothing else, while what moves it fades faster than any power, as in exp(−x).

    No powers can be compared then, but the fading ends within a few decades, and those are searched closely.
    """
    y = way(0.0)[1]
    i = int(growth.growing.argmax())
    if np.count_nonzero(growth.slopes) != 1 or equations.influences[:, [i]].sum() > equations.acts_on_itself[i]:
        return False
    row = equations.stoichiometry.real_row(equations.stoichiometry.rows[i])
    processes, weights = list(row), np.sign(y[i]) * np.array(list(row.values()))
    if equations.rates(way(_FADING[-1])[1])[processes].any():
        return False
    return all((weights * equations.rates(way(decades)[1])[processes] >= 0).all() for decades in _FADING)


def _balances_keep_rising(at: Linearisation, ahead: list[Linearisation], growing: Mask) -> bool:
    """The balances of the growing pools, and of the growing variables in none, have the same sign all the way.

    Within a pool, a balance says only how far the way has strayed from the fast equilibrium.
    """
    members = [list(at.basis.members(pool)) for pool in at.basis.pools]
    pooled = np.isin(np.arange(len(at.y)), [i for group in members if growing[group].sum() > 1 for i in group])
    judged = np.r_[growing & ~pooled, np.array([growing[group].any() for group in members], dtype=bool)]
    shares = np.array([(at.balances @ there.v) / (abs(at.balances) @ there.gross) for there in ahead])
    onwards = np.r_[np.sign(at.y), np.sign(shares[0, len(at.y) :])]
    rising = np.nan_to_num(shares) * onwards
    judged &= rising[0] > thresholds.SIGNLESS_IMBALANCE
    return bool(judged.any() and (rising[:, judged] >= -thresholds.SIGNLESS_IMBALANCE).all())
