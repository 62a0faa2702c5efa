"""The coefficients of a state that is singular only in a part, for the outputs that do not depend on that part.

A variable of the singular part is set aside in one of two ways:

idle   What would move it is absent from the start. So it is a constant, unless a change wakes it.
lost   Nothing is known of it, nor of any variable or output that reads it, however indirectly.

What remains reads nothing that is lost. So it is a model of its own, and is checked as any other is.
"""

from contextlib import suppress

import numpy as np

from steadystate.analysis.control.coefficients import Found, coefficients
from steadystate.analysis.control.general import GeneralState
from steadystate.analysis.control.linear import Linear, Undefined
from steadystate.analysis.control.question import Question
from steadystate.analysis.control.resting import Resting
from steadystate.arrays import Mask, Matrix, all_finite, to_dense
from steadystate.errors import some
from steadystate.kinetics.general.compiled import needed
from steadystate.results.steady import Result

_MOST_VARIABLES = 1500  # Each round decomposes a dense matrix.
_MOST_ROUNDS = 12
# A singular value, or an entry of its vector, counts as zero below this share of the largest. It is only a guess at
# the singular part: a wrong one loses more rows or takes another round, and never gives a wrong number.
_NEGLIGIBLE = 1e-7


def regular_part(state: Result, asked: Question, resting: Resting) -> Found | None:
    """Set variables aside until the rest has coefficients. Returns None if no output is left."""
    system, equations = resting.system, resting.equations
    if not 0 < len(resting.y) <= _MOST_VARIABLES or equations.structure.instant or system.staircases is not None:
        return None
    still, in_conditions = resting.still(), needed(system.truths, system.y)
    idle, lost = np.zeros((2, len(still)), dtype=bool)
    suspects = _at_infinite_slopes(resting)
    for _ in range(_MOST_ROUNDS):
        if (suspects & still).any():  # The others may be singular only through these.
            idle |= suspects & still
        else:
            lost |= equations.downstream(suspects)
        if (equations.downstream(idle | lost) & in_conditions).any():  # No slope shows what depends on it there.
            return None
        try:
            general = GeneralState(state, asked, resting, idle | lost)
        except Undefined:
            return None
        linear = general.linear()
        if (idle | lost).any():
            with suppress(Undefined):
                return _of_the_rest(general, linear, asked, resting, idle, lost)
        if not (suspects := _undetermined(linear.A) & ~idle & ~lost).any():
            return None
    return None


def _at_infinite_slopes(resting: Resting) -> Mask:
    """Mark the variables at zero by which some law has no slope, as the root of a radical has none."""
    at, alive, places = (
        resting.equations.linearise(resting.y),
        resting.equations.structure.alive,
        np.arange(len(resting.y)),
    )
    return np.array([at.singular_laws and y == 0 and at.singular_among(alive, places == k) for k, y in enumerate(at.y)])


def _undetermined(A: Matrix) -> Mask:
    """Mark the variables that move along the directions in which A is singular, or nearest to it."""
    dense = to_dense(A)
    if not (dense.size and all_finite(dense.ravel())):
        return np.zeros(len(dense), dtype=bool)
    _, sizes, directions = np.linalg.svd(dense)
    null = directions[sizes <= max(_NEGLIGIBLE * sizes[0], sizes[-1])]
    return np.linalg.norm(null, axis=0) > _NEGLIGIBLE


def _of_the_rest(
    general: GeneralState, linear: Linear, asked: Question, resting: Resting, idle: Mask, lost: Mask
) -> Found | None:
    unknown, exposed = general.reading(lost), general.reading(resting.equations.downstream(idle))
    rows = linear.rows._replace(sizes=np.where(unknown, np.nan, linear.rows.sizes))
    if not (np.abs(rows.sizes) > 0).any():
        return None
    waking = general.moving(resting.still()) | (linear.columns.sizes == 0)
    found = coefficients(linear._replace(rows=rows, holes=(exposed, waking)), asked)
    aside = some(np.array(resting.system.variables)[idle | lost].tolist())
    warning = f"The state is singular in {aside}. The coefficients are those of the rest."
    if unknown.any():
        warning += f" There are none of {some(linear.rows.part(unknown).names)}."
    if (exposed & ~unknown).any() and waking.any():
        warning += (
            f" What reads that part has none to a change that may wake it: {some(linear.columns.part(waking).names)}."
        )
    return found._replace(warnings=[warning, *found.warnings])
