"""Tables of measurements: a column for each quantity, or a row for each with its name in `quantity`."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from steadystate.errors import InputError, some
from steadystate.network import measurements as kinds
from steadystate.network.measurements import Measurement, Measurements
from steadystate.network.units import CONCENTRATION, Unit
from steadystate.readers.tables.columns import Label, Layout, Quantity, Row, title_of, titles_of
from steadystate.readers.tables.kinds.quantities import FORWARD, QUANTITIES, REACTION, REVERSE, SPECIES
from steadystate.readers.tables.reader import Reading, read_table
from steadystate.readers.tables.sbtab import STANDARD
from steadystate.readers.tables.units import read_unit

_LABELS = REACTION, SPECIES, Label("direction")
_VALUE = Quantity("value", ("mean",), Label("quantity", ("quantitytype", "parameter", "type")))
_SPREADS = {
    "sd": ("sd", "std", "stdev", "stddev", "standarddeviation", "sigma", "σ", "uncertainty", "se", "sem"),
    "lower": ("lower", "lb", "lowerbound"),
    "upper": ("upper", "ub", "upperbound"),
}
_IN_REVERSE = {kinds.KCAT: kinds.KCAT_REVERSE, kinds.KAPP: kinds.KAPP_REVERSE}
_SBTAB_KEQ_STANDARD = "1 mM"  # That of parameter balancing, whose format this is.


def measurements_from(source: Any, role: str) -> Measurements:
    """Read anything that `read_table` takes. `role` is a key of `QUANTITIES`."""
    quantities = QUANTITIES[role]
    spreads = tuple(_spread(quantity, name) for quantity in quantities for name in _SPREADS)
    unnamed = () if role == "constants" else quantities[:1]
    by_column = Layout(quantities, any_of=True, optional=spreads, labels=_LABELS, unnamed=unnamed)
    table = read_table(source, [by_column, by_column._replace(quantities=(_VALUE,), unnamed=())], role)
    given = [item for row in table.rows() for item in _values_in(row, quantities)]
    if not given:
        raise InputError(f"{table.name} has no row that gives {' or '.join(item.name for item in quantities)}.")
    warnings = list(table.warnings)
    if lone := [row.name for row, quantity in given if _has_one_end(row, quantity)]:
        warnings.append(f"{table.name}: an interval needs both lower and upper, so none was used for {some(lone)}.")
    return Measurements(table.name, [_measurement(table, *item) for item in given], table.sha256, warnings)


def _has_one_end(row: Row, quantity: Quantity) -> bool:
    return sum(_spread(quantity, end).name in row.values for end in ("lower", "upper")) == 1


@cache
def _spread(quantity: Quantity, name: str) -> Quantity:
    """The column of a quantity's sd, or of an end of its interval. `Km_sd` comes before `sd`."""
    own, titles = title_of(quantity.name), _SPREADS[name]
    spellings = (*(own + title for title in titles), *(title + own for title in titles), *titles)
    return Quantity(f"{name} of {quantity.name}", spellings, signed=quantity.signed and name != "sd")


def _values_in(row: Row, quantities: Sequence[Quantity]) -> Iterator[tuple[Row, Quantity]]:
    """A row that names a quantity of another option is passed over, so that one file can serve them all."""
    if _VALUE.name not in row.values:
        yield from ((row, quantity) for quantity in quantities if quantity.name in row.values)
        return
    known = [quantity for group in QUANTITIES.values() for quantity in group]
    named = next((quantity for quantity in known if title_of(row.name) in titles_of(quantity)), None)
    if named is None:
        listed = ", ".join(dict.fromkeys(quantity.name for quantity in known))
        raise InputError(f"{row.where}: the quantity {row.name[:40]!r} is not known. Use one of {listed}.")
    if named in quantities:
        yield row._replace(values={**row.values, named.name: row.values[_VALUE.name]}), named


def _measurement(table: Reading, row: Row, quantity: Quantity) -> Measurement:
    number, base = table.number(row, quantity), row.values[quantity.name].base
    assert number is not None and quantity.of is not None
    reaction, species = row.labels.get(REACTION.name, ""), row.labels.get(SPECIES.name, "")
    is_of_reaction = quantity.of.name == REACTION.name
    if not (reaction if is_of_reaction else species):
        raise InputError(f"{row.where}: {quantity.of.name} is empty.")
    if quantity.name == kinds.KM and not species:
        raise InputError(f"{row.where}: a Km needs its species as well as its reaction, in a column `species`.")
    sd, lower, upper = (_beside(table, row, _spread(quantity, name), number.unit) for name in _SPREADS)
    if sd is not None and base:  # It is that of the logarithm.
        sd *= number.value * math.log(base)
    return Measurement(
        quantity=_with_direction(quantity.name, row),
        reaction=reaction if is_of_reaction else "",
        species=species if not is_of_reaction or quantity.name == kinds.KM else "",
        value=number.value,
        unit=number.unit,
        where=row.where,
        sd=sd,
        interval=(lower, upper) if lower is not None and upper is not None and not base else None,
        standard_molar=_standard_molar(quantity.name, row),
    )


def _beside(table: Reading, row: Row, spread: Quantity, unit: Unit | None) -> float | None:
    """A number that goes with a value, in the value's unit."""
    if (number := table.number(row, spread)) is None:
        return None
    if number.unit is None or unit is None:
        return number.value
    if not number.unit.measures(unit.powers):
        raise InputError(f"{row.where}: {spread.name} is in {number.unit.text}, but its value is in {unit.text}.")
    return number.value * float(number.unit.size / unit.size)


def _with_direction(quantity: str, row: Row) -> str:
    direction = row.labels.get("direction", "").lower()
    if quantity not in _IN_REVERSE or direction in ("", "na", *FORWARD):
        return quantity
    if direction not in REVERSE:
        raise InputError(f"{row.where}: the direction {direction[:40]!r} is not known. Use forward or reverse.")
    return _IN_REVERSE[quantity]


def _standard_molar(quantity: str, row: Row) -> float:
    """The concentration, in M, that a Keq or an energy refers to."""
    is_sbtab_keq = STANDARD in row.labels and quantity == kinds.KEQ
    text = row.labels.get(STANDARD) or (_SBTAB_KEQ_STANDARD if is_sbtab_keq else "1 M")
    unit = read_unit(text, row.where)
    if not unit.measures(CONCENTRATION):
        raise InputError(f"{row.where}: the standard concentration {text!r} is not a concentration.")
    return float(unit.size)
