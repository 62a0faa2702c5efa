"""A guess with exact zeros: those variables go to zero that nothing produces and no total needs."""

import numpy as np

from steadystate.arrays import EPSILON, Mask, Vector, largest, ratio
from steadystate.kinetics.general.equations import Equations
from steadystate.network.stoichiometry import ExactAmounts
from steadystate.verification.thresholds import ROUNDED_TOTAL

_PRODUCED = 1e-6  # The imbalance at zero that shows production, and not the rounding of a signed variable's terms.
_ESTIMATES = 10  # Rounds of estimates. Each changes what the others receive.
_ROUGHLY_BALANCED = 0.1


def with_zeros(
    equations: Equations, reference: Vector, y: Vector, candidates: Mask, trusted: Mask | None = None
) -> Vector:
    """Set the candidates to zero, except those that something produces or that a total of `reference` needs.

    Those keep their value if it is `trusted`, and otherwise get one at which their losses match production.
    """
    guess, estimated = np.where(candidates, 0.0, y), np.zeros(len(y), dtype=bool)
    while not guess.all():
        change, imbalance, step = _relaxation(equations, guess)
        if (fed := (guess == 0) & (imbalance > _PRODUCED)).any():
            known = (y * change > 0) & (step == 0 if trusted is None else trusted | (step == 0))
            estimate = np.where(step != 0, step, np.sign(change) * EPSILON * (largest(y) or 1.0))
            guess[fed] = np.where(known, y, estimate)[fed]
            estimated |= fed & ~known
        elif not _restore_total(equations, reference, guess):
            break
    for _ in range(_ESTIMATES if estimated.any() else 0):
        _, imbalance, step = _relaxation(equations, guess)
        if largest(imbalance[estimated]) < _ROUGHLY_BALANCED:
            break
        guess = np.where(estimated & ((guess + step) * guess > 0), guess + step, guess)
    return guess


def _relaxation(equations: Equations, y: Vector) -> tuple[Vector, Vector, Vector]:
    """Each variable's rate of change, its imbalance, and the move that would balance it alone, or 0."""
    at = equations.linearise(y)
    change = equations.N @ np.nan_to_num(at.v)
    step = np.nan_to_num(change / at.speeds, posinf=0.0, neginf=0.0)
    return change, ratio(change, equations.magnitudes @ np.nan_to_num(at.gross)), step


def _restore_total(equations: Equations, reference: Vector, guess: Vector) -> bool:
    """Give one member of a law the total that its members, all at zero, have lost."""
    if not equations.stoichiometry.laws:
        return False
    for law in equations.linearise(guess).basis.laws.values():
        if not guess[list(law)].any():
            total = ExactAmounts(reference).total(law)
            fitting = [i for i, value in law.items() if value * total > 0]
            if fitting and abs(total) > ROUNDED_TOTAL * largest(reference[list(law)]):
                guess[fitting[0]] = abs(total)
                return True
    return False
