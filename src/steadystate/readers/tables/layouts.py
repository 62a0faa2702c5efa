"""Tables of rate constants and of initial concentrations, from a file or from a program."""

import hashlib
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from steadystate.errors import InputError
from steadystate.network.tables import Table
from steadystate.readers.files import File
from steadystate.readers.tables import results
from steadystate.readers.tables.entries import Row, Value, entries
from steadystate.readers.tables.grids import Grid, content, frame_grid, grids
from steadystate.readers.tables.headers import Header, Layout, find_header
from steadystate.readers.tables.plain import plain_table
from steadystate.readers.tables.sbtab import is_sbtab, sbtab_table

__all__ = ["INITIAL", "RATE_CONSTANTS", "Layout", "parse_table", "table_from"]

RATE_CONSTANTS = Layout(
    "reaction",
    ("kf", "kr"),
    ("reactionid", "rxn", "id"),
    {
        "kf": ("kforward", "forwardrateconstant", "forwardmassactionrateconstant", "sbo:0000153"),
        "kr": (
            "kreverse",
            "reverserateconstant",
            "backwardrateconstant",
            "reversemassactionrateconstant",
            "sbo:0000156",
        ),
    },
)
INITIAL = Layout(
    "species",
    ("concentration",),
    ("speciesid", "metabolite", "id", "metaboliteid", "compound"),
    {"concentration": ("conc", "initialconcentration", "initialvalue", "sbo:0000196")},
)


def parse_table(file: File, layout: Layout) -> Table:
    text = content(file)
    if isinstance(text, str) and text.lstrip().startswith("{"):
        if layout is not INITIAL:
            raise InputError(f"{file.name} is JSON, not a table with the columns {_titles(layout)}.")
        table = results.from_json(text, file.name)
    else:
        table = _from_grids(grids(text, file.name), layout, file.name)
    return _checked(table, layout)._replace(sha256=hashlib.sha256(file.data).hexdigest())


def table_from(values: Any, layout: Layout, name: str) -> Table:
    """The table for a mapping, pandas series or data frame that a program passes in."""
    if hasattr(values, "itertuples"):
        return _checked(_from_grids([frame_grid(values, name)], layout, name), layout)
    if not hasattr(values, "items"):
        raise InputError(f"{name} must be a path, a mapping or a data frame, not a {type(values).__name__}.")
    rows = []
    for key, given in values.items():
        where = f"{name}[{key!r}]"
        try:
            cells = [item if isinstance(item, str) else float(item) for item in np.array(given, dtype=object).ravel()]
        except (TypeError, ValueError, OverflowError):
            cells = []
        if len(cells) != len(layout.values):
            raise InputError(f"{where} must give {' and '.join(layout.values)}, not {given!r}.")
        rows.append(Row(str(key), where, [Value(cell) for cell in cells]))
    return _checked(Table(name, entries(rows, layout)), layout)


def _titles(layout: Layout) -> str:
    return ", ".join([layout.key, *layout.values])


def _from_grids(candidates: Iterable[Grid], layout: Layout, name: str) -> Table:
    """Every sheet of a workbook is looked at; of the ways to split a text, the first that shows a header."""
    found: list[tuple[Grid, Header]] = []
    sbtab: list[Grid] = []
    for grid in candidates:
        if is_sbtab(grid):
            sbtab.append(grid)
        elif header := find_header(grid, layout):
            found.append((grid, header))
        if (found or sbtab) and not grid.is_sheet:
            break
    if sbtab and not found:
        return sbtab_table(sbtab, layout, name)
    if not found:
        raise InputError(f"{name} has no header row with the columns {_titles(layout)}.")
    if len(found) + len(sbtab) > 1:
        raise InputError(f"{name} is ambiguous: {len(found) + len(sbtab)} sheets hold such a table. Keep one.")
    grid, header = found[0]
    if layout is INITIAL and results.is_result(header):
        return results.from_grid(grid, header, name)
    table = plain_table(grid, header, layout, name)
    if not table.entries:
        raise InputError(f"{name} has a header, but no rows.")
    return table


def _checked(table: Table, layout: Layout) -> Table:
    """Only rate constants can be used beyond the range of a float."""
    for entry in table.entries if layout is not RATE_CONSTANTS else ():
        for value, title in zip(entry.values, layout.values):
            if math.isinf(value):
                raise InputError(f"{entry.where}: the {title} is too large.")
    return table
