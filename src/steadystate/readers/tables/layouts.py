"""Tables of rate constants and of initial concentrations."""

import hashlib
import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from steadystate.errors import InputError
from steadystate.network.edits import Entry, Table
from steadystate.readers.files import File
from steadystate.readers.tables.grids import Cell, Grid, grids
from steadystate.readers.tables.numbers import Marks, marks_in, plain_number, with_logarithm


class Layout(NamedTuple):
    key: str
    values: tuple[str, ...]
    other_keys: tuple[str, ...]  # Accepted where no column is called `key`.


RATE_CONSTANTS = Layout("reaction", ("kf", "kr"), ("reactionid", "rxn", "id"))
INITIAL = Layout("species", ("concentration",), ("speciesid", "metabolite", "id"))

_UNIT = re.compile(r"(.+?)\s*[(\[](.*)[)\]]")


def parse_table(file: File, layout: Layout) -> Table:
    found: list[tuple[Grid, int, dict[str, int]]] = []
    for grid in grids(file):
        if header := _find_header(grid, layout):
            found.append((grid, *header))
            if not grid.is_sheet:
                break
    if not found:
        raise InputError(f"{file.name} has no header row with the columns {', '.join([layout.key, *layout.values])}.")
    if len(found) > 1:
        raise InputError(f"{file.name} is ambiguous: {len(found)} sheets hold such a table. Keep one.")
    if not (entries := _entries(*found[0], layout)):
        raise InputError(f"{file.name} has a header, but no rows.")
    return Table(file.name, entries, hashlib.sha256(file.data).hexdigest())


def table_from(values: Mapping[str, float | Sequence[float]], layout: Layout, name: str) -> Table:
    """The table for a mapping that a program passes in."""
    entries = []
    for key, given in values.items():
        where = f"{name}[{key!r}]"
        try:
            numbers = [float(number) for number in np.ravel(given)]
        except (TypeError, ValueError):
            numbers = []
        if len(numbers) != len(layout.values):
            raise InputError(f"{where} must give {' and '.join(layout.values)}, not {given!r}.")
        entries.append(_entry(key, numbers, Marks(), where, layout))
    return Table(name, entries)


def _text(cell: Cell) -> str:
    return cell.strip().strip("\ufeff\u200b") if isinstance(cell, str) else f"{cell:.15g}"


def _title(cell: Cell) -> str:
    return re.sub(r"[\s_#*-]", "", _text(cell).lower())


def _find_header(grid: Grid, layout: Layout) -> tuple[int, dict[str, int]] | None:
    """The position of the header among the rows, and of each column in it."""
    for position, (number, row) in enumerate(grid.rows):
        titles = [_title(cell) for cell in row]
        bare = [unit[1] if (unit := _UNIT.fullmatch(title)) else title for title in titles]
        key = next((title for title in (layout.key, *layout.other_keys) if title in titles), None)
        if key is None or not all(title in bare for title in layout.values):
            continue
        for title in key, *layout.values:
            if bare.count(title) > 1:
                raise InputError(f"{grid.place}, row {number}: ambiguous header, with a duplicate column {title}.")
            if title not in titles:
                raise InputError(
                    f"{grid.place}, row {number}: the column {_text(row[bare.index(title)])!r} names a unit, but units "
                    f"are not converted. Give the values in the model's units, and call the column {title}."
                )
        return position, {title: j for j, title in enumerate(titles) if title} | {layout.key: titles.index(key)}
    return None


def _entries(grid: Grid, position: int, columns: dict[str, int], layout: Layout) -> list[Entry]:
    header, width = grid.rows[position][1], max(columns.values()) + 1
    is_result = {"kind", "lnconcentration"} <= set(columns)
    rows = []
    for number, cells in grid.rows[position + 1 :]:
        texts = [_text(cell) for cell in cells]
        if not any(texts) or texts[0].startswith("#") or cells == header:
            continue
        if any(texts[width:]) and not grid.is_sheet:
            raise InputError(
                f"{grid.place}, row {number} is ambiguous: it has more cells than the header. "
                "With decimal commas, separate the columns by semicolons or tabs."
            )
        cells = [*cells, *[""] * (width - len(cells))]
        if not is_result or cells[columns["kind"]] == "species":
            rows.append((f"{grid.place}, row {number}", cells))
    marks = marks_in(cells[columns[title]] for _, cells in rows for title in layout.values)
    entries = []
    for where, cells in rows:
        name = _text(cells[columns[layout.key]]).removeprefix("'")  # A spreadsheet's mark for text.
        if not name:
            raise InputError(f"{where}: {layout.key} is empty.")
        entry = _entry(name, [cells[columns[title]] for title in layout.values], marks, where, layout)
        if entry.values == (0,) and "lnconcentration" in columns and _text(cells[columns["lnconcentration"]]):
            underflowed = plain_number(cells[columns["lnconcentration"]], marks, where, "ln_concentration")
            entry = entry._replace(logarithms=(min(float(underflowed), math.log(math.ulp(0.0))),))
        entries.append(entry)
    return entries


def _entry(name: str, cells: Sequence[Cell], marks: Marks, where: str, layout: Layout) -> Entry:
    pairs = [
        with_logarithm(plain_number(cell, marks, where, title), where, title)
        for cell, title in zip(cells, layout.values)
    ]
    if layout is INITIAL and pairs[0][0] == math.inf:
        raise InputError(f"{where}: the concentration is too large.")
    return Entry(name, tuple(value for value, _ in pairs), tuple(logarithm for _, logarithm in pairs), where)
