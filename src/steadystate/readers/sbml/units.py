"""The units that an SBML model declares, as multiples of the mole, the litre and the second.

The built-in defaults of Levels 1 and 2 do not count: most files that rely on them are in other units.
"""

import math
from collections import defaultdict

from steadystate.network.model import Units
from steadystate.readers.sbml.content import Compartment, Content, Unit

AVOGADRO = 6.02214076e23
SBML_AVOGADRO = 6.02214179e23  # The value that Level 3 fixes for its symbol and its unit.

# Each base unit as a factor, a dimension and the power of that dimension. Lengths are in decimetres.
_BASE_UNITS = {
    "mole": (1.0, "substance", 1),
    "item": (1 / AVOGADRO, "substance", 1),
    "avogadro": (SBML_AVOGADRO / AVOGADRO, "substance", 1),
    "litre": (1.0, "length", 3),
    "liter": (1.0, "length", 3),
    "metre": (10.0, "length", 1),
    "meter": (10.0, "length", 1),
    "second": (1.0, "time", 1),
    "dimensionless": (1.0, "", 0),
}
_MOLE, _LITRE, _SECOND = {"substance": 1}, {"length": 3}, {"time": 1}


def read_units(sbml: Content) -> Units:
    known = {name: (factor, {dimension: float(power)}) for name, (factor, dimension, power) in _BASE_UNITS.items()}
    known |= {name: _reduced(units) for name, units in sbml.unit_definitions.items()}

    def multiple(unit: str, dimensions: dict[str, int]) -> float | None:
        factor, found = known.get(unit, (math.nan, {}))
        return factor if found == dimensions and 0 < factor < math.inf else None

    substance, volume, time, extent = sbml.units
    moles = {species.id: multiple(species.units or substance, _MOLE) for species in sbml.species}
    litres = {
        place.id: multiple(place.units or (volume if _is_volume(place) else ""), _LITRE) for place in sbml.compartments
    }
    return Units(
        moles={name: factor for name, factor in moles.items() if factor is not None},
        litres={name: factor for name, factor in litres.items() if factor is not None},
        seconds=multiple(time, _SECOND),
        extent=multiple(extent, _MOLE),
    )


def _is_volume(compartment: Compartment) -> bool:
    return compartment.dimensions == 3 or math.isnan(compartment.dimensions)


def _reduced(definition: list[Unit]) -> tuple[float, dict[str, float]]:
    """A unit definition as a factor and the powers of its dimensions."""
    factor = 1.0
    powers: defaultdict[str, float] = defaultdict(float)
    for kind, exponent, multiplier, scale in definition:
        base, dimension, power = _BASE_UNITS.get(kind, (1.0, kind, 1))
        try:
            factor *= math.pow(multiplier * 10.0**scale * base, exponent)
        except (OverflowError, ValueError):
            factor = math.nan
        powers[dimension] += power * exponent
    return factor, {dimension: power for dimension, power in powers.items() if power}
