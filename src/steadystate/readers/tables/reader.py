"""Reading a table of any kind, from a file, a data frame or a mapping.

    SPECIES = Label("species", ("metabolite",))
    LEVEL = Quantity("level", of=SPECIES)

    table = read_table(source, [Layout((LEVEL,))], "levels")
    levels = {row.name: table.number(row, LEVEL) for row in table.rows()}

The steps are `grids` (cells), `headers` and `choice` (columns), `body` or `sbtab` (rows), and `numbers` and `units`.
"""

import itertools
import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from steadystate.errors import InputError, some
from steadystate.network.units import parse_unit
from steadystate.readers.files import File, read_file
from steadystate.readers.tables.body import Body
from steadystate.readers.tables.choice import tables_in, usual_layout
from steadystate.readers.tables.columns import Layout, Quantity, Row
from steadystate.readers.tables.grids import Cell, Document, file_document, frame_document, text_of
from steadystate.readers.tables.numbers import (
    Marks,
    Number,
    is_missing,
    marks_in,
    may_be_thousands,
    read_number,
    value_of,
)
from steadystate.readers.tables.sbtab import lack_of_values, sbtab_rows
from steadystate.readers.tables.units import bracketed_unit, unit_of


class Reading(NamedTuple):
    """A table whose layout is understood. A cell is read only when its number is asked for."""

    name: str
    sha256: str | None
    rows: Callable[[], Iterator[Row]]
    columns: Sequence[Quantity] = ()  # Those that its headers name.
    warnings: Sequence[str] = ()
    marks: Marks = Marks()

    def number(self, row: Row, quantity: Quantity) -> Number | None:
        """The quantity's value in a row, or None if it is missing."""
        if (value := row.values.get(quantity.name)) is None:
            return None
        number = read_number(value, self.marks, row.where, quantity.name)
        if math.isnan(number.logarithm) and not quantity.signed:
            raise InputError(f"{row.where}: {quantity.name} = {text_of(value.cell)} is negative.")
        if math.isinf(number.value) and not quantity.any_size:
            raise InputError(f"{row.where}: {quantity.name} is too large.")
        if not value.units or number.logarithm == -math.inf:
            return number
        return number._replace(unit=unit_of(value, row.where, quantity.name))


def document_of(source: Any, name: str) -> Document | None:
    """The cells of a path, a `File` or a data frame. Anything else has none."""
    if isinstance(source, str | os.PathLike):
        source = read_file(source)
    if isinstance(source, File):
        return file_document(source)
    if hasattr(source, "itertuples"):
        return frame_document(source, name)
    return source if isinstance(source, Document) else None


def read_table(source: Any, layouts: Sequence[Layout], name: str, *, skip_unknown: bool = False) -> Reading:
    """Read a path, a `File`, a data frame, a mapping or a series in the first of the layouts that fits it.

    `name` stands in messages for what is no file. With `skip_unknown`, columns may name what the model lacks.
    """
    if (document := document_of(source, name)) is None:
        return _completed(Reading(name, None, _mapping_rows(source, layouts, name).__iter__))
    warnings = list(document.warnings)
    sbtab, headers = tables_in(document, layouts, warnings)
    bodies = [Body(header) for header in headers]
    warnings += [warning for body in bodies for warning in body.warnings(skip_unknown=skip_unknown)]
    from_sbtab = sbtab_rows(sbtab, usual_layout(layouts), warnings)
    if not bodies and not from_sbtab:
        raise InputError(f"{document.name} is SBtab, but {lack_of_values(sbtab, usual_layout(layouts))}")

    def rows() -> Iterator[Row]:
        return itertools.chain(*(body.rows() for body in bodies), from_sbtab)

    columns = [column.quantity for header in headers for column in header.columns]
    table = _completed(Reading(document.name, document.sha256, rows, columns, warnings))
    grids = [*sbtab, *(header.grid for header in headers if len(header.titles) > 1)]
    if any(grid.separator == "," for grid in grids):  # Between commas, a point is surely decimal.
        return table
    return table._replace(warnings=[*table.warnings, *_doubtful_point(table)])


