"""The values of a table of conditions, brought to the units of the model."""

from array import array
from collections.abc import Collection, Sequence
from decimal import Decimal

from steadystate.errors import InputError, some
from steadystate.network.conditions import Conditions
from steadystate.network.conversion import ModelUnits
from steadystate.network.identifiers import Names
from steadystate.network.model import Model
from steadystate.network.rate_constants import NoUnit, RateUnits
from steadystate.network.tables import Entry, Table
from steadystate.network.units import CONCENTRATION, LITRE, MOLE, Unit, exact


def in_model_units(conditions: Conditions, model: Model, initial: Table | None, constants: Table | None) -> Conditions:
    """Convert the values that have a unit. Where the model declares none, the other tables' units come first."""
    if not conditions.units:
        return conditions
    width = len(conditions.columns)
    given = {
        name: list({unit.text: unit for unit in conditions.units[j::width] if unit}.values())
        for j, name in enumerate(conditions.columns)
    }
    own = [Entry(name, (), (), "", tuple(units)) for name, units in given.items() if _follows_base_units(model, name)]
    assumed = ModelUnits(model, _used(initial, model.species), _used(constants, model.reactions), own)
    converter = _Converter(model, assumed, conditions.columns)
    factors = {}
    for name, units in given.items():
        for unit in units:
            try:
                factors[name, unit.text] = converter.factor(name, unit, units)
            except NoUnit as reason:
                raise InputError(f"{conditions.file}: {name} cannot be in {unit.text}: {reason}.") from None
    values = array("d", conditions.values)
    for k, cell_unit in enumerate(conditions.units):
        if cell_unit:
            values[k] = float(Decimal(repr(values[k])) * factors[conditions.columns[k % width], cell_unit.text])
    warnings = [*conditions.warnings, *assumed.warnings()]
    if converter.undeclared:
        listed = some((f"{name} in {unit}" for name, unit in converter.undeclared.items()), 20)
        warnings.append(f"{conditions.file}: the model declares no unit for these, so it is taken to have {listed}.")
    return conditions._replace(values=values, warnings=tuple(warnings), units=())


def _used(table: Table | None, identifiers: Collection[str]) -> list[Entry]:
    names = Names(identifiers, "")
    return [entry for entry in table.entries if names.find(entry.name)] if table else []


def _follows_base_units(model: Model, name: str) -> bool:
    """Species and mass-action constants do. A parameter or a size may have any unit."""
    return name not in model.parameters and name not in model.compartments


class _Converter:
    def __init__(self, model: Model, assumed: ModelUnits, varied: Collection[str]) -> None:
        self._model, self._assumed, self._rates = model, assumed, RateUnits(model, assumed, varied)
        self.undeclared: dict[str, str] = {}  # The unit that each such value is taken to have.

    def factor(self, name: str, unit: Unit, of_column: Sequence[Unit]) -> Decimal:
        """What brings a value of `name` from `unit` to the model's."""
        model = self._model
        if name not in model.species and _follows_base_units(model, name):
            reaction, _, direction = name.rpartition(".")
            return self._rates.factor(model.reactions[reaction], direction == "kr", unit)
        if (target := self._target(name)) is None:
            target = max(of_column, key=lambda other: other.size)
            self.undeclared[name] = target.text
        if not unit.measures(target.powers):
            raise NoUnit(f"that does not convert to {target.text}")
        return unit.size / target.size

    def _target(self, name: str) -> Unit | None:
        model, declared = self._model, self._model.units
        if species := model.species.get(name):
            if not species.symbol_is_amount:
                return Unit(self._assumed.molar(species), CONCENTRATION, text="a concentration, such as mM")
            moles = declared.moles.get(name)
            return None if moles is None else Unit(exact(moles), {MOLE: 1.0}, text="an amount, such as mmol")
        if name in declared.litres and name in model.compartments:
            return Unit(exact(declared.litres[name]), {LITRE: 1.0}, text="a volume, such as mL")
        return declared.parameters.get(name)
