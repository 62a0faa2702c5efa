"""The columns that a layout does not declare. Some hold units, and any that holds numbers is named."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from steadystate.errors import InputError, some
from steadystate.readers.tables.columns import title_of, titles_of
from steadystate.readers.tables.grids import Line, cell_at, text_of
from steadystate.readers.tables.headers import Header
from steadystate.readers.tables.numbers import is_missing, is_number
from steadystate.readers.tables.titles import Column
from steadystate.readers.tables.units import appended_units, bracketed_unit, is_scaled_unit, is_unit, is_usual_unit

_UNIT_WORD = re.compile(r"(?<![A-Za-z])(?i:units?|uom)(?![a-z])|(?<=[a-z])Units?(?![a-z])")
_MOST_NAMED = 20


@dataclass
class _Content:
    numbers: bool = False
    usual_units: bool = False
    other_units: bool = False  # Such as `m` or `h`, which may as well be text.
    text: bool = False


class OtherColumns:
    def __init__(self, header: Header, rows: Iterable[Line]) -> None:
        self._header = header
        self._contents: defaultdict[int, _Content] = defaultdict(_Content)
        self._survey(rows)
        self._subjects = {  # What each column with `unit` in its title gives the unit of, if it says so.
            place: re.sub(r"^of|[()\[\]]", "", title_of(_UNIT_WORD.sub("", title)))
            for place, title in enumerate(header.titles)
            if place not in header.declared and _UNIT_WORD.search(title)
        }
        # The column of units for the place of each quantity. An error has that of its value, unless it has its own.
        self.unit_places = {column.place: next(iter(self._own_units(column)), None) for column in header.optional}
        self.unit_places |= {column.place: self._unit_place(column) for column in header.columns}

    def _survey(self, rows: Iterable[Line]) -> None:
        settled = set(self._header.declared)
        for _, cells in rows:
            for place, cell in enumerate(cells):
                if place in settled or is_missing(cell):
                    continue
                content = self._contents[place]
                if is_unit(cell) or is_scaled_unit(cell):
                    content.usual_units |= is_usual_unit(cell)
                    content.other_units |= not is_usual_unit(cell)
                elif is_number(cell):
                    content.numbers = True
                else:
                    content.text = True
                if (content.numbers or (content.text and self._header.layout.is_result)) and self._title(place):
                    settled.add(place)  # It holds no units, and nothing more is to be said of it.

    def _title(self, place: int) -> str:
        return text_of(cell_at(self._header.titles, place))

    def _own_units(self, column: Column) -> list[int]:
        """The columns with a title such as `kf_unit`. Identifiers may differ in letter case alone."""
        own_titles = {*titles_of(column.quantity), _name_in(self._title(column.place))}
        found = [place for place, subject in self._subjects.items() if subject in own_titles]
        if self._header.layout.identifiers:
            return [place for place in found if column.quantity.name in _UNIT_WORD.sub("", self._title(place))]
        return found

    def _general_units(self) -> list[int]:
        """The columns with a title such as `unit`, which names no other column."""
        if not self._subjects:
            return []
        synonyms = (title for quantity in self._header.layout.quantities for title in quantity.titles)
        others = {*map(_name_in, self._header.titles), *synonyms} - {""}
        return [place for place, subject in self._subjects.items() if subject not in others]

    def _unit_place(self, column: Column) -> int | None:
        """A quantity's own column of units, else a general one, else the next column if it holds units."""
        header, beside = self._header, column.place + 1
        found = self._own_units(column) or self._general_units()
        if len(found) > 1 and beside not in found:
            raise InputError(
                f"{header.grid.place}, row {header.number}: ambiguous header, with several columns that may hold "
                f"the unit of {column.quantity.name}."
            )
        if found:
            return found[0] if len(found) == 1 else beside
        while any(other.place == beside for other in header.optional):
            beside += 1
        return beside if self._holds_units(beside) else None

    def _holds_units(self, place: int) -> bool:
        content = self._contents.get(place, _Content())
        has_only_units = not (content.text or content.numbers)
        if self._title(place):
            return content.usual_units and has_only_units
        return content.usual_units or (content.other_units and has_only_units)

    def _unused(self) -> list[int]:
        """Neither an index in front of the table nor a second column of names counts."""
        header = self._header
        labels = [*header.layout.labels, *filter(None, (column.quantity.of for column in header.columns))]
        label_titles = {"index", *(title for label in labels for title in titles_of(label))}
        first = next(place for place, title in enumerate(header.titles) if title)
        used = {*header.declared, *self.unit_places.values()}
        return [
            place
            for place in sorted({*self._contents, *range(len(header.titles))})
            if place >= first and place not in used and title_of(self._title(place)) not in label_titles
        ]

    def warnings(self, *, skip_unknown: bool) -> list[str]:
        """Name what is not read. Where titles are identifiers, an unknown one over numbers is likely a slip."""
        place, names, warnings = self._header.grid.place, self._header.layout.identifiers, []
        unused = self._unused()
        unknown = [k for k in unused if names and self._title(k) and not names.find(self._title(k))]
        if names and not skip_unknown and (slips := [self._title(k) for k in unknown if self._contents[k].numbers]):
            name = (bracketed_unit(slips[0]) or slips)[0]
            complaint = names.complaint(slips[0] if names.find(name) else name)
            raise InputError(f"{place}: {complaint} Use --skip-unknown to skip the column.")
        if unknown:
            listed = some(map(self._title, unknown), _MOST_NAMED)
            warnings.append(f"{place}: skipped columns that name nothing in the model: {listed}.")
        read = {column.quantity.name for column in self._header.columns}
        aside = [k for k in unused if names and names.find(self._title(k)) not in (None, *read)]
        if textual := [self._title(k) for k in aside if not self._contents[k].numbers]:
            warnings.append(f"{place}: these columns stand apart and hold no numbers: {some(textual, _MOST_NAMED)}.")
        if numeric := [k for k in unused if k not in unknown and self._contents[k].numbers]:
            warnings.append(unused_columns(place, [self._title(k) or f"column {k + 1}" for k in numeric]))
        return warnings


def unused_columns(place: str, titles: Sequence[str]) -> str:
    return f"{place}: these columns hold numbers, but were not used: {some(titles, _MOST_NAMED)}."


def _name_in(title: str) -> str:
    """A title without its unit."""
    return title_of((bracketed_unit(title) or next(appended_units(title), [title]))[0])
