"""Stability from the eigenvalues of the reduced Jacobian. Each sign counts only if it exceeds its error bound."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from steadystate.arrays import EPSILON, Matrix
from steadystate.network.reduction import Reduction
from steadystate.numerics.eigenvalues import Spectrum, spectrum

MOST_VARIABLES = 4000  # The dense eigenvalues of this many take minutes and a gigabyte.
LAW_ROUNDING = 32 * EPSILON  # What the few operations of a rate law leave in its slope.
_ALL_LISTED, _RIGHTMOST_LISTED = 300, 20


class Stability(NamedTuple):
    stable: bool | None = None
    eigenvalues: tuple[complex, ...] = ()  # Rightmost first; of a large model, the first few.
    reason: str = ""  # Why it is undecided.


def undecided(reason: str, eigenvalues: tuple[complex, ...] = ()) -> Stability:
    return Stability(None, eigenvalues, reason)


def linear_stability(size: int, reduction: Callable[[], Reduction], slope_errors: Callable[[], Matrix]) -> Stability:
    """`slope_errors` bounds the error of each entry of ∂v/∂y."""
    if size > MOST_VARIABLES:
        return undecided(f"the model has more than {MOST_VARIABLES:,} variables")
    try:
        reduced = reduction()
        jacobian, uncertainty = reduced.jacobian, reduced.uncertainty(slope_errors())
    except np.linalg.LinAlgError:
        return undecided("the constraints do not determine their variables there")
    if not (np.isfinite(jacobian).all() and np.isfinite(uncertainty).all()):
        return undecided("the time scales span more than the range of a float")
    return verdict(spectrum(jacobian, uncertainty))


def verdict(found: Spectrum) -> Stability:
    listed = tuple(found.values[: None if len(found.values) <= _ALL_LISTED else _RIGHTMOST_LISTED].tolist())
    if found.growing.any():
        return Stability(False, listed)
    if not found.undecided.any():
        return Stability(True, listed)
    k = int(found.undecided.argmax())
    real, error = found.values[k].real + 0.0, found.errors[k]
    if real == 0 == error:
        return undecided("an eigenvalue is zero", listed)
    return undecided(f"the real part of an eigenvalue, {real:.1e}, is within its error bound of {error:.1e}", listed)
