"""Stability from the eigenvalues of the reduced Jacobian. Each sign counts only if it exceeds its error bound."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from steadystate import deadline
from steadystate.arrays import Matrix, all_finite
from steadystate.network.reduction import Reduction
from steadystate.numerics.eigenvalues import Spectrum, spectrum
from steadystate.outcomes import Note, Undecided

ALL_EIGENVALUES = 600  # With more variables, the sparse test of decay comes first.
MOST_VARIABLES = 4000  # The dense eigenvalues of this many take minutes and a gigabyte.
_ALL_LISTED, _RIGHTMOST_LISTED = 300, 20
_QUICK = 500  # The most variables whose eigenvalues take no noticeable time.
_SAME_EIGENVALUE = 1e-6


class Stability(NamedTuple):
    stable: bool | None = None
    eigenvalues: tuple[complex, ...] = ()  # Rightmost first; of a large model, the first few.
    reason: Note | None = None  # Why it is undecided.


def undecided(kind: Undecided, eigenvalues: tuple[complex, ...] = (), **details: Any) -> Stability:
    """Say why stability is not known. `details` are the other fields of a `Note`."""
    return Stability(None, eigenvalues, Note(kind, **details))


def linear_stability(
    size: int, reduction: Callable[[], Reduction], slope_errors: Callable[[], Matrix], most: int | None = None
) -> Stability:
    """Judge a smooth state by its reduced Jacobian.

    `slope_errors` bounds the error of each entry of ∂v/∂y. `most` lowers the size limit of dense eigenvalues.
    """
    most = min(most or MOST_VARIABLES, MOST_VARIABLES)
    try:
        reduced, errors = reduction(), slope_errors()
        found = _by_decay(reduced, errors, most) if size > ALL_EIGENVALUES else None
        if found and (found.stable is not None or size > most):
            return found
        if size > most:
            return undecided(Undecided.TOO_LARGE_AND_SINGULAR, value=most)
        work = partial(_by_eigenvalues, reduced, errors)
        return deadline.watched(work) if size > _QUICK else work()
    except deadline.LimitReached as limit:
        return Stability(reason=limit.cause)


def _by_eigenvalues(reduced: Reduction, errors: Matrix) -> Stability:
    try:
        jacobian, uncertainty = reduced.jacobian, reduced.uncertainty(errors)
    except np.linalg.LinAlgError:
        return undecided(Undecided.SINGULAR_CONSTRAINTS)
    if not (all_finite(jacobian) and all_finite(uncertainty)):
        return undecided(Undecided.BEYOND_FLOATS)
    return verdict(spectrum(jacobian, uncertainty))


def _by_decay(reduced: Reduction, errors: Matrix, most: int) -> Stability | None:
    """Judge by the sparse test of decay. It lists the eigenvalues nearest zero, and those that it had to examine."""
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
    return undecided(Undecided.TOO_LARGE_AND_SLOW, listed, value=most)


def verdict(found: Spectrum) -> Stability:
    return plain_verdict(found.values.tolist(), found.errors.tolist())


def plain_verdict(values: list[complex], errors: list[float]) -> Stability:
    """Judge by the eigenvalues, rightmost first, and their error bounds."""
    listed = tuple(values if len(values) <= _ALL_LISTED else values[:_RIGHTMOST_LISTED])
    not_fading = [(value.real + 0.0, error) for value, error in zip(values, errors) if not value.real < -error]
    if not not_fading:
        return Stability(True, listed)
    if any(real > error for real, error in not_fading):
        return Stability(False, listed)
    real, error = not_fading[0]
    if real == 0 == error:
        return undecided(Undecided.ZERO_EIGENVALUE, listed)
    return undecided(Undecided.WITHIN_ERROR, listed, value=real, bound=error)
