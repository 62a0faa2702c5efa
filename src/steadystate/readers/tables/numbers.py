"""Numbers as people type them: missing, with a unit, or with a comma. The decimal mark is decided for a whole table."""

import math
import re
import sys
import unicodedata
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from steadystate.errors import InputError
from steadystate.network.units import DASHES, Unit, parse_unit, with_carets
from steadystate.readers.tables.grids import Cell, UnsavedFormula, text_of

# How people, spreadsheets, R, pandas and PEtab say that there is no value. Dashes alone say so too.
_MISSING = {"", "na", "n/a", "n.a.", "#n/a", "#nv", "<na>", "nan", "nd", "n.d.", "none", "null"}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 may be a thousand or one.
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?")
_POWER_OF_TEN = re.compile(r"([+-]?)(?:([\d.,]+) ?[×x*·⋅] ?)?10\^(?:\(([+-]?\d+)\)|([+-]?\d+)(?![\d.,]))", re.ASCII)
_WITH_UNIT = re.compile(r"(.*?\d)(?:\s+(1/.+)|\s*(?![eE][+-]?\d)([^\W\d_].*|/.+))")
_LOOKALIKES = DASHES | {ord("’"): "'"} | {0xFEE0 + code: chr(code) for code in range(0x21, 0x7F)}  # Full width.


class Value(NamedTuple):
    """A cell that is yet to be read."""

    cell: Cell
    units: tuple[Cell, ...] = ()  # Whatever gives its unit: a header, a column, a row, the cell itself.
    base: float | None = None  # If the cell holds a logarithm, its base.


class Number(NamedTuple):
    value: float
    logarithm: float  # It stays exact beyond the range of a float. That of a negative value is NaN.
    unit: Unit | None = None  # Zero has none, being the same in any.


class Marks(NamedTuple):
    """What the cells of a table that can be read in only one way show about the others."""

    decimal: frozenset[str] = frozenset()
    grouping: frozenset[str] = frozenset()


def is_missing(cell: Cell) -> bool:
    if not isinstance(cell, str) or cell[-1:].isdecimal():  # Most cells of a long table end here.
        return False
    text = text_of(cell)
    return not isinstance(cell, UnsavedFormula) and (text.lower() in _MISSING or not text.translate(DASHES).strip("-"))


def is_number(cell: Cell) -> bool:
    """Whether a cell is meant as a number, with or without a unit."""
    if not isinstance(cell, str) or isinstance(cell, UnsavedFormula) or _PLAIN.fullmatch(cell):
        return True
    text = _tidy(text_of(value_of(cell).cell))
    return bool(_PLAIN.fullmatch(text.replace(",", ".")) or _GROUPED.fullmatch(text))


def value_of(cell: Cell, units: Iterable[Cell] = (), base: float | None = None) -> Value:
    """A cell with the units that stand around it. One such as `2.5 mM` is parted into its number and its unit."""
    given = tuple([unit for unit in units if unit != "" or isinstance(unit, UnsavedFormula)])
    parts = _WITH_UNIT.fullmatch(_tidy(cell)) if isinstance(cell, str) and not _PLAIN.fullmatch(cell) else None
    if parts and parse_unit(unit := parts[2] or parts[3]):
        return Value(parts[1], (*given, unit), base)
    return Value(cell, given, base)


def _tidy(cell: str) -> str:
    """A cell in plain characters, with `1.5×10³` as `1.5e3`."""
    text = text_of(cell)
    if not text.isascii():
        text = with_carets(text).translate(_LOOKALIKES)
        text = "".join(" " if unicodedata.category(mark) == "Zs" else mark for mark in text)
    if text.startswith(("- ", "+ ")):
        text = text[0] + text[2:]
    if "^" in text and (power := _POWER_OF_TEN.match(text)):
        return f"{power[1]}{power[2] or 1}e{power[3] or power[4]}{text[power.end() :]}"
    return text


def marks_in(cells: Iterable[Cell]) -> Marks:
    decimal, grouping = set[str](), set[str]()
    for text in (_tidy(cell) for cell in cells if isinstance(cell, str)):
        if _EITHER.fullmatch(text):
            continue
        if grouped := _GROUPED.fullmatch(text):
            grouping.add(grouped[2])
            decimal.update(grouped[3] or "")
        elif _PLAIN.fullmatch(text.replace(",", ".")):
            decimal.update(mark for mark in ".," if mark in text)
    return Marks(frozenset(decimal), frozenset(grouping))


def may_be_thousands(cell: Cell) -> bool:
    """Whether a cell is one such as 1.200, whose point counts as decimal unless another cell shows otherwise."""
    return isinstance(cell, str) and "." in cell and bool(_EITHER.fullmatch(_tidy(cell)))


def read_number(value: Value, marks: Marks, where: str, column: str) -> Number:
    """The number in a cell, without its unit."""
    text = _plain(value.cell, marks, where, column)
    number = float(text)
    if value.base is not None:
        return _power(value.base, number, where, column)
    if sys.float_info.min <= number < math.inf:
        return Number(number, math.log(number))
    try:
        exact = Decimal(text)
    except InvalidOperation:
        raise InputError(f"{where}: {column} = {text} is out of range.") from None
    return Number(number, math.nan) if exact < 0 else Number(abs(number), float(exact.ln()))


def _power(base: float, exponent: float, where: str, column: str) -> Number:
    if math.isinf(exponent):
        raise InputError(f"{where}: {column} is out of range.")
    try:
        return Number(math.pow(base, exponent), exponent * math.log(base))
    except OverflowError:
        return Number(math.inf, exponent * math.log(base))


def _plain(cell: Cell, marks: Marks, where: str, column: str) -> str:
    """A cell in the form that `float` reads."""
    if isinstance(cell, UnsavedFormula):
        raise InputError(
            f"{where}: {column} is a formula with no saved value. Open the workbook in a spreadsheet program and "
            "save it, or type the number."
        )
    text = _tidy(cell) if isinstance(cell, str) else repr(cell)
    grouped = _GROUPED.fullmatch(text) if isinstance(cell, str) else None
    if grouped and _EITHER.fullmatch(text):
        mark = grouped[2]
        if mark not in marks.grouping and (marks.decimal or {"."}) == {mark}:
            grouped = None
        elif mark not in marks.grouping or mark in marks.decimal:
            raise InputError(
                f"{where}: {column} = {text} is ambiguous: the mark may be decimal or separate thousands. "
                "Write every number with a decimal point and without grouping."
            )
    if grouped:
        text = f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}"
    if not _PLAIN.fullmatch(text := text.replace(",", ".")):
        raise InputError(f"{where}: {column} = {str(cell).strip()[:40]!r} is not a number.")
    return text
