"""A text table or workbook as numbered rows of cells, in each way that it might be meant."""

import csv
import io
import json
import warnings
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from steadystate.errors import InputError
from steadystate.readers.files import File, unpack
from steadystate.readers.text import decode, refuse_impostors

Cell: TypeAlias = str | float

MAX_CELLS = 20_000_000


class Grid(NamedTuple):
    place: str  # The file, and the sheet if there are several.
    rows: list[tuple[int, list[Cell]]]
    is_sheet: bool = False


def grids(file: File) -> Iterator[Grid]:
    """Each visible sheet of a workbook, or the text split at each possible separator."""
    data = unpack(file, (".csv", ".tsv", ".txt", ".xlsx"))
    if data.startswith(b"PK"):
        yield from _sheets(data, file.name)
        return
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{file.name} is an old .xls or an encrypted workbook: save it as .xlsx or CSV.")
    text = decode(data, file.name)
    refuse_impostors(text, file.name)
    if text.lstrip().startswith("{"):
        yield _result(text, file.name)
        return
    for separator in ",;\t| ":
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        try:
            rows: list[tuple[int, list[Cell]]] = [(reader.line_num, list(row)) for row in reader]
        except csv.Error as error:
            raise InputError(f"{file.name}, row {reader.line_num}: {error}.") from None
        yield Grid(file.name, rows)


def _result(text: str, name: str) -> Grid:
    """The species of a JSON result."""
    columns = ["id", "concentration", "ln_concentration"]
    try:
        species = [
            ["" if entry[key] is None else str(entry[key]) for key in columns] for entry in json.loads(text)["species"]
        ]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{name} is JSON, but not a result of steadystate.") from None
    return Grid(name, [(number, list(row)) for number, row in enumerate([columns, *species])])


def _sheets(data: bytes, name: str) -> list[Grid]:
    import openpyxl

    found, cells = [], 0
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in sheets:
                sheet.reset_dimensions()
                rows = []
                for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
                    if (cells := cells + len(row) + 1) > MAX_CELLS:
                        raise InputError(f"{name} has more than {MAX_CELLS:,} cells, which is the limit.")
                    rows.append((number, [_cell(value) for value in row]))
                found.append(Grid(f"{name}, sheet {sheet.title}" if len(sheets) > 1 else name, rows, is_sheet=True))
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever it runs into.
        raise InputError(f"{name} is a damaged workbook ({error}).") from None
    return found


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value)
