"""The rows under a header, with each value beside the units that are given for it."""

from collections.abc import Iterator, Sequence

from steadystate.errors import InputError, some
from steadystate.readers.tables.columns import Row, identifier
from steadystate.readers.tables.grids import Cell, cell_at, text_of
from steadystate.readers.tables.headers import Header
from steadystate.readers.tables.lines import Lines
from steadystate.readers.tables.numbers import Value, is_missing, is_number, value_of
from steadystate.readers.tables.other_columns import OtherColumns
from steadystate.readers.tables.titles import Column
from steadystate.readers.tables.units import mentioned_units, unit_text


class Body:
    def __init__(self, header: Header) -> None:
        self._header, self._place = header, header.grid.place
        self._lines = Lines(header)
        self._others = OtherColumns(header, self._lines)
        titled = (place for place, title in enumerate(header.titles) if title)
        self._width = 1 + max(*titled, *header.declared, *filter(None, self._others.unit_places.values()))
        self._last_needed = 0 if header.layout.any_of else max(column.place for column in header.columns)

    def rows(self) -> Iterator[Row]:
        header, columns = self._header, [*self._header.columns, *self._header.optional]
        for number, cells in self._lines:
            where = f"{self._place}, row {number}"
            if header.grid.separator:
                self._check_length(cells, where)
            labels = {name: identifier(cell_at(cells, place)) for name, place in header.labels.items()}
            values = {column.quantity.name: value for column in columns if (value := self._value(column, cells))}
            yield Row(where, header.layout, identifier(cell_at(cells, header.key)), labels, values)

    def _value(self, column: Column, cells: Sequence[Cell]) -> Value | None:
        if is_missing(cell := cell_at(cells, column.place)):
            return None
        beside = cell_at(cells, self._others.unit_places[column.place])
        return value_of(cell, (column.unit, self._lines.units.get(column.place, ""), beside))

    def _check_length(self, cells: Sequence[Cell], where: str) -> None:
        """Refuse a row of a text whose cells may have slipped into other columns."""
        has_number_beyond = len(cells) > self._width and is_number(cells[self._width])
        is_longer = any(map(text_of, cells[max(self._width, len(self._header.titles)) :]))
        if has_number_beyond or (is_longer and self._header.grid.separator in ", "):  # These occur within cells too.
            raise InputError(
                f"{where} is ambiguous: it has more cells than the header has titles. "
                "With decimal commas, separate the columns by semicolons or tabs."
            )
        if len(cells) <= self._last_needed:
            raise InputError(f"{where} has only {len(cells)} of {self._width} cells. Is the file cut off?")

    def warnings(self, *, skip_unknown: bool) -> list[str]:
        """Name all that was not read, or may have been meant otherwise."""
        warnings = []
        if start := self._lines.start_of_notes:
            warnings.append(f"{self._place}: row {start} and all below it hold no value, and were taken for notes.")
        if self._header.layout.is_result:
            return warnings
        by_position = self._lines if self._header.key is None else ()
        if empty := [str(number) for number, cells in by_position if self._lines.is_empty(cells)]:
            warnings.append(f"{self._place}: the rows have no names, so these empty ones count: {some(empty)}.")
        if names := self._names_like_comments():
            warnings.append(f"{self._place}: these rows start with #, and were skipped as comments: {some(names)}.")
        return [*warnings, *self._others.warnings(skip_unknown=skip_unknown), *self._unit_in_remarks()]

    def _names_like_comments(self) -> list[str]:
        """Where rows are named freely, `#1` may be meant as a name, and so may anything in a data frame."""
        header = self._header
        if not header.layout.identifiers or header.key is None:
            return []
        comments = (
            cells for number, cells in header.grid.lines() if number > header.number if self._lines.is_comment(cells)
        )
        names = (text_of(cell_at(cells, header.key)) for cells in comments)
        return [name for name in names if header.grid.has_index or name[1:].isdecimal()]

    def _remarks(self) -> Iterator[tuple[str, str]]:
        """The text around the table and in the columns that are not read, after its place."""
        header, end = self._header, self._lines.start_of_notes
        read = {*(column.place for column in header.columns), *self._others.unit_places.values()}
        yield f"{self._place}: the name of the sheet", header.grid.title
        for number, cells in header.grid.lines():
            if number == header.number:
                cells = [title for place, title in enumerate(header.titles) if place not in read]
            elif header.number < number < (end or number + 1) and not self._lines.is_comment(cells):
                unread = (
                    cell for place, cell in enumerate(cells) if place not in read and place not in header.declared
                )
                cells = [cell for cell in unread if not is_number(cell)]
            if cells:
                yield f"{self._place}, row {number}", " ".join(map(text_of, cells))

    def _unit_in_remarks(self) -> list[str]:
        """Free text may speak of anything, so a unit in it is not applied. It is pointed out if values lack one."""
        mentions: dict[str, str] = {}
        for where, text in self._remarks():
            for word in mentioned_units(text):
                mentions.setdefault(word, where)
        given, bare = set[str](), dict[str, None]()
        for row in self.rows() if mentions else ():
            for column in self._header.columns:
                if value := row.values.get(column.quantity.name):
                    given.update(units := set(map(unit_text, value.units)) - {""})
                    bare |= {} if units else {column.quantity.name: None}
        if not bare or not (words := [word for word in mentions if word not in given]):
            return []
        return [
            f"{mentions[words[0]]} mentions {words[0]}, but that was not applied to {some(bare)}. To have values "
            "converted, put their unit in brackets in their column's header."
        ]
