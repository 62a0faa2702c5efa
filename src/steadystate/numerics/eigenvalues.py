"""The eigenvalues of a matrix whose entries are uncertain, each with a bound on its error.

Rounding hides eigenvalues far below the largest, and a stiff matrix has many. They are the largest of its inverse,
so where the first look leaves a sign open, the inverse gives a second.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from steadystate import deadline
from steadystate.arrays import EPSILON, Mask, Vector, largest
from steadystate.numerics.blocks import blocks

Complex = NDArray[np.complex128]

# The checks and conversions of `eig` cost more than a small matrix does. The routine beneath it fails with NaN.
bare_eig: Callable[[Vector], Any] = getattr(getattr(np.linalg, "_umath_linalg", None), "eig", np.linalg.eig)

SAFETY = 4.0  # For the terms of higher order that the bounds leave out.
# A repeated eigenvalue can come with parallel eigenvectors, and so without a bound. Noise this small splits it.
SPLITTING = 16 * EPSILON
_SMALLEST = float(np.finfo(float).tiny)
_CLEAR_GAP = 1.01  # The ratio of two moduli between which the spectrum can be cut without losing an eigenvalue.


class Spectrum(NamedTuple):
    values: Complex  # Rightmost first.
    errors: Vector

    @property
    def undecided(self) -> Mask:
        """The eigenvalues whose real part could have either sign."""
        return ~(np.abs(self.values.real) > self.errors)

    @property
    def decided(self) -> bool:
        return np.count_nonzero(np.abs(self.values.real) > self.errors) == len(self.errors)

    @property
    def growing(self) -> Mask:
        return self.values.real > self.errors


def spectrum(matrix: Vector, uncertainty: Vector) -> Spectrum:
    """`uncertainty` bounds the error of each entry. All entries must be finite."""
    values, errors = matrix.diagonal().astype(complex), uncertainty.diagonal().copy()
    for block in blocks((matrix != 0) | (uncertainty != 0)):
        if len(block) > 1:
            part = block[:, None], block
            values[block], errors[block] = _of_block(matrix[part], uncertainty[part])
    order = np.lexsort((-values.imag, -values.real))
    return Spectrum(values[order], errors[order])


def _of_block(matrix: Vector, uncertainty: Vector) -> Spectrum:
    unit = largest(matrix) or 1.0  # Keeps products within the range of a float.
    matrix, uncertainty = matrix / unit, uncertainty / unit
    found = _bounded(matrix, uncertainty)
    if not found.decided and not found.growing.any():
        found = _with_slow_end(found, matrix, uncertainty)
    return Spectrum(found.values * unit, found.errors * unit)


@lru_cache(maxsize=64)
def _signs(size: int) -> Vector:
    return np.random.default_rng(0).uniform(-1, 1, size)


def _split(matrix: Vector) -> Vector:
    signs = _signs(len(matrix))
    noise = signs[:, None] * signs[::-1]
    noise.flat[:: len(matrix) + 1] += signs
    return matrix * (1 + SPLITTING * noise)


def _bounded(matrix: Vector, uncertainty: Vector) -> Spectrum:
    """To first order, an eigenvalue moves by l·E·r under a change E, where l and r are its eigenvectors with l·r = 1.

    Both the residual of r and the uncertainty count entry by entry, so a graded matrix keeps its small eigenvalues.
    """
    deadline.check()
    try:
        values, right = np.linalg.eig(_split(matrix))
        left = np.abs(np.linalg.inv(right))
    except np.linalg.LinAlgError:
        return Spectrum(np.zeros(len(matrix), dtype=complex), np.full(len(matrix), np.inf))
    misfit = np.abs(matrix @ right - right * values) + (uncertainty + EPSILON * np.abs(matrix)) @ np.abs(right)
    errors = SAFETY * _moves(values, left @ misfit)
    return Spectrum(values.astype(complex), np.fmin(errors, np.inf))


def _moves(values: Complex, coupling: Vector) -> Vector:
    """How far entries of this size move the eigenvalues of a diagonal matrix.

    Beside its own entry, each is pushed by every other eigenvalue. Within a cluster, that is the larger part.
    """
    roots = np.sqrt(coupling)
    mutual = roots * roots.T
    gaps = np.maximum(np.abs(values[:, None] - values), mutual)  # On the diagonal, that leaves the entry itself.
    return (mutual * (mutual / np.maximum(gaps, _SMALLEST))).sum(axis=1)


def _with_slow_end(fast: Spectrum, matrix: Vector, uncertainty: Vector) -> Spectrum:
    """The large eigenvalues as they were found, and the small ones from the inverse, if together they decide more."""
    try:
        inverse = np.linalg.inv(matrix).astype(float)
    except np.linalg.LinAlgError:
        return fast
    size = np.abs(inverse)
    misfit = np.abs(np.eye(len(matrix)) - matrix @ inverse) + (uncertainty + EPSILON * np.abs(matrix)) @ size
    if not np.isfinite(spread := size @ misfit).all():
        return fast
    reciprocal = _bounded(inverse, spread)
    modulus = np.abs(reciprocal.values)
    margin = modulus - reciprocal.errors
    slow = Spectrum(1 / reciprocal.values, np.where(margin > 0, reciprocal.errors / (modulus * margin), np.inf))
    fast, slow = _by_modulus(fast), _by_modulus(slow)
    # Take the first k from the inverse, for the k that leaves the fewest undecided and cuts no pair or cluster.
    open_below = np.r_[0, np.cumsum(slow.undecided)]
    open_above = np.r_[np.cumsum(fast.undecided[::-1])[::-1], 0]
    clear = np.r_[True, np.abs(fast.values[1:]) > _CLEAR_GAP * np.abs(slow.values[:-1]), True]
    k = int(np.where(clear, open_below + open_above, len(matrix) + 1).argmin())
    return Spectrum(np.r_[slow.values[:k], fast.values[k:]], np.r_[slow.errors[:k], fast.errors[k:]])


def _by_modulus(found: Spectrum) -> Spectrum:
    order = np.argsort(np.abs(found.values), kind="stable")
    return Spectrum(found.values[order], found.errors[order])
