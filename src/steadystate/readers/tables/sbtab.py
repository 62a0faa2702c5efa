"""SBtab: several tables in one document, each under a `!!SBtab` row, with `!` before the names of columns.

A quantity is named in its row (`!QuantityType`, with `!Value`) or by its column (`!InitialConcentration`).
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from steadystate.errors import InputError, some
from steadystate.network.tables import Table
from steadystate.readers.tables.entries import Row, Value, entries, identifier
from steadystate.readers.tables.grids import Cell, Grid, UnsavedFormula, text_of
from steadystate.readers.tables.headers import Layout, title_of

# For each key of a layout: its type of table, and the columns that name one, those with SBML identifiers first.
_ELEMENTS = {
    "species": ("compound", ("compound:sbml:species:id", "sbml:species:id", "compound", "species")),
    "reaction": ("reaction", ("reaction:sbml:reaction:id", "sbml:reaction:id", "reaction")),
}
_TYPE_COLUMNS = ("quantitytype", "sboterm", "sbo:identifiers:obosbo")
_VALUE_COLUMNS = ("value", "mode", "mean", "median", "geometricmean")  # The first that is filled is used.
_SCALES = {"": None, "lin": None, "linear": None, "original": None, "log10": 10.0, "log2": 2.0, "ln": math.e}
_NO_VALUE = ("", "nan", "none")
_ATTRIBUTE = re.compile(r"""(\w+)\s*=\s*['"‘’“”]([^'"‘’“”]*)""")
_QUANTITY_COLUMN = re.compile(r"!?(?:SBO:)?(?P<type>[^\[(:]+)(?:[\[(](?P<unit>.*)[\])])?\s*(?::(?P<statistic>\w+))?")


class _Table(NamedTuple):
    attributes: Mapping[str, str]
    header: list[Cell]
    rows: list[tuple[str, dict[str, Cell]]]  # The place of each, and its cells by title.


class Found(NamedTuple):
    """One value, with what stands around it."""

    key: str
    species: str
    where: str
    value: Value
    row: Mapping[str, Cell]
    attributes: Mapping[str, str]


def is_sbtab(grid: Grid) -> bool:
    """Whether the grid is SBtab, split at the right separator."""
    texts = ([text_of(cell) for cell in cells] for _, cells in grid.rows if cells and _starts(cells, "!"))
    return any(sum(bool(re.match(r"![^!]", text)) for text in row) > 1 for row in texts) and any(
        _starts(cells, "!!") or "quantitytype" in map(title_of, cells) for _, cells in grid.rows if cells
    )


def sbtab_table(grids: Iterable[Grid], layout: Layout, name: str) -> Table:
    tables = [table for grid in grids for table in _tables(grid)]
    identifiers = _sbml_identifiers(tables, layout)
    found: dict[str, dict[str, tuple[str, Value]]] = {}
    for table in tables:
        for where, row in table.rows:
            for title, value in _quantities(table, row, layout, where):
                key = _key(table, row, layout, identifiers, where)
                if title in (given := found.setdefault(key, {})):
                    raise InputError(f"{where}: duplicate {title} for {key}, first given at {given[title][0]}.")
                given[title] = where, value
    if not found:
        types = Counter(text_of(row.get("quantitytype", "")) for table in tables for _, row in table.rows)
        held = f" Its quantities are: {some(filter(None, types), 8)}." if any(types) else ""
        raise InputError(f"{name} is SBtab, but gives no {' or '.join(layout.values)} of a {layout.key}.{held}")
    rows = []
    for key, given in found.items():
        where = next(iter(given.values()))[0]
        if missing := [title for title in layout.values if title not in given]:
            raise InputError(f"{where}: {key} has no {missing[0]}.")
        rows.append(Row(key, where, [given[title][1] for title in layout.values]))
    return Table(name, entries(rows, layout))


def sbtab_values(grids: Iterable[Grid], layout: Layout, *, with_species: bool) -> Iterator[Found]:
    """For a layout of one value. A Michaelis constant is `with_species`: it belongs to a reaction and a species."""
    tables = [table for grid in grids for table in _tables(grid)]
    of_species = layout._replace(key="species")
    identifiers, compounds = _sbml_identifiers(tables, layout), _sbml_identifiers(tables, of_species)
    for table in tables:
        for where, row in table.rows:
            for _, value in _quantities(table, row, layout, where):
                species = _key(table, row, of_species, compounds, where) if with_species else ""
                yield Found(_key(table, row, layout, identifiers, where), species, where, value, row, table.attributes)


