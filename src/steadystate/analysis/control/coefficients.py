"""From the first-order equations of a state to its matrices, with the evidence that they can be trusted."""

from typing import NamedTuple

import numpy as np

from steadystate.analysis.control.linear import Linear, Theorems, Undefined, uneven
from steadystate.analysis.control.question import Question
from steadystate.arrays import EPSILON, Vector, largest
from steadystate.errors import some
from steadystate.numerics.implicit import Implicit
from steadystate.numerics.square_lu import Singular
from steadystate.results.control import KINDS, Coefficients

_MOST_UNCERTAIN = 1e-3  # The relative error from which a number counts as noise.
_FEW_ROWS = 20  # Up to this many rows, the theorems are summed over whole rows whatever columns are asked for.
_SINGULAR = (
    "its Jacobian is singular, as at a fold, at a branch point or on a continuum, "
    "so a small change may move the state far or remove it"
)


class Found(NamedTuple):
    matrices: dict[str, Coefficients]
    summation: float | None
    connectivity: float | None
    warnings: list[str]


def coefficients(linear: Linear, asked: Question) -> Found:
    try:
        implicit = Implicit(linear.A, min(linear.D.shape))
    except Singular:
        raise Undefined(_SINGULAR) from None
    if not _uncertainty(linear, implicit) <= _MOST_UNCERTAIN:
        raise Undefined(_SINGULAR)
    matrix, rows, warnings = implicit.derivatives(linear.F, linear.C, linear.D), linear.rows, [*linear.warnings]
    summation = connectivity = None
    checked = np.isfinite(rows.sizes) & (rows.sizes != 0)
    if linear.theorems and checked.any():
        deviations = _deviations(linear, linear.theorems, implicit, len(asked.fluxes)) * checked
        if (noisy := checked & ~(deviations <= _MOST_UNCERTAIN).all(axis=0)).any():
            names = some(rows.part(noisy).names)
            warnings.append(f"The coefficients of {names} are left empty: rounding spoils their theorems.")
            rows = rows._replace(sizes=np.where(noisy, np.nan, rows.sizes))
        if (checked & ~noisy).any():
            summation, connectivity = deviations[:, checked & ~noisy].max(axis=1).tolist()
    matrix[~np.isfinite(rows.sizes)] = np.nan
    if linear.holes:
        matrix[np.ix_(*linear.holes)] = np.nan
    for reason, columns in linear.undefined.items():
        matrix[:, columns] = np.nan
        if lost := linear.columns.part(columns & (linear.columns.sizes != 0)).names:
            warnings.append(f"There are no coefficients to {some(lost)}: {reason}.")
    matrices = {"elasticity": linear.elasticities}
    for of, down in zip(("flux", "concentration", "value"), _slices(asked[:3])):
        for to, across in zip(("control", "response"), _slices(asked[3:5])):
            kind = f"{of}_{to}"
            matrices[kind] = Coefficients(kind, rows.part(down), linear.columns.part(across), matrix[down, across])
    filled = {kind: matrices[kind] for kind in KINDS if matrices[kind].of and matrices[kind].to}
    return Found(filled, summation, connectivity, warnings)


def _slices(groups: tuple[list[str], ...]) -> list[slice]:
    ends = np.cumsum([0, *map(len, groups)]).tolist()
    return list(map(slice, ends, ends[1:]))


def _uncertainty(linear: Linear, implicit: Implicit) -> float:
    """The relative error of the most sensitive direction, from rounding and from the error of the state itself.

    At a fold the state is known only to the root of the rounding, and that is enough to change the Jacobian's sign.
    """
    if not linear.A.shape[0]:
        return 0.0
    signs, magnitudes = uneven(linear.A.shape[0]), abs(linear.A)
    direction = implicit.solve(signs)
    direction /= largest(direction)
    error = implicit.solve(linear.residual + EPSILON * signs)
    if not largest(error) < np.inf:
        return np.inf
    rounding = implicit.solve(EPSILON * signs * (magnitudes @ np.abs(direction)))
    return largest(rounding) + largest(implicit.solve(linear.bend(np.clip(error, -0.5, 0.5), direction)))


def _deviations(linear: Linear, theorems: Theorems, implicit: Implicit, fluxes: int) -> Vector:
    """For each theorem and each row, by how much it is missed, relative to the row's size or to its largest terms.

    Summation: with all rates raised alike, the fluxes rise alike and nothing else moves. Connectivity: a shift of
    the state, with the rates offset to what they were, is again steady, and has the old fluxes.
    """
    weights, sizes = np.column_stack([theorems.rates, theorems.offsets]), linear.rows.sizes
    is_flux = np.arange(len(sizes)) < fluxes
    expected = np.column_stack(
        [np.where(is_flux, theorems.D @ theorems.rates, 0.0), np.where(is_flux, 0.0, linear.C @ theorems.shift)]
    )
    if len(sizes) <= max(_FEW_ROWS, linear.D.shape[1]):
        rows = implicit.derivatives(theorems.F, linear.C, theorems.D)
        sums, terms = rows @ weights, np.abs(rows, out=rows) @ np.abs(weights)
    else:
        summed = theorems.F @ weights, linear.C, theorems.D @ weights
        sums, terms = implicit.derivatives(*summed), abs(theorems.D) @ np.abs(weights)
    return (np.abs(sums - expected) / np.maximum(terms, np.abs(sizes)[:, None])).T
