"""Tables of initial concentrations and of rate constants."""

import math
from collections.abc import Sequence
from typing import Any

from steadystate.errors import InputError
from steadystate.network.tables import Entry, Table
from steadystate.readers.tables.columns import Label, Layout, Quantity, Row
from steadystate.readers.tables.kinds import results
from steadystate.readers.tables.reader import Reading, document_of, read_table

_SPECIES = Label("species", ("speciesid", "metabolite", "id", "metaboliteid", "compound"))
_CONCENTRATION = Quantity("concentration", ("conc", "initialconcentration", "initialvalue", "sbo:0000196"), _SPECIES)
_INITIAL = Layout((_CONCENTRATION,), unnamed=(_CONCENTRATION,))

_REACTION = Label("reaction", ("reactionid", "rxn", "id"))
_FORWARD = ("kforward", "k+", "forwardrateconstant", "forwardmassactionrateconstant", "sbo:0000153")
_REVERSE = (
    "kreverse", "k-", "reverserateconstant", "backwardrateconstant", "reversemassactionrateconstant", "sbo:0000156"
)  # fmt: skip
_CONSTANTS = Quantity("kf", _FORWARD, _REACTION, any_size=True), Quantity("kr", _REVERSE, _REACTION, any_size=True)
_RATE_CONSTANTS = Layout(_CONSTANTS, unnamed=_CONSTANTS)


def read_initial(source: Any) -> Table:
    """Read concentrations or an earlier result, from anything that `read_table` takes."""
    document = document_of(source, "initial")
    if document and document.json is not None:
        return results.from_json(document.json, document.name)._replace(sha256=document.sha256)
    table = read_table(document or source, [results.LAYOUT, _INITIAL], "initial")
    return results.from_table(table) if results.LAYOUT.quantities[-1] in table.columns else _as_entries(table)


def read_rate_constants(source: Any) -> Table:
    """Read mass-action constants, from anything that `read_table` takes."""
    return _as_entries(read_table(source, [_RATE_CONSTANTS], "rate_constants"))


def _as_entries(table: Reading) -> Table:
    rows = list(table.rows())
    entries = [_entry(table, row) for row in rows]
    if any(entry.units for entry in entries):
        _check_units_are_complete(entries, rows[0].layout.quantities)
    return Table(table.name, entries, table.sha256, warnings=table.warnings)


def _entry(table: Reading, row: Row) -> Entry:
    values, logarithms, units = zip(*filter(None, (table.number(row, item) for item in row.layout.quantities)))
    return Entry(row.name, values, logarithms, row.where, units if any(units) else ())


def _check_units_are_complete(entries: Sequence[Entry], quantities: Sequence[Quantity]) -> None:
    """An empty unit among others may mean the one above, or the model's. Zero is the same in any."""
    for entry in entries:
        for j, quantity in enumerate(quantities):
            if entry.logarithms[j] != -math.inf and not (entry.units and entry.units[j]):
                raise InputError(
                    f"{entry.where}: {quantity.name} has no unit, but other values do. Give all a unit, or none."
                )
