"""The units that an SBML model declares, as multiples of the mole, the litre and the second.

The built-in defaults of Levels 1 and 2 do not count: most files that rely on them are in other units.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import libsbml

from steadystate.network.model import Units
from steadystate.network.units import LITRE, MOLE, SECOND, Unit, exact
from steadystate.readers.sbml.lists import items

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
_BASES = {"substance": (MOLE, 1), "length": (LITRE, 3), "time": (SECOND, 1)}  # With the power that makes one.


def read_units(sbml: Any, of_parameters: Mapping[str, str]) -> Units:
    """Read the units of a libsbml model. `of_parameters` has the name of each parameter's unit."""
    known = {name: (factor, {dimension: float(power)}) for name, (factor, dimension, power) in _BASE_UNITS.items()}
    known |= {item.getId(): _reduced(item) for item in items(sbml.getListOfUnitDefinitions())}

    def multiple(unit: str, dimensions: dict[str, int]) -> float | None:
        factor, found = known.get(unit, (math.nan, {}))
        return factor if found == dimensions and 0 < factor < math.inf else None

    substance, volume, time, extent = _default_units(sbml)
    moles = {
        species.getId(): multiple(species.getSubstanceUnits() or substance, _MOLE)
        for species in items(sbml.getListOfSpecies())
    }
    litres = {
        place.getId(): multiple(place.getUnits() or (volume if _is_volume(place) else ""), _LITRE)
        for place in items(sbml.getListOfCompartments())
    }
    by_name = {name: _as_unit(name, *known[name]) for name in known.keys() & of_parameters.values()}
    called = {item.getId(): item.getName() for item in items(sbml.getListOfUnitDefinitions())}
    return Units(
        moles={name: factor for name, factor in moles.items() if factor is not None},
        litres={name: factor for name, factor in litres.items() if factor is not None},
        seconds=multiple(time, _SECOND),
        extent=multiple(extent, _MOLE),
        parameters={name: unit for name, text in of_parameters.items() if (unit := by_name.get(text))},
        written={name: called.get(text) or text for name, text in of_parameters.items() if text},
    )


def _as_unit(name: str, factor: float, dimensions: Mapping[str, float]) -> Unit | None:
    """A unit in the terms that tables use, if it has no other dimension than theirs."""
    if not (0 < factor < math.inf and dimensions.keys() <= {"", *_BASES}):
        return None
    powers = {base: dimensions[key] / share for key, (base, share) in _BASES.items() if key in dimensions}
    return Unit(exact(factor), powers, text=f"the model's unit {name}")


def _default_units(sbml: Any) -> tuple[str, str, str, str]:
    """The names of the model's units of substance, volume, time and extent. Levels 1 and 2 reserve names for them."""
    if sbml.getLevel() < 3:
        return "substance", "volume", "time", "substance"
    return sbml.getSubstanceUnits(), sbml.getVolumeUnits(), sbml.getTimeUnits(), sbml.getExtentUnits()


def _is_volume(compartment: Any) -> bool:
    dimensions = compartment.getSpatialDimensionsAsDouble()
    return dimensions == 3 or math.isnan(dimensions)


def _reduced(definition: Any) -> tuple[float, dict[str, float]]:
    """A unit definition as a factor and the powers of its dimensions."""
    factor = 1.0
    powers: defaultdict[str, float] = defaultdict(float)
    for unit in items(definition.getListOfUnits()):
        kind = libsbml.UnitKind_toString(unit.getKind())
        exponent = unit.getExponentAsDouble() if unit.isSetExponent() else 1.0
        multiplier = unit.getMultiplier() if unit.isSetMultiplier() else 1.0
        scale = unit.getScale() if unit.isSetScale() else 0
        base, dimension, power = _BASE_UNITS.get(kind, (1.0, kind, 1))
        try:
            factor *= math.pow(multiplier * 10.0**scale * base, exponent)
        except (OverflowError, ValueError):
            factor = math.nan
        powers[dimension] += power * exponent
    return factor, {dimension: power for dimension, power in powers.items() if power}
