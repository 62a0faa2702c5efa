"""Choosing what to read of a document: the separator of a text, or the sheets of a workbook."""

import itertools
from collections.abc import Sequence

from steadystate.errors import InputError, some
from steadystate.readers.tables.columns import Layout, title_of, titles_of
from steadystate.readers.tables.grids import Cell, Document, Grid, text_of
from steadystate.readers.tables.headers import SAMPLE, Header, find_header
from steadystate.readers.tables.numbers import is_number
from steadystate.readers.tables.sbtab import is_sbtab

_LONGEST_PREAMBLE = 2000  # The rows that may stand above a header.


def usual_layout(layouts: Sequence[Layout]) -> Layout:
    """The layout that messages describe, and that SBtab is read in."""
    return next(layout for layout in layouts if not layout.is_result)


def tables_in(document: Document, layouts: Sequence[Layout], warnings: list[str]) -> tuple[list[Grid], list[Header]]:
    """The grids that are SBtab, and the headers of the others that are to be read."""
    if document.json is not None:
        raise InputError(f"{document.name} is JSON, not a table with {_wanted(layouts)}.")
    is_text = bool(document.grids and document.grids[0].separator)
    may_be_sbtab = usual_layout(layouts).identifiers is None
    sbtab = list(itertools.islice(filter(is_sbtab, document.grids), 1 if is_text else None)) if may_be_sbtab else []
    if sbtab and is_text:
        return sbtab, []
    plain = [grid for grid in document.grids if grid not in sbtab]
    headers = _text_header(plain, layouts) if is_text else _sheet_headers(plain, layouts, warnings)
    if not headers and not sbtab:
        raise InputError(_lack_of_header(document, layouts))
    if (count := len(headers) + len(sbtab)) > 1 and not all(header.layout.any_of for header in headers):
        raise InputError(f"{document.name} is ambiguous: {count} sheets hold such a table. Keep one.")
    for header in headers:
        if header.duplicates:
            where = f"{header.grid.place}, row {header.number}"
            raise InputError(f"{where}: ambiguous header, with a duplicate column {header.duplicates[0]}. Keep one.")
    unread = [] if is_text else [grid for grid in plain if all(grid is not header.grid for header in headers)]
    if titles := [grid.title for grid in unread if any(is_number(c) for _, cells in grid.lines() for c in cells)]:
        warnings.append(f"{document.name}: these sheets hold numbers, but no such table: {some(titles, 20)}.")
    return sbtab, headers


def _text_header(grids: Sequence[Grid], layouts: Sequence[Layout]) -> list[Header]:
    """The best header of all the ways to split a text. A long preamble is searched only if need be."""
    for depth in SAMPLE, _LONGEST_PREAMBLE:
        if headers := [header for grid in grids if (header := find_header(grid, layouts, depth))]:
            return [max(headers, key=lambda header: (header.merit, header.fit))]
    return []


def _sheet_headers(grids: Sequence[Grid], layouts: Sequence[Layout], warnings: list[str]) -> list[Header]:
    """A sheet that only explains the columns has no numbers under their names."""
    found = (find_header(grid, layouts, SAMPLE) or find_header(grid, layouts, _LONGEST_PREAMBLE) for grid in grids)
    headers = list(filter(None, found))
    chosen = [header for header in headers if header.has_numbers] or headers[:1]
    for header in headers:
        if header not in chosen and header.key is not None:
            warnings.append(f"{header.grid.place} has no numbers under its header, and was taken for notes.")
    return chosen


def _wanted(layouts: Sequence[Layout]) -> str:
    layout = usual_layout(layouts)
    if layout.identifiers:
        return f"a column that names a {layout.identifiers.kind} of the model"
    groups = [[item] for item in layout.quantities] if layout.any_of else [list(layout.quantities)]
    listed = "; ".join(", ".join(item.name for item in (group[0].of, *group) if item) for group in groups)
    return f"{'any of ' if groups[1:] else ''}the columns {listed}"


def _lack_of_header(document: Document, layouts: Sequence[Layout]) -> str:
    message, layout = f"{document.name} has no header row with {_wanted(layouts)}.", usual_layout(layouts)
    if layout.identifiers is None:
        return message
    known = {"", *(title for label in layout.labels for title in titles_of(label))}
    likeliest = max(map(_row_above_numbers, document.grids), key=len, default=[])
    titles = [text_of(cell) for cell in likeliest if title_of(cell) not in known and not is_number(cell)]
    titles = [title for title in titles if not layout.identifiers.find(title)]
    return f"{message} Above its first numbers, {layout.identifiers.complaint(titles[0])}" if titles else message


def _row_above_numbers(grid: Grid) -> list[Cell]:
    rows = (cells for _, cells in itertools.islice(grid.lines(), SAMPLE) if any(map(text_of, cells)))
    return next((above for above, cells in itertools.pairwise(rows) if any(map(is_number, cells))), [])
