"""A table with a header, and a row for each identifier."""

import re
from collections.abc import Iterator

from steadystate.errors import InputError
from steadystate.network.tables import Table
from steadystate.network.units import parse_unit
from steadystate.readers.tables.entries import Row, Value, entries, identifier
from steadystate.readers.tables.grids import Cell, Grid, text_of
from steadystate.readers.tables.headers import Header, Layout, is_usual_unit

# A lone M in a title is more often an initial than a unit, unless it is in brackets or follows "in".
_WORD = re.compile(r"[^\s,;:.()\[\]]{2,}|(?<=[(\[])M(?=[)\]])|(?<=\bin )M\b")


def plain_table(grid: Grid, header: Header, layout: Layout, name: str) -> Table:
    found = entries([row for row, _ in plain_rows(grid, header)], layout)
    warnings = [] if any(entry.units for entry in found) else _unit_in_title(grid, header)
    return Table(name, found, warnings=warnings)


def plain_rows(grid: Grid, header: Header) -> list[tuple[Row, list[Cell]]]:
    """Each row with all its cells. Comments and a row of units are not among them."""
    rows: list[tuple[Row, list[Cell]]] = []
    under_header = [""] * len(header.columns)
    for where, cells in body(grid, header):
        key, given = identifier(cells[header.key]), [cells[column.place] for column in header.columns]
        if text_of(cells[0]).startswith("#"):
            continue
        if not rows and key.lower() in ("", "unit", "units") and all(map(_is_unit_or_dash, given)):
            under_header = [_bare(cell) if parse_unit(_bare(cell)) else "" for cell in given]
            continue
        values = [
            Value(cell, (column.unit, unit, "" if column.unit_place is None else cells[column.unit_place]))
            for cell, column, unit in zip(given, header.columns, under_header)
        ]
        rows.append((Row(key, where, values), cells))
    return rows


def body(grid: Grid, header: Header) -> Iterator[tuple[str, list[Cell]]]:
    """The place and cells of each row under the header that is not empty, filled up to the header's width."""
    titles = grid.rows[header.position][1]
    used = [j for j, title in enumerate(header.titles) if title]
    width = 1 + max(*used, *(column.unit_place or 0 for column in header.columns))
    for number, cells in grid.rows[header.position + 1 :]:
        texts = [text_of(cell) for cell in cells]
        if not any(texts) or cells == titles:
            continue
        if any(texts[width:]) and not grid.is_sheet and not texts[0].startswith("#"):
            raise InputError(
                f"{grid.place}, row {number} is ambiguous: it has more cells than the header. "
                "With decimal commas, separate the columns by semicolons or tabs."
            )
        yield f"{grid.place}, row {number}", [*cells, *[""] * (width - len(cells))]


def _bare(cell: Cell) -> str:
    text = text_of(cell)
    return text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text


def _is_unit_or_dash(cell: Cell) -> bool:
    return _bare(cell) == "-" or parse_unit(_bare(cell)) is not None


def _unit_in_title(grid: Grid, header: Header) -> list[str]:
    """Free text is not read for units, since it may speak of anything. One that it names is pointed out."""
    for number, cells in grid.rows[: header.position + 1]:
        for word in _WORD.findall(" ".join(map(text_of, cells))):
            if is_usual_unit(word):
                return [
                    f"{grid.place}, row {number} mentions {word}, but the values have no unit, and were taken to be "
                    "in the model's. To have them converted, put the unit in brackets in their column's header."
                ]
    return []
