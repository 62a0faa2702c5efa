"""Numbers as people type them. Whether a comma or a point is the decimal mark is decided for a whole table."""

import math
import re
import sys
import unicodedata
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from steadystate.errors import InputError
from steadystate.readers.tables.grids import Cell, UnsavedFormula

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 may be a thousand or one.
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?")
_LOOKALIKES = {ord("−"): "-", ord("’"): "'"} | {0xFEE0 + code: chr(code) for code in range(0x21, 0x7F)}  # Full width.


class Marks(NamedTuple):
    """What the cells of a table that can be read in only one way show about the others."""

    decimal: frozenset[str] = frozenset()
    grouping: frozenset[str] = frozenset()


def _tidy(cell: str) -> str:
    if not cell.isascii():
        cell = "".join(" " if unicodedata.category(mark) == "Zs" else mark for mark in cell.translate(_LOOKALIKES))
    return cell.strip()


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


def plain_number(cell: Cell, marks: Marks, where: str, column: str) -> str:
    """A cell in the form that `float` reads."""
    text = _tidy(cell) if isinstance(cell, str) else repr(cell)
    if isinstance(cell, UnsavedFormula):
        raise InputError(
            f"{where}: {column} is a formula with no saved value. Open the workbook in a spreadsheet program and "
            "save it, or type the number."
        )
    if not text:
        raise InputError(f"{where}: {column} is empty.")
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


def with_logarithm(text: str, where: str, column: str, *, signed: bool = False) -> tuple[float, float]:
    """A number and its logarithm, which stays exact beyond the range of a float. It may be negative if `signed`."""
    value = float(text)
    if sys.float_info.min <= value < math.inf:
        return value, math.log(value)
    try:
        exact = Decimal(text)
    except InvalidOperation:
        raise InputError(f"{where}: {column} = {text} is out of range.") from None
    if exact < 0 and signed:
        return value, math.nan
    if exact < 0:
        raise InputError(f"{where}: {column} = {text} is negative.")
    return abs(value), float(exact.ln())
