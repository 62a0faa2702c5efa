"""How a kind of table declares its columns, and the rows that it gets for them."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from steadystate.network.identifiers import Names
from steadystate.network.units import DASHES
from steadystate.readers.tables.grids import Cell, text_of
from steadystate.readers.tables.numbers import Value


class Label(NamedTuple):
    """A column of text."""

    name: str
    titles: tuple[str, ...] = ()  # Other titles, the best first, as `title_of` spells them.


class Quantity(NamedTuple):
    """A column of numbers."""

    name: str
    titles: tuple[str, ...] = ()  # Other titles, and its quantity types in SBtab, as `title_of` spells them.
    of: Label | None = None  # The column that must say what each value belongs to.
    signed: bool = False  # Whether a value may be negative.
    any_size: bool = False  # Whether a value may lie beyond the range of a float.


class Layout(NamedTuple):
    """One set of columns that a kind of table may have."""

    quantities: tuple[Quantity, ...] = ()  # A header has all of these, and so has a row if there are several.
    any_of: bool = False  # Whether one of them is enough instead. The sheets of a workbook then add up.
    optional: tuple[Quantity, ...] = ()  # Numbers that may go with them, such as errors.
    labels: tuple[Label, ...] = ()  # Text that may go with them.
    unnamed: tuple[Quantity, ...] = ()  # What a mapping or a series without a name holds.
    identifiers: Names | None = None  # Each of these is a quantity too. The first label then names the rows.
    is_result: bool = False  # Whether steadystate wrote it. It needs its first label, and may have gaps and more.


class Row(NamedTuple):
    """Labels and values are by their declared names. A value that is missing is absent."""

    where: str
    layout: Layout
    name: str  # Of what its values belong to.
    labels: Mapping[str, str]
    values: Mapping[str, Value]


def title_of(cell: Cell) -> str:
    """A title without what people vary: letter case, spacing and punctuation. The sign in `kcat-` stays."""
    text = unicodedata.normalize("NFKC", text_of(cell)).lower().translate(DASHES)
    return re.sub(r"[\s_#*.!^{}]|(?<=\s)-(?![\s})\]]*$)|-(?![\s_})\]]|$)", "", text)


def titles_of(column: Label | Quantity) -> tuple[str, ...]:
    return title_of(column.name), *column.titles


def identifier(cell: Cell) -> str:
    """A name without the apostrophes that keep a spreadsheet from taking text for a formula."""
    text = text_of(cell)
    return re.sub(r"^'|(?<=;)'(?=\s*[=+@-])", "", text) if "'" in text else text
