"""A text, a workbook or a data frame as numbered rows of cells, in each way that it might be meant."""

import csv
import hashlib
import io
import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from steadystate.errors import InputError
from steadystate.readers.files import File, unpack
from steadystate.readers.text import decode, refuse_impostors

Cell: TypeAlias = str | float
Line: TypeAlias = tuple[int, list[Cell]]

MAX_CELLS = 20_000_000
_SEPARATORS = ",;\t| "


class UnsavedFormula(str):
    """A workbook's formula that no spreadsheet program has calculated."""


class Quoted(str):
    """A first cell that is in quotes while others of its row are not, as R writes the name of a row."""


class Grid(NamedTuple):
    place: str  # The file, and the sheet if there are several.
    lines: Callable[[], Iterator[Line]]
    separator: str = ""  # Empty for a sheet or a data frame.
    title: str = ""  # Of a sheet.
    has_index: bool = False  # Whether the first column is the index of a data frame.


class Document(NamedTuple):
    name: str
    grids: Sequence[Grid]  # Each visible sheet of a workbook, or a text split at each possible separator.
    sha256: str | None = None
    warnings: Sequence[str] = ()
    json: str | None = None  # The text, if it is JSON and so no table.


def file_document(file: File) -> Document:
    name, sha256 = file.name, hashlib.sha256(file.data).hexdigest()
    data = unpack(file, (".csv", ".tsv", ".txt", ".xlsx", ".json", ".sbtab"))
    if data.startswith(b"PK\x03\x04"):
        return Document(name, _sheets(data, name), sha256)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old .xls or an encrypted workbook: save it as .xlsx or CSV.")
    notes: list[str] = []
    text = decode(data, name, notes)
    refuse_impostors(text, name)
    grids = [Grid(name, partial(_split, text, separator, name), separator) for separator in _SEPARATORS]
    return Document(name, grids, sha256, notes, text if re.match(r"\s*\{", text) else None)


def frame_document(frame: Any, name: str) -> Document:
    """A pandas data frame, with the levels of its index as the first columns."""
    levels = frame.index.names
    rows = ([*(index if len(levels) > 1 else [index]), *cells] for index, *cells in frame.itertuples(name=None))
    return Document(name, [Grid(name, _numbered([[*levels, *frame.columns], *rows], 0).__iter__, has_index=True)])


def cell_at(cells: Sequence[Cell], place: int | None) -> Cell:
    """A cell of a row, which is empty beyond the row's end or where there is no such column."""
    return "" if place is None or place >= len(cells) else cells[place]


def text_of(cell: Cell) -> str:
    return cell.strip().strip("\ufeff\u200b").strip() if isinstance(cell, str) else f"{cell:.15g}"


def _split(text: str, separator: str, name: str) -> Iterator[Line]:
    """Split a text as it is read, so that a long table takes no more memory than its text."""
    line = ""

    def lines() -> Iterator[str]:
        nonlocal line
        for match in re.finditer(r"[^\n]*\n|[^\n]+", text):
            yield (line := match[0])

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            cells: list[Cell] = list(row) if line.strip(" \n") else []
            if line.startswith('"') and line.count('"') < 2 * len(cells):
                cells[0] = Quoted(cells[0])
            yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{name}, row {reader.line_num}: {error}.") from None


def _sheets(data: bytes, name: str) -> list[Grid]:
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = _read_sheets(data, name, saved_values=False)
            if any(_is_formula(value) for rows in sheets.values() for row in rows for value in row):
                sheets = _with_saved_values(sheets, data, name)
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever it runs into.
        raise InputError(f"{name} is a damaged workbook ({error}).") from None
    return [
        Grid(f"{name}, sheet {title}" if len(sheets) > 1 else name, _numbered(rows, 1).__iter__, title=title)
        for title, rows in sheets.items()
    ]


def _numbered(rows: Iterable[Iterable[object]], first: int) -> list[Line]:
    return [(number, [_cell(value) for value in row]) for number, row in enumerate(rows, first)]


def _read_sheets(data: bytes, name: str, *, saved_values: bool) -> dict[str, list[list[object]]]:
    import openpyxl

    found: dict[str, list[list[object]]] = {}
    cells = 0
    for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved_values).worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()
            found[sheet.title] = []
            for row in sheet.iter_rows(values_only=True):
                if (cells := cells + len(row) + 1) > MAX_CELLS:
                    raise InputError(f"{name} has more than {MAX_CELLS:,} cells, which is the limit.")
                found[sheet.title].append(list(row))
    return found


def _is_formula(value: object) -> bool:
    return value.startswith("=") if isinstance(value, str) else type(value).__name__.endswith("Formula")


def _with_saved_values(written: dict[str, list[list[object]]], data: bytes, name: str) -> dict[str, list[list[object]]]:
    """A library that writes a formula saves no value for it, or saves 0 and asks for it to be calculated."""
    settings = zipfile.ZipFile(io.BytesIO(data)).read("xl/workbook.xml")
    missing = (None, 0) if re.search(rb"fullCalcOnLoad=.(1|true)", settings) else (None,)
    sheets = _read_sheets(data, name, saved_values=True)
    for title, rows in sheets.items():
        for row, formulas in zip(rows, written[title]):
            for j, (value, formula) in enumerate(zip(row, formulas)):
                if _is_formula(formula) and value in missing:
                    row[j] = UnsavedFormula()
    return sheets


def _cell(value: object) -> Cell:
    if isinstance(value, Real) and not isinstance(value, bool):
        return "" if math.isnan(value) else float(value)
    return value if isinstance(value, str) else "" if value is None else str(value)
