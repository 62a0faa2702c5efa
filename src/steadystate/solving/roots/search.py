"""A steady state by the engine alone, from a point that need not be near one."""

from collections.abc import Iterator

import numpy as np

from steadystate.arrays import Mask, Vector, ratio
from steadystate.kinetics.general.equations import Equations
from steadystate.simulation.integrators.choice import is_large
from steadystate.solving.finding import Finding
from steadystate.solving.roots.refinement import Refinement

# A variable that the engine has driven below these shares of its size may belong at exactly zero.
_COLLAPSED = (1e-9, 1e-4)
_DRAINING = 0.5  # So may one whose losses exceed its gains by this share of its turnover.
_ROUNDS = 5  # Of setting such variables to zero and solving again.
_SPACING = 6  # Between the samples that serve as guesses.


def guesses(equations: Equations, samples: Vector) -> Iterator[Vector]:
    """Where to look for the state that a motion goes around: its mean, and then points along it.

    The species of a large network swing over many decades, so that the mean is far from any balance, and each
    iteration is dear. There the best balanced sample comes first.
    """
    if is_large(equations.system):
        yield min(samples.T, key=lambda y: _mean_imbalance(equations, y)).copy()
    yield samples.mean(axis=1)
    yield from samples.T[::-_SPACING]


def _mean_imbalance(equations: Equations, y: Vector) -> float:
    v = equations.rates(y)
    return float(ratio(equations.N @ v, equations.magnitudes @ np.abs(v)).mean())


def search(refinement: Refinement, guess: Vector, positive: Mask, sizes: Vector, tol: float) -> Iterator[Finding]:
    """Every point at which the engine stops. The `positive` variables are tried in log scale first."""
    for logarithmic in positive, np.zeros_like(positive):
        found = refinement.refine(guess, logarithmic)
        yield found
        for _ in range(_ROUNDS):
            if found.accepted(tol) or not np.isfinite(found.point).all():
                break
            if (y := _with_more_zeros(refinement, found.point, positive, sizes)) is None:
                break
            found = refinement.refine(y, logarithmic & (y > 0))
            yield found


def _with_more_zeros(refinement: Refinement, y: Vector, positive: Mask, sizes: Vector) -> Vector | None:
    """The next point to try after y, or None if no variable seems to belong at zero."""
    at = refinement.equations.linearise(y)
    negative, draining = positive & (y < 0), positive & (at.change < 0) & (at.imbalances > _DRAINING)
    for candidates in *((np.abs(y) < share * sizes) | negative for share in _COLLAPSED), draining | (y == 0):
        if y[candidates].any():
            return refinement.with_zeros(y, candidates)
    return None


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
