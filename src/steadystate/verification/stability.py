"""Stability from the eigenvalues of the reduced Jacobian. Each sign counts only if it exceeds its error bound."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from steadystate import deadline
from steadystate.arrays import EPSILON, Matrix, all_finite
from steadystate.network.reduction import Reduction
from steadystate.numerics.eigenvalues import Spectrum, spectrum

ALL_EIGENVALUES = 600  # With more variables, the sparse test of decay comes first.
MOST_VARIABLES = 4000  # The dense eigenvalues of this many take minutes and a gigabyte.
LAW_ROUNDING = 32 * EPSILON  # What the few operations of a rate law leave in its slope.
_ALL_LISTED, _RIGHTMOST_LISTED = 300, 20
_QUICK = 500  # The most variables whose eigenvalues take no noticeable time.
_SAME_EIGENVALUE = 1e-6
ON_CONTINUUM = "the state lies on a continuum, along which a disturbance stays"
_TOO_LARGE = "all eigenvalues are not worked out for more than {:,} variables"


class Stability(NamedTuple):
    stable: bool | None = None
    eigenvalues: tuple[complex, ...] = ()  # Rightmost first; of a large model, the first few.
    reason: str = ""  # Why it is undecided.


def undecided(reason: str, eigenvalues: tuple[complex, ...] = ()) -> Stability:
    return Stability(None, eigenvalues, reason)


def linear_stability(
    size: int, reduction: Callable[[], Reduction], slope_errors: Callable[[], Matrix], most: int | None = None
) -> Stability:
    """`slope_errors` bounds the error of each entry of ∂v/∂y. `most` lowers the size limit of dense eigenvalues."""
    most = min(most or MOST_VARIABLES, MOST_VARIABLES)
    try:
        reduced, errors = reduction(), slope_errors()
        found = _by_decay(reduced, errors, most) if size > ALL_EIGENVALUES else None
        if found and (found.stable is not None or size > most):
            return found
        if size > most:
            return undecided(f"{_TOO_LARGE.format(most)}, and the Jacobian is singular or constrained")
        work = partial(_by_eigenvalues, reduced, errors)
        return deadline.watched(work) if size > _QUICK else work()
    except deadline.LimitReached as limit:
        return undecided(str(limit))


def _by_eigenvalues(reduced: Reduction, errors: Matrix) -> Stability:
    try:
        jacobian, uncertainty = reduced.jacobian, reduced.uncertainty(errors)
    except np.linalg.LinAlgError:
        return undecided("the constraints do not determine their variables there")
    if not (all_finite(jacobian) and all_finite(uncertainty)):
        return undecided("the time scales span more than the range of a float")
    return verdict(spectrum(jacobian, uncertainty))


def _by_decay(reduced: Reduction, errors: Matrix, most: int) -> Stability | None:
    """It lists the eigenvalues nearest zero, and those that it had to examine."""
    from steadystate.numerics.decay import decay

    if (pencil := reduced.pencil(errors)) is None or (found := decay(pencil)) is None:
        return None
    values = found.nearest.tolist()
    for value in (*found.located.values.tolist(), *found.located.values.conj().tolist(), *np.conj(values).tolist()):
        values += [] if np.isclose(value, values, rtol=_SAME_EIGENVALUE, atol=0).any() else [value]
    listed = tuple(sorted(values, key=lambda value: (-value.real, -value.imag)))
    if found.decays:
        return Stability(True, listed)
    if (examined := verdict(found.located)).stable is not True:
        return examined._replace(eigenvalues=listed)
    return undecided(f"{_TOO_LARGE.format(most)}, and disturbances fade too slowly to be told from rounding", listed)


def verdict(found: Spectrum) -> Stability:
    return plain_verdict(found.values.tolist(), found.errors.tolist())


def plain_verdict(values: list[complex], errors: list[float]) -> Stability:
    """From the eigenvalues, rightmost first, and their error bounds."""
    listed = tuple(values if len(values) <= _ALL_LISTED else values[:_RIGHTMOST_LISTED])
    not_fading = [(value.real + 0.0, error) for value, error in zip(values, errors) if not value.real < -error]
    if not not_fading:
        return Stability(True, listed)
    if any(real > error for real, error in not_fading):
        return Stability(False, listed)
    real, error = not_fading[0]
    if real == 0 == error:
        return undecided("an eigenvalue is zero", listed)
    return undecided(f"the real part of an eigenvalue, {real:.1e}, is within its error bound of {error:.1e}", listed)
