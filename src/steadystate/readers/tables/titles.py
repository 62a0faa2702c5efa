"""Matching the titles of one row to the quantities of a layout."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from steadystate.network.identifiers import Names
from steadystate.network.units import parse_unit
from steadystate.readers.tables.columns import Layout, Quantity, identifier, title_of, titles_of
from steadystate.readers.tables.numbers import is_number
from steadystate.readers.tables.units import appended_units, bracketed_unit, is_usual_unit, unit_text

_LONGEST_TITLE = 300


class Column(NamedTuple):
    quantity: Quantity
    place: int
    unit: str = ""  # As the title gives it.


class _Meaning(NamedTuple):
    """One way to part a title into a name and a unit."""

    place: int
    name: str
    unit: str
    is_sure: bool  # Beside a plain `concentration`, `concentration_d` and `concentration (old)` are other quantities.
    is_suffix: bool = False


class Vocabulary:
    """The titles that a layout knows."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self._own = {title for quantity in layout.quantities for title in titles_of(quantity)}

    def quantities(self, titles: Sequence[str]) -> list[list[Column]]:
        """For each quantity that the titles name, the columns that may hold it."""
        meanings = self._meanings(titles)
        known = (meaning for meaning in meanings if self._own and title_of(meaning.name) in self._own)
        own = [next(of_place) for _, of_place in itertools.groupby(known, key=lambda meaning: meaning.place)]
        found = [columns for item in self.layout.quantities if own and (columns := _columns_of(item, own))]
        if self.layout.identifiers is None:
            return found
        taken = {column.place for columns in found for column in columns}
        return found + _identified(self.layout.identifiers, (item for item in meanings if item.place not in taken))

    def optional(self, titles: Sequence[str]) -> list[Column]:
        """The best column for each optional quantity that the titles name."""
        meanings = self._meanings(titles)
        return [column for quantity in self.layout.optional for column in _columns_of(quantity, meanings)[:1]]

    def _meanings(self, titles: Sequence[str]) -> list[_Meaning]:
        return [meaning for place, title in enumerate(titles) for meaning in self._meanings_of(title, place)]

    def _meanings_of(self, title: str, place: int) -> Iterator[_Meaning]:
        if not title or len(title) > _LONGEST_TITLE or is_number(title):
            return
        yield _Meaning(place, title, "", is_sure=True)
        if title_of(title) in self._own:  # `kcat (-)` is a title as it stands.
            return
        if bracketed := bracketed_unit(title):
            yield _Meaning(place, *bracketed, is_sure=not unit_text(bracketed[1]) or bool(parse_unit(bracketed[1])))
        yield from (_Meaning(place, *parts, is_sure=False, is_suffix=True) for parts in appended_units(title))


def _columns_of(quantity: Quantity, meanings: Sequence[_Meaning]) -> list[Column]:
    """The columns with the quantity's own title, or else those with another of its titles, the best first."""
    own, *others = titles_of(quantity)
    by_title = [(title_of(meaning.name), meaning) for meaning in meanings]
    for accepted in [own], others:
        if found := [meaning for best in accepted for title, meaning in by_title if title == best]:
            return _surest(quantity, found)
    return []


def _identified(names: Names, meanings: Iterable[_Meaning]) -> list[list[Column]]:
    """The columns for each identifier of the model that the titles name."""
    found: dict[str, list[_Meaning]] = {}
    taken = set()
    for meaning in meanings:
        is_doubtful = meaning.is_suffix and not is_usual_unit(meaning.unit)  # `k_m` is no `k` in metres.
        if meaning.place in taken or is_doubtful or meaning.name == "conditionId":
            continue
        if name := names.find(identifier(meaning.name.removeprefix("#"))):
            found.setdefault(name, []).append(meaning)
            taken.add(meaning.place)
    return [_surest(Quantity(name, signed=True), of_name) for name, of_name in found.items()]


def _surest(quantity: Quantity, meanings: Sequence[_Meaning]) -> list[Column]:
    """One meaning of each column, and only the sure ones if there are any."""
    columns: dict[int, Column] = {}
    for meaning in [meaning for meaning in meanings if meaning.is_sure] or meanings:
        columns.setdefault(meaning.place, Column(quantity, meaning.place, meaning.unit))
    return list(columns.values())
