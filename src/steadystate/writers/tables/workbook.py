"""Rows as an Excel workbook."""

import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from steadystate.errors import OutputError
from steadystate.writers.text import delimited, delimited_lines, printable

MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384  # Excel opens no more.


def tabular(columns: Sequence[str], rows: Iterable[Mapping[str, object]], format: str) -> str | bytes:
    """Render rows as csv, tsv or xlsx."""
    return workbook(columns, rows) if format == "xlsx" else delimited(columns, rows, format)


def tabular_pieces(columns: Sequence[str], rows: Iterable[Mapping[str, object]], format: str) -> Iterator[str | bytes]:
    """Render the same piece by piece, as the rows come."""
    return iter([workbook(columns, rows)]) if format == "xlsx" else delimited_lines(columns, rows, format)


def workbook(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> bytes:
    """Render rows as xlsx. Numbers keep full precision, and text is never a formula."""
    if len(columns) > MAX_COLUMNS:
        raise OutputError(f"{len(columns):,} columns are too many for a workbook: use .csv.")
    try:
        return _workbook(columns, rows)
    except BrokenPipeError:
        raise
    except OSError as error:  # openpyxl keeps the rows in a temporary file.
        raise OutputError(f"Cannot gather the workbook in the temporary folder: {error.strerror}.") from None


def _workbook(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("steadystate")
    sheet.freeze_panes = "A2"

    def typed(text: str, data_type: str) -> Any:
        found = WriteOnlyCell(sheet, text)
        found.data_type = data_type
        return found

    def cell(value: object) -> object:
        if isinstance(value, float):  # openpyxl would round a float to 16 digits, and it takes 17 to read back.
            return typed(repr(float(value)), "n") if math.isfinite(value) else None
        if isinstance(value, str):
            return typed(printable(value), "s") if value else None
        return value

    sheet.append([cell(column) for column in columns])
    stream = io.BytesIO()
    try:
        for count, row in enumerate(rows, 1):
            if count >= MAX_ROWS:
                raise OutputError(f"More than {MAX_ROWS - 1:,} rows are too many for a workbook: use .csv.")
            sheet.append([cell(row.get(column)) for column in columns])
    finally:
        book.save(stream)  # Only this makes openpyxl close and remove the file in which it keeps the rows.
    return stream.getvalue()


def header_of(data: bytes) -> list[str]:
    """The first row of a workbook that has one sheet; otherwise nothing."""
    import openpyxl

    try:
        (sheet,) = openpyxl.load_workbook(io.BytesIO(data), read_only=True).worksheets
        return [str(title) for title in next(sheet.iter_rows(values_only=True))]
    except Exception:  # openpyxl raises whatever it runs into.
        return []
