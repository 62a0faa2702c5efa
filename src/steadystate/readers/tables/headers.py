"""Finding the header of a table, and in it the columns of identifiers, values and units."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from steadystate.errors import InputError
from steadystate.network.units import CONCENTRATION, SECOND, Unit, parse_unit
from steadystate.readers.tables.grids import Cell, Grid, text_of


class Layout(NamedTuple):
    """A kind of table. All but `key` and `values` are spelled as `title_of` leaves them."""

    key: str
    values: tuple[str, ...]
    other_keys: tuple[str, ...]  # Accepted where no column is called `key`.
    synonyms: Mapping[str, tuple[str, ...]] = {}  # Other titles of each value, and its quantity types in SBtab.
    signed: bool = False  # Whether values may be negative.


class Column(NamedTuple):
    """Where a value stands, and where its unit does."""

    place: int
    unit: str = ""  # As the header gives it.
    unit_place: int | None = None


class Header(NamedTuple):
    position: int  # Among the rows of the grid.
    titles: list[str]
    key: int
    columns: list[Column]  # One for each value of the layout.


_BRACKETED = re.compile(r"([^(\[]+?)\s*[(\[](.*)[)\]]", re.DOTALL)
_BEFORE_UNIT = re.compile(r"[\s_]+in[\s_]+|\s*[,:/]\s*|[\s_]+")
_UNIT_WORD = re.compile(r"(?<![A-Za-z])(?i:units?|uom)(?![a-z])|(?<=[a-z])Units?(?![a-z])")


def title_of(cell: Cell) -> str:
    return re.sub(r"[\s_#*.!-]", "", unicodedata.normalize("NFKC", text_of(cell)).lower())


def split_title(cell: Cell) -> tuple[str, str]:
    """The title and unit of `kf (1/s)`, `kf [1/s]`, `kf in 1/s`, `kf / s-1` or `kf_per_s`."""
    text = text_of(cell)
    if bracketed := _BRACKETED.fullmatch(text):
        return title_of(bracketed[1]), re.sub(r"^in\s+", "", bracketed[2].strip())
    for gap in _BEFORE_UNIT.finditer(text):
        if gap.start() and parse_unit(text[gap.end() :]):
            return title_of(text[: gap.start()]), text[gap.end() :]
    return title_of(text), ""


def read_unit(text: str, where: str) -> Unit:
    if (unit := parse_unit(text)) is None:
        raise InputError(
            f"{where}: {text[:40]!r} is not a known unit. Write it as in mM, umol/L, 1/min or 1/(mM*s); "
            "letter case matters."
        )
    return unit


def find_header(grid: Grid, layout: Layout) -> Header | None:
    for position, (number, row) in enumerate(grid.rows):
        titles = [title_of(cell) for cell in row]
        key = next((title for title in (layout.key, *layout.other_keys) if title in titles), None)
        if key is None:
            continue
        candidates = [value_places(row, value, layout) for value in layout.values]
        if not all(candidates):
            continue
        where = f"{grid.place}, row {number}"
        for title, count in (key, titles.count(key)), *zip(layout.values, map(len, candidates)):
            if count > 1:
                raise InputError(f"{where}: ambiguous header, with a duplicate column {title}.")
        places = [found[0] for found in candidates]
        below = [cells for _, cells in grid.rows[position + 1 :]]
        columns = [
            Column(place, split_title(row[place])[1], _unit_place(row, place, places, below, layout, where))
            for place in places
        ]
        return Header(position, titles, titles.index(key), columns)
    return None


def value_places(row: Sequence[Cell], value: str, layout: Layout) -> list[int]:
    """The columns that have the value's own title, or else one of its synonyms."""
    titles = [split_title(cell)[0] for cell in row]
    for accepted in (title_of(value),), layout.synonyms.get(value, ()):
        if places := [j for j, title in enumerate(titles) if title in accepted]:
            # Beside a plain `concentration`, `concentration_d` is another quantity, not one in days.
            return [j for j in places if not _has_suffix(row[j])] or places
    return []


def _has_suffix(cell: Cell) -> bool:
    return bool(split_title(cell)[1]) and not _BRACKETED.fullmatch(text_of(cell))


def _unit_place(
    row: Sequence[Cell], place: int, places: Sequence[int], below: Sequence[Sequence[Cell]], layout: Layout, where: str
) -> int | None:
    """The column of a value's units: `kf_unit`, else a general one, else the next column if it holds only units."""
    value = layout.values[places.index(place)]
    own_titles = {title_of(value), *layout.synonyms.get(value, ())}
    titles = {split_title(cell)[0] for cell in row} | {title for names in layout.synonyms.values() for title in names}
    subjects = {
        j: re.sub(r"^of|[()\[\]]", "", title_of(_UNIT_WORD.sub("", text_of(cell))))
        for j, cell in enumerate(row)
        if j not in places and _UNIT_WORD.search(text_of(cell))
    }
    own = [j for j, subject in subjects.items() if subject in own_titles]
    general = [j for j, subject in subjects.items() if not subject or subject not in titles]
    found = own or general
    if len(found) > 1 and place + 1 not in found:
        raise InputError(f"{where}: ambiguous header, with several columns that may hold the unit of {value}.")
    if found:
        return found[0] if len(found) == 1 else place + 1
    beside = {text_of(cells[place + 1]) for cells in below if len(cells) > place + 1} - {""}
    return place + 1 if beside and all(map(is_usual_unit, beside)) else None


def is_usual_unit(text: str) -> bool:
    """Whether text is surely meant as a unit, wherever it stands: a concentration or a rate, and not `m` or `h`."""
    unit = parse_unit(text)
    return unit is not None and (unit.measures(CONCENTRATION) or unit.power(SECOND) < 0)
