"""A steady state by the engine alone, from a point that need not be near one."""

from collections.abc import Iterator

import numpy as np

from steadystate.arrays import Mask, Vector
from steadystate.solving.dynamics.refinement import Refinement
from steadystate.solving.route import Finding

# A variable that the engine has driven below these shares of its size may belong at exactly zero.
_COLLAPSED = (1e-9, 1e-4)
_ROUNDS = 4  # Of setting such variables to zero and solving again.


def search(refinement: Refinement, guess: Vector, positive: Mask, sizes: Vector, tol: float) -> Iterator[Finding]:
    """Every point at which the engine stops. The `positive` variables are tried in log scale first."""
    for logarithmic in positive, np.zeros_like(positive):
        found = refinement.refine(guess, logarithmic)
        yield found
        for _ in range(_ROUNDS):
            y = found.point
            if found.accepted(tol) or not np.isfinite(y).all():
                break
            candidates = ((np.abs(y) < share * sizes) | (positive & (y < 0)) for share in _COLLAPSED)
            if (small := next((mask for mask in candidates if y[mask].any()), None)) is None:
                break
            y = refinement.with_zeros(y, small)
            found = refinement.refine(y, logarithmic & (y > 0))
            yield found


def first_steady(
    refinement: Refinement, guess: Vector, positive: Mask, sizes: Vector, tol: float
) -> tuple[Finding, bool]:
    """The first steady state without a negative species among the `positive`, judged; or else the best point."""
    tried = []
    for found in search(refinement, guess, positive, sizes, tol):
        negative = (found.point < 0) & positive & refinement.equations.is_species
        if found.accepted(tol) and not negative.any() and (found := refinement.judged(found)).accepted(tol):
            return found, True
        tried.append(found)
    return min(tried, key=lambda found: found.evidence.balance), False
