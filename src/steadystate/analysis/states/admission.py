"""Which verified states are listed: those with no negative concentration that meet the model's requirements."""

from enum import Enum, auto

import numpy as np

from steadystate.analysis.states.landscape import Landscape
from steadystate.arrays import Vector, uneven
from steadystate.network.requirements import broken

_ROUNDING = 1e-13  # The relative change of a state that is no change at all.
_DOUBT = 1e-7  # A multiple root may be this far from where it was located.


class Admission(Enum):
    LISTED = auto()
    NEGATIVE = auto()  # A rule makes a concentration negative.
    UNWANTED = auto()  # A requirement is broken.


def _as_it_stands(landscape: Landscape, y: Vector) -> Admission:
    system = landscape.family.system
    amounts, concentrations, fluxes, others = landscape.equations.observe(y)
    if (concentrations[landscape.family.computed] < 0).any():
        return Admission.NEGATIVE
    if not system.model.requirements:
        return Admission.LISTED
    values = dict(zip(system.others, others.tolist()))
    settings = dict(zip(system.settings, landscape.settings.tolist()))
    is_broken = broken(system.model, amounts.tolist(), concentrations.tolist(), fluxes.tolist(), values, settings)
    return Admission.UNWANTED if is_broken else Admission.LISTED


def _is_listed_within(landscape: Landscape, y: Vector, share: float) -> bool:
    """Two uneven directions are tried, since the terms of a formula may cancel along one."""
    moves = (side * share * move for move in (np.linspace(1, 2, len(y)), uneven(len(y))) for side in (1, -1))
    return any(_as_it_stands(landscape, y * (1 + move)) is Admission.LISTED for move in moves)


def admission(landscape: Landscape, y: Vector) -> Admission:
    """A state that fails only by rounding is listed."""
    found = _as_it_stands(landscape, y)
    return Admission.LISTED if found is Admission.LISTED or _is_listed_within(landscape, y, _ROUNDING) else found


def is_doubtful(landscape: Landscape, y: Vector) -> bool:
    """Whether a state that is left out would be listed if it were only slightly different."""
    return _is_listed_within(landscape, y, _DOUBT)
