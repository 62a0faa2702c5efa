"""Finding the header of a table, and in it the columns that a layout declares."""

import itertools
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from steadystate.readers.tables.columns import Label, Layout, Quantity, title_of, titles_of
from steadystate.readers.tables.grids import Cell, Grid, Quoted, cell_at, text_of
from steadystate.readers.tables.numbers import is_missing, is_number
from steadystate.readers.tables.titles import Column, Vocabulary

SAMPLE = 50  # The rows under a header by which it is judged.

_UNTITLED = re.compile(r"Unnamed: \d+|\.\.\.\d+|#")  # What pandas, R and people put over a column without a title.
_NAMELESS_SERIES = ("0", "x", "V1")  # What pandas and R put over the values of a series without a name.
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")


class Header(NamedTuple):
    grid: Grid
    layout: Layout
    number: int  # Of its row.
    titles: list[str]  # With an empty one in front if R left it out.
    columns: list[Column]
    optional: list[Column]
    labels: Mapping[str, int]
    key: int | None  # The column that names the rows.
    declared: frozenset[int]  # The places of all the above.
    duplicates: list[str]  # The columns that it has twice.
    sample: list[list[Cell]]  # The first rows under it.

    @property
    def has_numbers(self) -> bool:
        return any(_has_numbers(self.sample, column.place) for column in self.columns)

    @property
    def merit(self) -> tuple[bool, bool, int]:
        """By this a header beats a title, a legend or a comment that names some of the same columns."""
        known = len(self.columns) + sum(bool(self.titles[place]) for place in set(self.labels.values()))
        return self.has_numbers, not is_comment(self.titles), known

    @property
    def fit(self) -> tuple[bool, bool]:
        """How well the rows suit the separator, which the header of a single column does not show."""
        has_quoted_names = any(isinstance(row[0], Quoted) for row in self.sample)
        return not any(text_of(cell) for row in self.sample for cell in row[len(self.titles) :]), has_quoted_names


def is_comment(cells: Sequence[Cell], within: int = 1) -> bool:
    """Whether a row starts with `#` `within` its first cells. A spreadsheet's `#N/A` or `#DIV/0!` is a value."""
    for cell in cells[:within]:
        if first := text_of(cell):
            return first.startswith("#") and not is_missing(first) and not _SPREADSHEET_ERROR.fullmatch(first)
    return False


def blocks_of(titles: Sequence[str]) -> list[int]:
    """The number of each column's block. Columns without a title part a table from a legend beside it."""
    return list(itertools.accumulate(not title for title in titles))


def find_header(grid: Grid, layouts: Sequence[Layout], depth: int) -> Header | None:
    """The best header among the first `depth` rows. For one row, the first of the layouts that fits counts."""
    lines = [line for line in itertools.islice(grid.lines(), depth + SAMPLE) if any(map(text_of, line[1]))]
    vocabularies, found = [Vocabulary(layout) for layout in layouts], list[Header]()
    for position, (number, cells) in enumerate(lines[:depth]):
        for vocabulary in vocabularies:
            titles = _titles(cells, grid, vocabulary.layout.unnamed if position == 0 else ())
            if vocabulary.quantities(titles):
                below = [row for _, row in lines[position + 1 : position + 1 + SAMPLE] if not is_comment(row)]
                if header := _Candidate(grid, vocabulary, titles, below).header(number):
                    found.append(header)
                    break
    return max(found, key=lambda header: (header.merit, -sum(map(bool, header.titles))), default=None)


def _titles(cells: Sequence[Cell], grid: Grid, unnamed: Sequence[Quantity]) -> list[str]:
    """The cells of a row as titles, without what programs write in place of one."""
    titles = list(map(text_of, cells))
    if grid.separator == " " and titles[0] == "#" and titles[1:]:  # As NumPy writes a header.
        titles = [f"#{titles[1]}", *titles[2:]]
    if len(unnamed) == 1 and len(titles) <= 2 and titles[-1] in _NAMELESS_SERIES:
        titles[-1] = unnamed[0].name
    return ["" if _UNTITLED.fullmatch(title) else title for title in titles]


def _has_numbers(rows: Sequence[Sequence[Cell]], place: int) -> bool:
    return any(is_number(row[place]) for row in rows if place < len(row))


