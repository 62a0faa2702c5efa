"""The units of a model, declared or assumed, and concentrations brought to them."""

import math
from collections.abc import Iterable
from decimal import Decimal

from steadystate.errors import InputError
from steadystate.network.model import Model, Species
from steadystate.network.tables import Entry
from steadystate.network.units import CONCENTRATION, LITRE, MOLE, ONE, SECOND, exact, unit_name


class ModelUnits:
    """The size of each unit of a model. Where it declares none, one is assumed, and noted in `assumed`.

    That is the largest unit of concentration or time that the tables name, so that the order of their rows does not
    matter. An undeclared volume is in litres.
    """

    def __init__(self, model: Model, *tables: Iterable[Entry]) -> None:
        """A unit that an earlier table names comes before those of a later one."""
        self._declared = model.units
        self.assumed: dict[str, str] = {}
        named = [[unit.scales for entry in table for unit in entry.units if unit] for table in tables]
        molar = ([s[MOLE] / s[LITRE] for s in scales if MOLE in s and LITRE in s] for scales in named)
        seconds = ([s[SECOND] for s in scales if SECOND in s] for scales in named)
        self._molar, self._seconds = (max(next(filter(None, sizes), [ONE])) for sizes in (molar, seconds))

    def seconds(self) -> Decimal:
        if self._declared.seconds is not None:
            return exact(self._declared.seconds)
        self.assumed["time"] = unit_name(SECOND, self._seconds)
        return self._seconds

    def litres(self, species: Species) -> Decimal:
        if species.compartment in self._declared.litres:
            return exact(self._declared.litres[species.compartment])
        self.assumed["volume"] = LITRE
        return ONE

    def molar(self, species: Species) -> Decimal:
        moles = self._declared.moles.get(species.id)
        if moles is not None:
            return exact(moles) / self.litres(species)
        self.assumed["concentration"] = unit_name("M", self._molar)
        return self._molar

    def warnings(self) -> list[str]:
        if not self.assumed:
            return []
        taken = " and ".join(f"{quantity} in {unit}" for quantity, unit in sorted(self.assumed.items()))
        return [
            f"The model does not declare all its units, so it is taken to have {taken}. The tables were brought to "
            "that, and the model's own values were left as they are."
        ]


def scaled(entry: Entry, factors: Iterable[Decimal]) -> Entry:
    """The entry with each value multiplied by its factor, and without units."""
    values, logarithms = [], []
    for value, logarithm, factor in zip(entry.values, entry.logarithms, factors):
        values.append(float(Decimal(repr(value)) * factor))
        logarithms.append(logarithm + float(factor.ln()))
    return entry._replace(values=tuple(values), logarithms=tuple(logarithms), units=())


def in_model_concentration(entry: Entry, species: Species, units: ModelUnits) -> Entry:
    unit = entry.units[0] if entry.units else None
    if unit is None:
        return entry
    if not unit.measures(CONCENTRATION):
        raise InputError(f"{entry.where}: {unit.text} is not a unit of concentration, such as mM or umol/L.")
    converted = scaled(entry, [unit.size / units.molar(species)])
    if math.isinf(converted.values[0]):
        raise InputError(f"{entry.where}: the concentration is too large.")
    return converted
