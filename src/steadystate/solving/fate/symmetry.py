"""Variables that start equal and obey the same equations stay equal for ever. Only rounding can part them."""

from collections.abc import Sequence

import numpy as np

from steadystate.arrays import Indices, Vector
from steadystate.kinetics.general.equations import Equations

_SAME_RATE = 1e-14  # Of the turnover: what the order of a sum can change.
_PARTED = 1e-3


def parted_twins(equations: Equations, start: Vector, end: Vector, visited: Sequence[Vector]) -> Indices | None:
    """Each variable's first twin, if some twins have come apart by `end`. `visited` are states to test them at."""
    twins = _first_equal(np.zeros(len(start), dtype=np.intp), start, np.zeros(len(start)))
    sizes = np.abs([end, *visited]).max(axis=0)
    anywhere = sizes * np.linspace(0.4, 0.9, len(start))
    while (np.abs(end - end[twins]) > _PARTED * np.maximum(sizes, sizes[twins])).any():
        for probe in anywhere, end, *visited:
            at = equations.linearise(probe[twins])
            finer = _first_equal(twins, at.change, _SAME_RATE * at.turnover)
            if (finer != twins).any():
                twins = finer
                break
        else:
            return twins
    return None


def _first_equal(groups: Indices, values: Vector, tolerances: Vector) -> Indices:
    """Split groups by value. Each new group is known by one of its members, its first."""
    order = np.lexsort((values, groups))
    same = (np.diff(groups[order]) == 0) & (np.diff(values[order]) <= tolerances[order][1:])
    starts = np.flatnonzero(np.r_[True, ~same])
    found = np.empty_like(groups)
    found[order] = np.repeat(np.minimum.reduceat(order, starts), np.diff(np.r_[starts, len(order)]))
    return found
