"""From the cells of a table's rows to numbers with units."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from steadystate.errors import InputError
from steadystate.network.tables import Entry
from steadystate.network.units import Unit, parse_unit
from steadystate.readers.tables.grids import Cell, UnsavedFormula, text_of
from steadystate.readers.tables.headers import Layout, read_unit
from steadystate.readers.tables.numbers import Marks, marks_in, plain_number, with_logarithm


class Value(NamedTuple):
    cell: Cell
    units: Sequence[Cell] = ()  # Whatever gives its unit: a header, a column, a row.
    base: float | None = None  # If the cell holds a logarithm, its base.


class Row(NamedTuple):
    name: str
    where: str
    values: Sequence[Value]  # One for each value of the layout.


_WITH_UNIT = re.compile(r"(.*?\d)(?:\s+(1/.+)|\s*(?![eE][+-]?\d)([^\W\d_].*|/.+))")


def identifier(cell: Cell) -> str:
    """Without the apostrophes that keep a spreadsheet from taking text for a formula."""
    return re.sub(r"^'|(?<=;)'(?=\s*[=+@-])", "", text_of(cell))


def entries(rows: Sequence[Row], layout: Layout) -> list[Entry]:
    rows = [row._replace(values=[unit_apart(value) for value in row.values]) for row in rows]
    marks = marks_in(value.cell for row in rows for value in row.values)
    found = [entry_of(row, marks, layout) for row in rows]
    _check_units_are_complete(found, layout)
    return found


def unit_apart(value: Value) -> Value:
    """A cell such as `2.5 mM` as a number and a unit."""
    parts = _WITH_UNIT.fullmatch(value.cell.strip()) if isinstance(value.cell, str) else None
    if parts is None or not parse_unit(unit := parts[2] or parts[3]):
        return value
    return value._replace(cell=parts[1], units=[*value.units, unit])


def entry_of(row: Row, marks: Marks, layout: Layout) -> Entry:
    if not row.name:
        raise InputError(f"{row.where}: {layout.key} is empty.")
    values, logarithms, units = [], [], []
    for value, title in zip(row.values, layout.values):
        text = plain_number(value.cell, marks, row.where, title)
        if value.base is None:
            number, logarithm = with_logarithm(text, row.where, title, signed=layout.signed)
        else:
            number, logarithm = _power(value.base, float(text), row.where, title)
        values.append(number)
        logarithms.append(logarithm)
        units.append(_unit(value, row.where, title) if logarithm != -math.inf else None)
    return Entry(row.name, tuple(values), tuple(logarithms), row.where, tuple(units) if any(units) else ())


def _power(base: float, exponent: float, where: str, title: str) -> tuple[float, float]:
    if math.isinf(exponent):
        raise InputError(f"{where}: {title} is out of range.")
    try:
        return math.pow(base, exponent), exponent * math.log(base)
    except OverflowError:
        return math.inf, exponent * math.log(base)


def _unit(value: Value, where: str, title: str) -> Unit | None:
    if any(isinstance(cell, UnsavedFormula) for cell in value.units):
        raise InputError(f"{where}: the unit of {title} is a formula with no saved value. Type the unit.")
    given = [read_unit(text, where) for text in map(text_of, value.units) if text]
    for other in given[1:]:
        if not other.equals(given[0]):
            raise InputError(f"{where}: {title} has two units, {given[0].text} and {other.text}.")
    return given[0] if given else None


def _check_units_are_complete(found: Sequence[Entry], layout: Layout) -> None:
    """An empty unit among others may mean the one above, or the model's. Zero is the same in any."""
    if not any(entry.units for entry in found):
        return
    for entry in found:
        for j, title in enumerate(layout.values):
            if entry.logarithms[j] != -math.inf and not (entry.units and entry.units[j]):
                raise InputError(f"{entry.where}: {title} has no unit, but other values do. Give all a unit, or none.")
