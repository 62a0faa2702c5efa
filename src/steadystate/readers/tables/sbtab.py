"""SBtab: several tables in one document, each under a `!!SBtab` row, with `!` before the names of columns.

A quantity is named in its row (`!QuantityType`, with `!Value`) or by its column (`!InitialConcentration`).
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from steadystate.errors import InputError, some
from steadystate.readers.tables.columns import Layout, Quantity, Row, identifier, title_of, titles_of
from steadystate.readers.tables.grids import Cell, Grid, text_of
from steadystate.readers.tables.numbers import Value, is_missing, is_number, value_of
from steadystate.readers.tables.other_columns import unused_columns

STANDARD = "standard concentration"  # The label that every row from SBtab has, if only empty.

# For each label that names rows: its type of table, and the columns that name one, those with SBML identifiers first.
_ELEMENTS = {
    "species": ("compound", ("compound:sbml:species:id", "sbml:species:id", "compound", "species")),
    "reaction": ("reaction", ("reaction:sbml:reaction:id", "sbml:reaction:id", "reaction")),
}
_TYPE_COLUMNS = ("quantitytype", "sboterm", "sbo:identifiers:obosbo")
_VALUE_COLUMNS = ("value", "mode", "mean", "median", "geometricmean")  # The first that is filled is used.
_SCALES = {"": None, "lin": None, "linear": None, "original": None, "log10": 10.0, "log2": 2.0, "ln": math.e}
_NO_NAME = ("", "nan", "none")  # NA may be sodium.
_NAMING = re.compile(r"(id|compound|species|reaction|sboterm|standardconcentration)$|.*identifiers")
_ATTRIBUTE = re.compile(r"""(\w+)\s*=\s*['"‘’“”]([^'"‘’“”]*)""")
_QUANTITY_COLUMN = re.compile(r"!?(?:SBO:)?(?P<type>[^\[(:]+)(?:[\[(](?P<unit>.*)[\])])?\s*(?::(?P<statistic>\w+))?")


class _Table(NamedTuple):
    place: str
    attributes: Mapping[str, str]
    header: list[Cell]
    rows: list[tuple[str, dict[str, Cell]]]  # The place of each, and its cells by title.


def is_sbtab(grid: Grid) -> bool:
    """Whether the grid is SBtab, split at the right separator."""
    has_header = is_declared = False
    for _, cells in grid.lines():
        if cells and _starts(cells, "!"):
            has_header |= sum(bool(re.match(r"![^!]", text_of(cell))) for cell in cells) > 1
            is_declared |= _starts(cells, "!!") or "quantitytype" in map(title_of, cells)
    return has_header and is_declared


def sbtab_rows(grids: Iterable[Grid], layout: Layout, warnings: list[str]) -> list[Row]:
    """A row for each value of the layout, or for each species or reaction if it needs all of its quantities."""
    tables = [table for grid in grids for table in _tables(grid)]
    identifiers = {element: _sbml_identifiers(tables, element) for element in _ELEMENTS}
    rows = []
    for table in tables:
        used: set[str] = set()
        given = []
        for where, cells in table.rows:
            for quantity in layout.quantities:
                if found := _value(table, cells, quantity, where):
                    optional = _optional_values(cells, layout)
                    used.update([found[0], *(title for title, _ in optional.values())])
                    labels = _labels(table, cells, layout, quantity, identifiers, where)
                    values = {quantity.name: found[1]} | {name: value for name, (_, value) in optional.items()}
                    rows.append(Row(where, layout, next(iter(labels.values())), labels, values))
                    given.append(cells)
        if unused := _unused(table, given, used):
            warnings.append(unused_columns(table.place, unused))
    return rows if layout.any_of else _joined(rows)


def lack_of_values(grids: Iterable[Grid], layout: Layout) -> str:
    """Say what a document does not give, and what it holds instead."""
    wanted = " or ".join(item.name for item in layout.quantities)
    owners = " or ".join(dict.fromkeys(item.of.name for item in layout.quantities if item.of))
    rows = (row for grid in grids for table in _tables(grid) for _, row in table.rows)
    types = dict.fromkeys(filter(None, (text_of(row.get("quantitytype", "")) for row in rows)))
    return f"gives no {wanted} of a {owners}." + (f" Its quantities are: {some(types, 8)}." if types else "")


def _joined(rows: Iterable[Row]) -> list[Row]:
    """One row for each name, with the values of all that have it."""
    found: dict[str, Row] = {}
    places: dict[tuple[str, str], str] = {}
    for row in rows:
        for title in row.values:
            if (first := places.setdefault((row.name, title), row.where)) != row.where:
                raise InputError(f"{row.where}: duplicate {title} for {row.name}, first given at {first}.")
        earlier = found.get(row.name, row)
        found[row.name] = earlier._replace(values={**earlier.values, **row.values})
    return list(found.values())


def _unused(table: _Table, rows: Sequence[Mapping[str, Cell]], used: set[str]) -> list[str]:
    """The columns that have numbers in the rows that were read, and neither gave a value nor identify anything."""
    return [
        text_of(heading)
        for heading in table.header
        if (title := title_of(heading)) not in used and not _NAMING.match(title) and not title.endswith("unit")
        if any(is_number(row.get(title, "")) for row in rows)
    ]


def _starts(cells: list[Cell], mark: str | tuple[str, ...]) -> bool:
    return text_of(cells[0]).startswith(mark)


