"""Units in a table: telling them from other text, in a title, a cell or a sentence."""

import re
from collections.abc import Iterator
from functools import lru_cache

from steadystate.errors import InputError
from steadystate.network.units import CONCENTRATION, ENERGY, SECOND, Unit, parse_unit, with_carets
from steadystate.readers.tables.grids import Cell, UnsavedFormula, text_of
from steadystate.readers.tables.numbers import Value, is_missing, is_number

_BEFORE_UNIT = re.compile(r"[\s_]+in[\s_]+|\s*[,:/]\s*|\s+[-–—]\s+|[\s_]+")
# A lone M in a sentence is more often an initial than a unit, unless it is in brackets or follows "in".
_WORD = re.compile(r"1/\([^()]*\)|[^\s,;:.=()\[\]]{2,}|(?<=[(\[])M(?=[)\]])|(?<=\bin )M\b")
_MOST_WORDS = 5  # In one unit.


def read_unit(text: str, where: str) -> Unit:
    if (unit := parse_unit(text)) is None:
        raise InputError(
            f"{where}: {text[:40]!r} is not a known unit. Write it as in mM, umol/L, 1/min, 1/(mM*s) or 10^3/s; "
            "letter case matters."
        )
    return unit


def unit_of(value: Value, where: str, column: str) -> Unit | None:
    """The unit of a value, on which all places that give one must agree."""
    if any(isinstance(cell, UnsavedFormula) for cell in value.units):
        raise InputError(f"{where}: the unit of {column} is a formula with no saved value. Type the unit.")
    given = [read_unit(text, where) for text in map(unit_text, value.units) if text]
    for other in given[1:]:
        if not other.equals(given[0]):
            raise InputError(f"{where}: {column} has two units, {given[0].text} and {other.text}.")
    return given[0] if given else None


@lru_cache(maxsize=256)
def unit_text(cell: Cell) -> str:
    """What a cell gives as a unit, without brackets around it. A dash or a 1 stands for none."""
    text = text_of(cell)
    before, inside = _last_brackets(text) or (text, "")
    text = text if before else inside
    return "" if is_missing(text) or text == "1" else text


@lru_cache(maxsize=256, typed=True)
def is_unit(cell: Cell) -> bool:
    """Whether a cell holds a unit alone, and not a value such as `2 mM`."""
    return parse_unit(unit_text(cell)) is not None and (text_of(cell).startswith("1/") or not is_number(cell))


def is_scaled_unit(cell: Cell) -> bool:
    """Whether a cell is a unit with a power of ten before it, such as `10⁻³ M`."""
    return bool(re.match(r"1[eE][+-]?\d|10\^", with_carets(text_of(cell))) and parse_unit(text_of(cell)))


@lru_cache(maxsize=256)
def is_usual_unit(cell: Cell) -> bool:
    """Whether text is surely meant as a unit, wherever it stands: a concentration, a rate or an energy, but not `m`."""
    unit = parse_unit(unit_text(cell))
    return unit is not None and (unit.measures(CONCENTRATION) or unit.measures(ENERGY) or unit.power(SECOND) < 0)


def mentioned_units(text: str) -> list[str]:
    """The usual units in a sentence. Of `kcal per mol` and `mmol gDW-1 h-1`, all words count."""
    words = [word for word in _WORD.findall(text) if "_" not in word or "per_" in word]  # Others are identifiers.
    words = [word for word in words if word.startswith("1/") or not is_number(word)]
    found, start = [], 0
    while start < len(words):
        length = _MOST_WORDS if words[start] == "per" or parse_unit(words[start]) else 0
        phrases = (" ".join(words[start:end]) for end in range(min(start + length, len(words)), start, -1))
        unit = next((phrase for phrase in phrases if phrase in ("kJ", "kcal") or is_usual_unit(phrase)), "")
        found += [unit] if unit else []
        start += 1 + unit.count(" ")
    return found


def bracketed_unit(title: str) -> tuple[str, str] | None:
    """The name and the unit in `kf (1/s)` or `kf [1/s]`, even if that is no known unit."""
    before, inside = _last_brackets(title) or ("", "")
    return (before, re.sub(r"^in\s+", "", inside)) if before else None


def appended_units(title: str) -> Iterator[tuple[str, str]]:
    """The name and the unit in `kf in 1/s`, `kf / s-1` or `kf_per_s`, for each place where the title can be parted."""
    for gap in _BEFORE_UNIT.finditer(title):
        if gap.start() and parse_unit(unit := title[gap.end() :]):
            yield title[: gap.start()], unit


def _last_brackets(text: str) -> tuple[str, str] | None:
    """For a text that ends in brackets, what stands before them and what in them."""
    depth = 0
    for k in reversed(range(len(text))):
        depth += (text[k] in ")]") - (text[k] in "([")
        if depth <= 0:
            return (text[:k].strip(), text[k + 1 : -1].strip()) if k < len(text) - 1 else None
    return None
