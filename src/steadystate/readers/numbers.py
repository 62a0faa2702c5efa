"""Numbers as people type them. Whether a comma or a point is the decimal mark is decided for a whole table."""

import math
import re
import sys
import unicodedata
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation

from steadystate.errors import InputError
from steadystate.readers.grids import Cell

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 may be a thousand or one.
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?")


def _tidy(cell: str) -> str:
    if cell.isascii():
        return cell.strip()
    spaced = "".join(" " if unicodedata.category(mark) == "Zs" else mark for mark in cell)
    return spaced.replace("−", "-").replace("’", "'").strip()


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks that some cell can only be using as a decimal mark."""
    marks = set()
    for text in (_tidy(cell) for cell in cells if isinstance(cell, str)):
        if grouped := _GROUPED.fullmatch(text):
            marks.add(grouped[3] or "")
        elif _PLAIN.fullmatch(text.replace(",", ".")):
            marks.update(mark for mark in ".," if mark in text)
    return marks - {""}


def plain_number(cell: Cell, marks: set[str], where: str, column: str) -> str:
    """A cell in the form that `float` reads."""
    text = _tidy(cell) if isinstance(cell, str) else repr(cell)
    if not text:
        raise InputError(f"{where}: {column} is empty.")
    if isinstance(cell, str) and _EITHER.fullmatch(text):
        if marks != {","} if "," in text else "," in marks:
            raise InputError(
                f"{where}: {column} = {text} is ambiguous: the mark may be decimal or separate thousands. "
                "Write every number with a decimal point and without grouping."
            )
    elif isinstance(cell, str) and (grouped := _GROUPED.fullmatch(text)):
        text = f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}"
    if not _PLAIN.fullmatch(text := text.replace(",", ".")):
        raise InputError(f"{where}: {column} = {str(cell).strip()[:40]!r} is not a number.")
    return text


def with_logarithm(text: str, where: str, column: str) -> tuple[float, float]:
    """A non-negative number and its logarithm, which stays exact beyond the range of a float."""
    value = float(text)
    if sys.float_info.min <= value < math.inf:
        return value, math.log(value)
    try:
        exact = Decimal(text)
    except InvalidOperation:
        raise InputError(f"{where}: {column} = {text} is out of range.") from None
    if exact < 0:
        raise InputError(f"{where}: {column} = {text} is negative.")
    return abs(value), float(exact.ln())