def _tables(grid: Grid) -> Iterator[_Table]:
    table, titles = _Table(grid.place, {}, [], []), list[str]()
    of_document: dict[str, str] = {}
    for number, cells in grid.lines():
        texts = [text_of(cell) for cell in cells]
        if not any(texts) or _starts(cells, ("%", "#")):
            continue
        if _starts(cells, "!!"):
            yield table
            attributes = {key.lower(): value for key, value in _ATTRIBUTE.findall(" ".join(texts))}
            if _starts(cells, "!!!") and "standardconcentration" in attributes:
                of_document["standardconcentration"] = attributes["standardconcentration"]
            table = _Table(grid.place, of_document | attributes, [], [])
        elif not table.header:
            if any(text.startswith("!") for text in texts):
                table.header.extend(cells)
                titles = [title_of(cell) for cell in cells]
                if twice := [text for text, title in zip(texts, titles) if title and titles.count(title) > 1]:
                    raise InputError(
                        f"{grid.place}, row {number}: ambiguous header, with a duplicate column {twice[0]}."
                    )
        elif any(texts[len(titles) :]) and grid.separator:
            raise InputError(f"{grid.place}, row {number} is ambiguous: it has more cells than the header.")
        elif cells != table.header:
            table.rows.append((f"{grid.place}, row {number}", dict(zip(titles, cells))))
    yield table


def _filled(row: Mapping[str, Cell], titles: Iterable[str]) -> str | None:
    """The first of these titles whose cell is filled."""
    return next((title for title in titles if not is_missing(row.get(title, ""))), None)


def _name(row: Mapping[str, Cell], titles: Iterable[str]) -> str:
    """The first name in these columns."""
    names = (identifier(row.get(title, "")) for title in titles)
    return next((name for name in names if name.lower() not in _NO_NAME), "")


def _lists(table: _Table, element: str) -> bool:
    return title_of(table.attributes.get("tabletype", "")) == _ELEMENTS[element][0]


def _sbml_identifiers(tables: Iterable[_Table], element: str) -> dict[str, str]:
    """The SBML identifier for each short name that a table of compounds or reactions gives one."""
    kind, columns = _ELEMENTS[element]
    rows = (row for table in tables if _lists(table, element) for _, row in table.rows)
    pairs = ((_name(row, ("id", kind)), _name(row, columns[:2])) for row in rows)
    return {short: sbml for short, sbml in pairs if short and sbml}


def _labels(
    table: _Table,
    row: Mapping[str, Cell],
    layout: Layout,
    quantity: Quantity,
    identifiers: Mapping[str, Mapping[str, str]],
    where: str,
) -> dict[str, str]:
    """The labels of a row, first that which the quantity belongs to."""
    assert quantity.of is not None
    own = quantity.of.name
    labels = {own: _element(table, row, own, identifiers[own], may_be_id=True)}
    if not labels[own]:
        raise InputError(f"{where}: the row names no {own}. Give its identifier in !{_ELEMENTS[own][0].title()}.")
    for label in layout.labels:
        if label.name in _ELEMENTS:
            labels.setdefault(label.name, _element(table, row, label.name, identifiers[label.name], may_be_id=False))
        else:
            labels[label.name] = _name(row, titles_of(label))
    standard = _name(row, ["standardconcentration"]) or table.attributes.get("standardconcentration", "")
    return labels | {STANDARD: standard}


def _element(
    table: _Table, row: Mapping[str, Cell], element: str, identifiers: Mapping[str, str], *, may_be_id: bool
) -> str:
    columns = _ELEMENTS[element][1]
    # Elsewhere `!ID` names the quantity, unless there is no other column that could name the element.
    by_id = _lists(table, element) or (may_be_id and not any(column in row for column in columns))
    short = _name(row, (*columns, "id") if by_id else columns)
    return _name(row, columns[:2]) or identifiers.get(short, short)


def _value(table: _Table, row: Mapping[str, Cell], quantity: Quantity, where: str) -> tuple[str, Value] | None:
    """The value that a row gives for a quantity, after the title of its column."""
    names, own = set(titles_of(quantity)), title_of(quantity.name)
    types = {title_of(row.get(column, "")) for column in _TYPE_COLUMNS}
    types = types - {""} or {title_of(table.attributes.get("quantitytype", ""))}
    scale = text_of(row.get("scale", "")) or table.attributes.get("scale", "")
    unit_column = _filled(row, (f"{own}:unit", f"{own}unit", "unit"))
    general_unit = row[unit_column] if unit_column else table.attributes.get("unit", "")
    if types & names and (column := _filled(row, _VALUE_COLUMNS)):
        return column, value_of(row[column], [general_unit], _base(scale, where))
    columns = {}
    for heading in map(text_of, table.header):
        if (parts := _QUANTITY_COLUMN.fullmatch(heading)) and title_of(parts["type"]) in names:
            columns[title_of(heading)] = parts
    ranked = [c for kind in ("", *_VALUE_COLUMNS) for c in columns if title_of(columns[c]["statistic"] or "") == kind]
    if not (column := _filled(row, ranked)):
        return None
    unit, _, own_scale = (columns[column]["unit"] or "").partition(":")
    return column, value_of(row[column], [unit, general_unit], _base(own_scale or scale, where))


def _optional_values(row: Mapping[str, Cell], layout: Layout) -> dict[str, tuple[str, Value]]:
    titles = {item.name: _filled(row, filter(row.__contains__, titles_of(item))) for item in layout.optional}
    return {name: (title, value_of(row[title])) for name, title in titles.items() if title}


def _base(scale: str, where: str) -> float | None:
    if title_of(scale) not in _SCALES:
        raise InputError(f"{where}: the scale {scale!r} is not known. Use lin, ln, log2 or log10.")
    return _SCALES[title_of(scale)]