def _has_row_names(grid: Grid, width: int, matches: Sequence[Sequence[Column]], rows: Sequence[Sequence[Cell]]) -> bool:
    """Whether each row starts with a name that the header has no cell for, as R writes a table."""
    if not (grid.separator and rows and all(len(row) == width + 1 and text_of(row[-1]) for row in rows)):
        return False

    def holds_values(shift: int) -> bool:
        cells = (row[column.place + shift] for row in rows for columns in matches for column in columns)
        return all(is_number(cell) or is_missing(cell) for cell in cells)

    # With commas, rows that start with 1, 2, 3 may as well hold 1,5 and 2,5.
    counts = grid.separator != "," and all(row[0] == str(k) for k, row in enumerate(rows, 1))
    return holds_values(1) and (counts or not holds_values(0) or all(isinstance(row[0], Quoted) for row in rows))


class _Candidate:
    """A row that names some quantity of a layout, and so may be its header."""

    def __init__(self, grid: Grid, vocabulary: Vocabulary, titles: list[str], below: list[list[Cell]]) -> None:
        self._grid, self._vocabulary, self._layout, self._below = grid, vocabulary, vocabulary.layout, below
        self._titles = (
            ["", *titles] if _has_row_names(grid, len(titles), vocabulary.quantities(titles), below) else titles
        )
        self._matches = vocabulary.quantities(self._titles)
        self._duplicates: list[str] = []
        self._blocks = blocks_of(self._titles)
        places = (column.place for columns in self._matches for column in columns)
        self._blocks_with_numbers = {self._blocks[place] for place in places if _has_numbers(below, place)}

    def header(self, number: int) -> Header | None:
        layout, columns = self._layout, self._one_of_each()
        keys = layout.labels[:1] if layout.identifiers else dict.fromkeys(column.quantity.of for column in columns)
        labels = {key.name: place for key in keys if key and (place := self._key(key, columns)) is not None}
        columns = [column for column in columns if not column.quantity.of or column.quantity.of.name in labels]
        if not columns or (len(columns) < len(layout.quantities) and not layout.any_of):
            return None
        key = next(iter(labels.values()), None)
        for label in layout.labels:
            for place in self._label_places(label, columns)[:1]:
                labels.setdefault(label.name, place)
        optional = self._vocabulary.optional(self._titles)
        declared = frozenset({*labels.values(), *(column.place for column in (*columns, *optional))})
        is_data = any(map(is_number, self._titles)) and not self._blocks_with_numbers
        if is_data or self._is_sentence(declared) or (layout.is_result and layout.labels[0].name not in labels):
            return None
        return Header(
            self._grid, layout, number, self._titles, columns, optional, labels, key, declared, self._duplicates,
            self._below,
        )  # fmt: skip

    def _is_sentence(self, known: frozenset[int]) -> bool:
        """A sentence above a table may hold identifiers too, so spaces separate only a row of nothing else."""
        unknown = any(title and place not in known for place, title in enumerate(self._titles))
        is_quoted = any(isinstance(row[0], Quoted) for row in self._below)
        return unknown and self._grid.separator == " " and self._layout.identifiers is not None and not is_quoted

    def _one_of_each(self) -> list[Column]:
        """One column for each quantity. Those in a legend beside the table do not count."""
        columns = []
        for found in self._matches:
            within = [column for column in found if not self._is_aside(column.place)]
            if not within and found[0].quantity in self._layout.quantities:
                within = found
            self._duplicates += [column.quantity.name for column in within[1:]]
            columns += within[:1]
        return columns

    def _is_aside(self, place: int) -> bool:
        """Whether a column without a title parts this one from all that hold numbers."""
        return bool(self._blocks_with_numbers) and self._blocks[place] not in self._blocks_with_numbers

    def _label_places(self, label: Label, columns: Sequence[Column]) -> list[int]:
        taken = {column.place for column in columns}
        titles = ["" if place in taken else title_of(title) for place, title in enumerate(self._titles)]
        best = next((title for title in titles_of(label) if title in titles), None)
        places = [place for place, title in enumerate(titles) if title == best]
        return [place for place in places if not self._is_aside(place)] or places

    def _key(self, label: Label, columns: Sequence[Column]) -> int | None:
        """The column that names the rows: by its title, or else the index that pandas and R write without one."""
        if places := self._label_places(label._replace(titles=(*label.titles, "index")), columns):
            self._duplicates += [label.name] * (len(places) - 1)
            return places[0]
        first = min(column.place for column in columns)
        for place in reversed(range(first)):
            is_index = not any(self._titles[: place + 1]) or (self._grid.has_index and place == 0)
            names = [cell for row in self._below if text_of(cell := cell_at(row, place))]
            if is_index and names and (self._layout.identifiers or not all(map(is_number, names))):
                return place
        return None
