"""Measured values of a cell as a table gives them, whatever file it came from."""

from collections.abc import Sequence
from typing import NamedTuple

from steadystate.network.units import Unit

FLUX, CONCENTRATION = "flux", "concentration"
REACTION_ENERGY, FORMATION_ENERGY, KEQ = "dG0", "dGf0", "Keq"
KM = "Km"
KCAT, KCAT_REVERSE, KCAT_MEAN = "kcat", "kcat_reverse", "kcat_mean"  # The last is the geometric mean of the two.
KAPP, KAPP_REVERSE = "kapp", "kapp_reverse"  # Flux over enzyme, in the living cell.


class Measurement(NamedTuple):
    quantity: str
    reaction: str  # Empty for a quantity of a species alone.
    species: str
    value: float
    unit: Unit | None
    where: str
    sd: float | None = None  # In the value's unit, as is the interval.
    interval: tuple[float, float] | None = None  # Of 95% confidence.
    standard_molar: float = 1.0  # The concentration that an energy or a dimensionless Keq refers to.


class Measurements(NamedTuple):
    name: str
    rows: Sequence[Measurement]
    sha256: str | None = None
    warnings: Sequence[str] = ()