def _starts(cells: list[Cell], mark: str | tuple[str, ...]) -> bool:
    return text_of(cells[0]).startswith(mark)


def _tables(grid: Grid) -> Iterator[_Table]:
    table, titles = _Table({}, [], []), list[str]()
    for number, cells in grid.rows:
        texts = [text_of(cell) for cell in cells]
        if not any(texts) or _starts(cells, ("%", "#")):
            continue
        if _starts(cells, "!!"):
            yield table
            table = _Table({key.lower(): value for key, value in _ATTRIBUTE.findall(" ".join(texts))}, [], [])
        elif not table.header:
            if any(text.startswith("!") for text in texts):
                table.header.extend(cells)
                titles = [title_of(cell) for cell in cells]
                if twice := [text for text, title in zip(texts, titles) if title and titles.count(title) > 1]:
                    raise InputError(
                        f"{grid.place}, row {number}: ambiguous header, with a duplicate column {twice[0]}."
                    )
        elif any(texts[len(titles) :]) and not grid.is_sheet:
            raise InputError(f"{grid.place}, row {number} is ambiguous: it has more cells than the header.")
        elif cells != table.header:
            table.rows.append((f"{grid.place}, row {number}", dict(zip(titles, cells))))
    yield table


def _first(row: Mapping[str, Cell], titles: Iterable[str]) -> Cell | None:
    """The first of these cells that is filled."""
    cells = (row.get(title, "") for title in titles)
    return next((c for c in cells if isinstance(c, UnsavedFormula) or text_of(c).lower() not in _NO_VALUE), None)


def _lists_elements(table: _Table, layout: Layout) -> bool:
    return title_of(table.attributes.get("tabletype", "")) == _ELEMENTS[layout.key][0]


def _sbml_identifiers(tables: Iterable[_Table], layout: Layout) -> dict[str, str]:
    """The SBML identifier for each short name that a table of compounds or reactions gives one."""
    kind, columns = _ELEMENTS[layout.key]
    rows = (row for table in tables if _lists_elements(table, layout) for _, row in table.rows)
    pairs = ((_first(row, ("id", kind)), _first(row, columns[:2])) for row in rows)
    return {identifier(short): identifier(sbml) for short, sbml in pairs if short is not None and sbml is not None}


def _key(table: _Table, row: Mapping[str, Cell], layout: Layout, identifiers: Mapping[str, str], where: str) -> str:
    kind, columns = _ELEMENTS[layout.key]
    if (cell := _first(row, columns[:2])) is not None:
        return identifier(cell)
    # Elsewhere `!ID` names the quantity, unless there is no other column that could name the element.
    by_id = _lists_elements(table, layout) or not any(column in row for column in columns)
    if (cell := _first(row, (*columns, "id") if by_id else columns)) is None:
        raise InputError(f"{where}: the row names no {layout.key}. Give its identifier in !{kind.title()}.")
    return identifiers.get(identifier(cell), identifier(cell))


def _quantities(table: _Table, row: Mapping[str, Cell], layout: Layout, where: str) -> Iterator[tuple[str, Value]]:
    """The values of the layout that a row gives. Other quantities are passed over."""
    types = {title_of(row.get(column, "")) for column in _TYPE_COLUMNS}
    types = types - {""} or {title_of(table.attributes.get("quantitytype", ""))}
    scale = text_of(row.get("scale", "")) or table.attributes.get("scale", "")
    for title in layout.values:
        names = {title_of(title), *layout.synonyms.get(title, ())}
        general_unit = _first(row, (f"{title}:unit", f"{title}unit", "unit")) or table.attributes.get("unit", "")
        if types & names and (cell := _first(row, _VALUE_COLUMNS)) is not None:
            yield title, Value(cell, [general_unit], _base(scale, where))
            continue
        columns = {}
        for heading in map(text_of, table.header):
            if (parts := _QUANTITY_COLUMN.fullmatch(heading)) and title_of(parts["type"]) in names:
                columns[title_of(heading)] = parts
        ranked = [
            c for kind in ("", *_VALUE_COLUMNS) for c in columns if title_of(columns[c]["statistic"] or "") == kind
        ]
        for column in ranked:
            if (cell := _first(row, [column])) is not None:
                unit, _, own_scale = (columns[column]["unit"] or "").partition(":")
                yield title, Value(cell, [unit, general_unit], _base(own_scale or scale, where))
                break


def _base(scale: str, where: str) -> float | None:
    if title_of(scale) not in _SCALES:
        raise InputError(f"{where}: the scale {scale!r} is not known. Use lin, ln, log2 or log10.")
    return _SCALES[title_of(scale)]
