"""Which of the lines under a header are rows of values, and not comments, gaps, a row of units or notes."""

import re
from collections.abc import Iterator, Sequence

from steadystate.network.units import parse_unit
from steadystate.readers.tables.grids import Cell, Line, UnsavedFormula, cell_at, text_of
from steadystate.readers.tables.headers import Header, blocks_of, is_comment
from steadystate.readers.tables.numbers import is_missing, is_number
from steadystate.readers.tables.units import is_unit, unit_text

_NOTE = re.compile(r"[^\W\d][\w ]*:(\s|$)|\*+ ?\w+ ")


class Lines:
    """The rows of values, which can be gone through again and again."""

    def __init__(self, header: Header) -> None:
        self._header = header
        blocks = blocks_of(header.titles)
        own = {blocks[place] for place in header.declared}
        titled = [place for place, title in enumerate(header.titles) if title and blocks[place] in own]
        self._telling = titled if header.key is None else sorted(header.declared)  # A row is empty if these are.
        self._first = header.number + 1
        self.start_of_notes: int | None = None
        self.units = self._take_row_of_units()  # By column.
        self.start_of_notes = self._find_notes()

    def __iter__(self) -> Iterator[Line]:
        """Where only its position names a row, an empty one between others keeps its place."""
        is_text, is_single = bool(self._header.grid.separator), len(self._telling) == 1
        by_position = self._header.key is None
        blank: list[Cell] = [""] * len(self._header.titles)
        waiting: list[int] = []
        for number, cells in self._below_header():
            is_quoted_gap = by_position and is_text and is_single and cells == [""]  # As pandas writes it, also last.
            if is_quoted_gap or not self.is_empty(cells):
                yield from ((empty, blank) for empty in waiting)
                waiting.clear()
                yield number, cells
            elif by_position and (is_single or (is_text and cells)):
                waiting.append(number)

    def is_empty(self, cells: Sequence[Cell]) -> bool:
        for place in self._telling:
            if text_of(cell := cell_at(cells, place)) or isinstance(cell, UnsavedFormula):
                return False
        return True

    def is_comment(self, cells: Sequence[Cell]) -> bool:
        return is_comment(cells, within=self._telling[0] + 1)

    def _below_header(self) -> Iterator[Line]:
        """The lines up to any notes, without comments and repeats of the header."""
        repeat = None
        for number, cells in self._header.grid.lines():
            if number == self._header.number:
                repeat = cells
            elif number == self.start_of_notes:
                return
            elif number >= self._first and cells != repeat and not self.is_comment(cells):
                yield number, cells

    def _take_row_of_units(self) -> dict[int, Cell]:
        """The units that the first row gives. If it does, the values start under it."""
        header = self._header
        number, cells = next((line for line in self._below_header() if not self.is_empty(line[1])), (0, []))
        if not number or text_of(cell_at(cells, header.key)).lower().strip("()[]-") not in ("", "unit", "units"):
            return {}
        given = {column.place: cell_at(cells, column.place) for column in (*header.columns, *header.optional)}
        units = [cell for cell in given.values() if unit_text(cell) or isinstance(cell, UnsavedFormula)]
        if header.columns[0].quantity.of:  # A row of values would have a name, so even `10 mM` or dashes are units.
            is_row_of_units = all(parse_unit(unit_text(cell)) for cell in units)
        else:
            marks = {text_of(cell) for cell in given.values()}
            has_only_dashes = marks <= {"(-)", "[-]"} or (header.key is not None and marks == {"-"})
            is_row_of_units = all(map(is_unit, units)) if units else has_only_dashes
        if not is_row_of_units:
            return {}
        self._first = number + 1
        return given

    def _find_notes(self) -> int | None:
        """The row at which notes or a legend begin: prose that follows an empty row, or starts as `Note:` does.

        No value comes after it.
        """
        start, is_prose, after_gap, has_values = None, False, False, False
        for number, cells in self._below_header():
            given = [cell_at(cells, column.place) for column in self._header.columns]
            if any(map(is_number, given)):
                start, is_prose, after_gap, has_values = None, False, False, True
            elif self.is_empty(cells):
                after_gap = True
            elif has_values and (start or after_gap or _NOTE.match(next(filter(None, map(text_of, cells))))):
                name = text_of(cell_at(cells, self._header.key))
                start = start or number
                is_prose = is_prose or not all(map(is_missing, given)) or bool(re.search(r"\s|:$", name))
        return start if is_prose else None
