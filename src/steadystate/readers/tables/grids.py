"""A text table or workbook as numbered rows of cells, in each way that it might be meant."""

import csv
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from steadystate.errors import InputError
from steadystate.readers.files import File, unpack
from steadystate.readers.text import decode, refuse_impostors

Cell: TypeAlias = str | float

MAX_CELLS = 20_000_000


class UnsavedFormula(str):
    """A workbook's formula that no spreadsheet program has calculated."""


class Grid(NamedTuple):
    place: str  # The file, and the sheet if there are several.
    rows: list[tuple[int, list[Cell]]]
    is_sheet: bool = False


def content(file: File) -> bytes | str:
    """The bytes of a workbook, or else the text."""
    data = unpack(file, (".csv", ".tsv", ".txt", ".xlsx", ".json", ".sbtab"))
    if data.startswith(b"PK\x03\x04"):
        return data
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{file.name} is an old .xls or an encrypted workbook: save it as .xlsx or CSV.")
    text = decode(data, file.name)
    refuse_impostors(text, file.name)
    return text


def grids(text: bytes | str, name: str) -> Iterator[Grid]:
    """Each visible sheet of a workbook, or the text split at each possible separator."""
    if isinstance(text, bytes):
        yield from _sheets(text, name)
        return
    for separator in ",;\t| ":
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        try:
            rows: list[tuple[int, list[Cell]]] = [(reader.line_num, list(row)) for row in reader]
        except csv.Error as error:
            raise InputError(f"{name}, row {reader.line_num}: {error}.") from None
        yield Grid(name, rows)


def frame_grid(frame: Any, name: str) -> Grid:
    """A pandas data frame, with its index as the first column. One without a name is called `id`."""
    index = frame.index.name or ("" if "id" in frame.columns else "id")
    rows = [[index, *frame.columns], *frame.itertuples(name=None)]
    return Grid(name, [(number, [_cell(value) for value in row]) for number, row in enumerate(rows)], is_sheet=True)


def text_of(cell: Cell) -> str:
    return cell.strip().strip("\ufeff\u200b").strip() if isinstance(cell, str) else f"{cell:.15g}"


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
        Grid(
            f"{name}, sheet {title}" if len(sheets) > 1 else name,
            [(number, [_cell(value) for value in row]) for number, row in enumerate(rows, 1)],
            is_sheet=True,
        )
        for title, rows in sheets.items()
    ]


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