def _mapping_rows(values: Any, layouts: Sequence[Layout], name: str) -> list[Row]:
    layout = next((layout for layout in layouts if layout.unnamed), None)
    if layout is None or not hasattr(values, "items"):
        accepted = "a path, a mapping or a data frame" if layout else "a path or a data frame"
        raise InputError(f"{name} must be {accepted}, not a {type(values).__name__}.")
    titles, owner = [quantity.name for quantity in layout.unnamed], layout.unnamed[0].of
    assert owner is not None
    unit = (bracketed_unit(str(getattr(values, "name", ""))) or ("", ""))[1]  # A series may have one in its name.
    units = [unit] if parse_unit(unit) else []
    rows = []
    for key, given in values.items():
        where = f"{name}[{key!r}]"
        try:
            cells = [_mapped_cell(item) for item in np.array(given, dtype=object).ravel()]
        except (TypeError, ValueError, OverflowError):
            cells = []
        if len(cells) != len(titles):
            raise InputError(f"{where} must give {' and '.join(titles)}, not {given!r}.")
        filled = {title: value_of(cell, units) for title, cell in zip(titles, cells) if not is_missing(cell)}
        rows.append(Row(where, layout, str(key), {owner.name: str(key)}, filled))
    return rows


def _mapped_cell(item: Any) -> Cell:
    return item if isinstance(item, str) else "" if is_missing(str(item)) else float(item)


def _completed(table: Reading) -> Reading:
    """Decide the decimal mark, and pass over the rows that have a name but no value."""
    empty: list[Row] = []

    def cells() -> Iterator[Any]:
        for row in table.rows():
            if _is_passed_over(row):
                empty.append(row)
            yield from (value.cell for value in row.values.values())

    def rows() -> Iterator[Row]:
        return (_checked(row) for row in table.rows() if not _is_passed_over(row))

    marks, warnings = marks_in(cells()), list(table.warnings)
    if next(rows(), None) is None:
        if empty:
            title = (table.columns or empty[0].layout.unnamed)[0].name
            raise InputError(f"{empty[0].where}: {title} is empty, and no other row has a value.")
        if table.columns:
            raise InputError(f"{table.name} has a header, but no rows.")
    if names := dict.fromkeys(row.name for row in empty if row.name):
        warnings.append(f"{table.name}: passed over the rows that have no value: {some(names)}.")
    return table._replace(rows=rows, warnings=warnings, marks=marks)


def _is_passed_over(row: Row) -> bool:
    """Whether a row has no value and needs none. Where it needs several, an empty one is still to be filled in."""
    layout = row.layout
    may_be_empty = layout.any_of or len(layout.quantities) == 1
    return may_be_empty and not any(item.name in row.values for item in layout.quantities)


def _checked(row: Row) -> Row:
    if row.layout.is_result:
        return row
    for quantity in row.layout.quantities:
        if quantity.name not in row.values and not row.layout.any_of:
            raise InputError(f"{row.where}: {quantity.name} is empty.")
        if quantity.name in row.values and quantity.of and not row.labels[quantity.of.name]:
            raise InputError(f"{row.where}: {quantity.of.name} is empty.")
    return row


def _doubtful_point(table: Reading) -> Iterable[str]:
    """Point out a number such as 1.200, if no other cell shows what the point means."""
    if table.marks.decimal or "." in table.marks.grouping:
        return []
    doubts = (
        f"{row.where}: {name} = {text_of(value.cell)} was read with a decimal point. If the point separates "
        "thousands, write the numbers without it."
        for row in table.rows()
        for name, value in row.values.items()
        if may_be_thousands(value.cell) and not row.layout.is_result
    )
    return list(itertools.islice(doubts, 1))
