"""What happens to variables just above zero, where the Jacobian need not exist or need not tell.

If nothing produces them at zero, a disturbance of these variables grows or shrinks by their own equations, whatever
the others do. Secants take the place of slopes, so roots, guards and higher orders are all treated alike.
"""

import numpy as np

from steadystate.arrays import Indices, Mask, Vector, largest, to_dense
from steadystate.kinetics.general.equations import Equations
from steadystate.numerics.blocks import blocks
from steadystate.numerics.eigenvalues import spectrum
from steadystate.verification import thresholds
from steadystate.verification.stability import verdict

SHRINKS, UNKNOWN, GROWS = -1, 0, 1


def tendencies(equations: Equations, y: Vector, zeros: Indices, side: float = 1.0) -> Indices:
    """SHRINKS, GROWS or UNKNOWN for each of the variables `zeros`, which are 0 in y. `side` is the nudge's sign."""
    unit = side * min(np.abs(y[y != 0]).min(initial=1.0), 1.0) ** 0.5
    (near, gross), (nearer, _) = (_secants(equations, y, zeros, nudge * unit) for nudge in thresholds.TRACES)
    joint = y.copy()
    joint[zeros] = thresholds.TRACES[0] * unit
    together = equations.linearise(joint)
    # A product or a minimum of two zeros gives nothing along either axis.
    extra = together.change[zeros] / (thresholds.TRACES[0] * unit) - near.sum(axis=1)
    reads = to_dense(equations.influences)[np.ix_(zeros, zeros)] != 0
    linear = np.abs(near - nearer) <= thresholds.SAME_SECANT * gross
    fading = np.abs(nearer) < np.abs(near) / 2
    coupled = ((near != 0) & ~fading) | (reads & (extra > thresholds.SAME_SECANT * gross.diagonal())[:, None])
    # What fades beside a linear loss still counts where the loss fades too.
    coupled |= (near > 0) & fading.diagonal()[:, None]
    found = np.full(len(zeros), UNKNOWN)
    for block in blocks(coupled):
        part = np.ix_(block, block)
        if not np.isfinite(near[part]).all():
            continue
        if len(block) == 1 and not linear[part].all():
            decisive = (
                abs(near[part].item()) > thresholds.ONE_WAY * gross[part].item() and near[part] * nearer[part] >= 0
            )
            found[block] = np.sign(near[part].item()) if decisive else UNKNOWN
        elif (linear | fading)[part].all():
            stable = verdict(spectrum(np.where(fading, 0.0, near)[part], thresholds.SECANT_ERROR * gross[part])).stable
            alone = len(block) == 1 or (np.abs(extra[block]) <= thresholds.SAME_SECANT * gross[part].sum(axis=1)).all()
            found[block] = UNKNOWN if stable is None or not alone else SHRINKS if stable else GROWS
        elif _all_rise(near[part], nearer[part]):
            found[block] = GROWS
    return found


def _all_rise(near: Vector, nearer: Vector) -> bool:
    """Whether variables that only help each other rise together, and the more steeply the smaller they are."""
    helping = (near - np.diag(near.diagonal()) >= 0).all()
    gains = np.diag(1 / np.abs(nearer.diagonal())) @ nearer
    if not (helping and np.isfinite(gains).all() and (nearer >= near - thresholds.SAME_SECANT * np.abs(near)).all()):
        return False
    return verdict(spectrum(gains, thresholds.SECANT_ERROR * np.abs(gains))).stable is False


def _secants(equations: Equations, y: Vector, zeros: Indices, nudge: float) -> tuple[Vector, Vector]:
    """Column k has the rates of change of the zeros, and their turnovers, for each unit of the k-th alone."""
    changes, turnovers = np.zeros((2, len(zeros), len(zeros)))
    for k, i in enumerate(zeros.tolist()):
        nudged = y.copy()
        nudged[i] = nudge
        there = equations.linearise(nudged)
        defined = equations.in_domain(nudged)
        changes[:, k] = there.change[zeros] / nudge if defined else np.nan
        turnovers[:, k] = there.turnover[zeros] / abs(nudge)
    return changes, turnovers


def pinned(equations: Equations, y: Vector) -> Mask:
    """The variables that a total of zero keeps at zero: no disturbance within the totals can raise them."""
    found = np.zeros(len(y), dtype=bool)
    for law in equations.linearise(y).basis.laws.values():
        members = list(law)
        if largest(y[members]) == 0 and len({value > 0 for value in law.values()}) == 1:
            found[members] = True
    return found
