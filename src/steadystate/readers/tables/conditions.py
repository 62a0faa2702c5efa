"""A table of conditions: a row for each, and a column for each value that is set.

It may have very many rows, so a text is read line by line and only its numbers are kept.
"""

import csv
import hashlib
import itertools
import math
import os
import re
from array import array
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from steadystate.errors import InputError, some
from steadystate.network.conditions import Conditions
from steadystate.network.identifiers import Names
from steadystate.readers.files import File, read_file, unpack
from steadystate.readers.tables.grids import Cell, Grid, UnsavedFormula, content, frame_grid, grids, text_of
from steadystate.readers.tables.numbers import Marks, marks_in, plain_number
from steadystate.readers.text import decode

Line: TypeAlias = tuple[int, list[Cell]]

_SEPARATORS = ",;\t| "
_KEYS = ("conditionid", "condition", "id", "")  # Titles of the column that names the conditions, the best first.
_REMARKS = ("conditionname",)
_MISSING = ("", "nan", "na", "<na>")  # How PEtab, R and pandas write an empty cell.
_MOST_ABOVE_HEADER = 50


class _Reading(NamedTuple):
    """One way to read a file: a sheet, or a separator."""

    place: str
    lines: Callable[[], Iterable[Line]]
    is_sheet: bool = False


class _Header(NamedTuple):
    known: int  # How many of its titles mean something.
    number: int
    titles: list[str]
    reading: _Reading


def read_conditions(source: Any, names: Names, *, skip_unknown: bool = False) -> Conditions:
    """From a path, a `File` or a data frame. `names` are what a column can set."""
    if hasattr(source, "itertuples"):
        grid = frame_grid(source, "conditions")
        grid.rows[0][1][0] = ""  # The index names the conditions, unless a column does.
        if names.find(str(source.index.name)):
            grid.rows[0][1][0] = source.index.name
        return _parsed(_header([_of_grid(grid)], names, "conditions"), names, skip_unknown, "conditions", None)
    if not isinstance(source, str | os.PathLike | File):
        raise InputError(f"conditions must be a path or a data frame, not a {type(source).__name__}.")
    file = source if isinstance(source, File) else read_file(source)
    text = content(file)
    if isinstance(text, bytes):
        readings = [_of_grid(grid) for grid in grids(text, file.name)]
    else:
        readings = [_Reading(file.name, partial(_split, text, mark, file.name)) for mark in _SEPARATORS]
    header = _header(readings, names, file.name)
    table = _parsed(header, names, skip_unknown, file.name, hashlib.sha256(file.data).hexdigest())
    warnings = list(table.warnings)
    if isinstance(text, str) and not text.isascii():  # Only for its warning about a code page, which garbles names.
        decode(unpack(file, (".csv", ".tsv", ".txt")), file.name, warnings)
    return table._replace(warnings=tuple(warnings))


def _of_grid(grid: Grid) -> _Reading:
    return _Reading(grid.place, lambda: grid.rows, is_sheet=True)


def _split(text: str, separator: str, name: str) -> Iterator[Line]:
    lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, list(row)
    except csv.Error as error:
        raise InputError(f"{name}, row {reader.line_num}: {error}.") from None


def _plain(title: str) -> str:
    return re.sub(r"[\s_]", "", title.lower())


def _header(readings: list[_Reading], names: Names, name: str) -> _Header:
    """Of all rows near the top, in every reading, the first that has the most titles that mean something."""
    best = []
    for reading in readings:
        rows = []
        for number, cells in itertools.islice(reading.lines(), _MOST_ABOVE_HEADER):
            titles = [text_of(cell) for cell in cells]
            known = sum(bool(names.find(title)) or _plain(title) in (*_KEYS[:2], *_REMARKS) for title in titles)
            # A sentence above the table may hold identifiers too, so a space separates only a row of nothing else.
            is_prose = reading is readings[-1] and not reading.is_sheet and known < len(list(filter(None, titles)))
            if any(titles) and not is_prose:
                rows.append(_Header(known, number, titles, reading))
        best += [max(rows, key=lambda header: header.known)] if rows else []
    if not best:
        raise InputError(f"{name} is empty.")
    if (sheets := sum(header.reading.is_sheet and header.known > 0 for header in best)) > 1:
        raise InputError(f"{name} is ambiguous: {sheets} sheets hold such a table. Keep one.")
    return max(best, key=lambda header: (header.known, 0 if header.known else len(header.titles)))


def _columns(header: _Header, names: Names, skip_unknown: bool) -> tuple[int | None, dict[str, int], list[str]]:
    """The place of the column of names, that of each identifier, and the titles that are skipped."""
    place, places, others = header.reading.place, dict[str, int](), dict[int, str]()
    for k, title in enumerate(header.titles):
        if (found := names.find(title)) is None or title == "conditionId":
            others[k] = title
        elif places.setdefault(found, k) != k:
            raise InputError(f"{place} has two columns for {found}. Keep one.")
    keys = [
        k
        for key in _KEYS
        for k, title in others.items()
        if _plain(title) == key and (title or k < min(places.values(), default=0))
    ]
    unknown = [title for title in others.values() if _plain(title) not in (*_KEYS, *_REMARKS)]
    if unknown and not (skip_unknown and places):
        raise InputError(f"{place}: {names.complaint(unknown[0])} Each column is a value to set, or `condition`.")
    if not places:
        raise InputError(f"{place} has no column that names a {names.kind} of the model.")
    key = next((k for k in keys if header.titles[k]), keys[-1] if keys else None)
    return key, places, unknown


def _parsed(header: _Header, names: Names, skip_unknown: bool, name: str, sha256: str | None) -> Conditions:
    key, places, unknown = _columns(header, names, skip_unknown)
    place, width = header.reading.place, len(header.titles)
    last = max(places.values())

    def lines() -> Iterator[Line]:
        for number, cells in header.reading.lines():
            is_filled = any(text_of(cell) or isinstance(cell, UnsavedFormula) for cell in cells)
            is_comment = is_filled and text_of(cells[0]).startswith("#") and len(cells) <= last
            if number > header.number and is_filled and not is_comment:
                yield number, cells

    marks = marks_in(cells[k] for _, cells in lines() for k in places.values() if k < len(cells))
    untitled = [k for k, title in enumerate(header.titles) if not title and k > min(places.values())]
    labels, values = [], array("d")
    for number, cells in lines():
        where = f"{place}, row {number}"
        if any(map(text_of, [*cells[width:], *(cells[k] for k in untitled if k < len(cells))])):
            raise InputError(f"{where} has a value in a column without a title. Is a decimal comma not in quotes?")
        if len(cells) <= last and not header.reading.is_sheet:
            raise InputError(f"{where} has {len(cells)} cells, and the header {width}. Is the file cut off?")
        cells = [*cells, *[""] * (width - len(cells))]
        values.extend(_number(cells[k], marks, where, title) for title, k in places.items())
        if key is not None:
            labels.append(text_of(cells[key]))
    if not values:
        raise InputError(f"{place} has a header, but no rows.")
    skipped = (f"{place}: skipped columns that name nothing in the model: {some(unknown)}.",) if unknown else ()
    return Conditions(name, sha256, tuple(places), labels, values, skipped)


def _number(cell: Cell, marks: Marks, where: str, column: str) -> float:
    if text_of(cell).lower() in _MISSING and not isinstance(cell, UnsavedFormula):
        return math.nan
    if not math.isfinite(value := float(plain_number(cell, marks, where, column))):
        raise InputError(f"{where}: {column} is too large.")
    return value
