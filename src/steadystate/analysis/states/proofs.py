"""The cases in which all steady states can be counted."""

from fractions import Fraction

import numpy as np

from steadystate.analysis.states.landscape import Landscape
from steadystate.arrays import Vector
from steadystate.kinetics.general.terms import rates_along
from steadystate.numerics.rational_functions import NotRational, RationalFunction

_PRECISION = Fraction(1, 2**50)


def exact_states(landscape: Landscape) -> list[Vector] | None:
    """Every state, if the totals leave no unknown, or only one in which the rates are rational."""
    equations = landscape.equations
    stoichiometry, rows = equations.stoichiometry, equations.stoichiometry.rows
    if stoichiometry.rank == 0:
        return [landscape.start] if landscape.is_admissible(landscape.start) else []
    if stoichiometry.rank > 1:
        return None
    # The unknown is the first variable that moves, and the others are offset + slope × that.
    first = next(i for i, row in enumerate(rows) if row)
    start, process = [Fraction(value) for value in landscape.start.tolist()], next(iter(rows[first]))
    slopes = [Fraction(row.get(process, 0), rows[first][process]) for row in rows]
    offsets = [value - slope * start[first] for value, slope in zip(start, slopes)]
    change = RationalFunction.of()
    try:
        variables = list(map(RationalFunction.of, offsets, slopes))
        for j, rate in zip(rows[first], rates_along(equations.system, equations.p, variables, list(rows[first]))):
            change += rate * RationalFunction.of(Fraction(rows[first][j], stoichiometry.denominators[j]))
    except NotRational:
        return None
    if not change.top:
        return None  # Every point is steady.
    bounded = [(offset, slope) for offset, slope, kept in zip(offsets, slopes, landscape.family.unsigned) if kept]
    low = max((-offset / slope for offset, slope in bounded if slope > 0), default=None)
    high = min((-offset / slope for offset, slope in bounded if slope < 0), default=None)
    try:
        zeros = change.zeros(low, high, _PRECISION)
        return [np.array([float(offset + slope * zero) for offset, slope in zip(offsets, slopes)]) for zero in zeros]
    except OverflowError:
        return None
