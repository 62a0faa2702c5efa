"""A table of conditions: a row for each, and a column for each value that is set."""

import math
from array import array
from typing import Any

from steadystate.errors import InputError
from steadystate.network.conditions import Conditions
from steadystate.network.identifiers import Names
from steadystate.network.units import Unit
from steadystate.readers.tables.columns import Label, Layout
from steadystate.readers.tables.reader import read_table

_LABELS = Label("conditionId", ("condition", "id")), Label("conditionName")  # As in PEtab. The second is not used.


def read_conditions(source: Any, names: Names, *, skip_unknown: bool = False) -> Conditions:
    """Read a path, a `File` or a data frame. `names` are what a column can set.

    The table may have very many rows, so only their names, numbers and units are kept.
    """
    table = read_table(source, [Layout(labels=_LABELS, identifiers=names)], "conditions", skip_unknown=skip_unknown)
    labels, values, units = [], array("d"), list[Unit | None]()
    has_unit: dict[str, bool] = {}
    for row in table.rows():
        labels.append(row.name)
        for column in table.columns:
            number = table.number(row, column)
            values.append(number.value if number else math.nan)
            units.append(number.unit if number else None)
            if number and number.value and has_unit.setdefault(column.name, bool(number.unit)) != bool(number.unit):
                raise InputError(f"{row.where}: only some values of {column.name} have a unit. Give all one, or none.")
    columns = tuple(column.name for column in table.columns)
    return Conditions(
        table.name, table.sha256, columns, labels, values, tuple(table.warnings), units if any(units) else ()
    )
