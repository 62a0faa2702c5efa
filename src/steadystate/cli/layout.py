"""Tables that fit a width without losing a character.

Text wraps first. Then the columns are split into parts, each of which repeats the keys. Where not even one fits beside
the keys, the table is transposed. A number is never broken: one wider than the line is left for the terminal to wrap.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from rich.cells import cell_len, chop_cells

from steadystate.writers.text import printable

_GAP = "   "
_NARROWEST_TEXT = 16  # Text is not wrapped to less than this, which would be harder to read than another part.
_NUMBER = re.compile(r"\W*\d[\d.,]*(e[+-]?\d+)?\W*")


class Table(NamedTuple):
    """The first `keys` columns name a row. The last `numbers` are aligned right. Empty columns are not shown."""

    titles: Sequence[str]
    rows: Sequence[Sequence[object]]
    numbers: int = 0
    keys: int = 1


class _Column(NamedTuple):
    cells: list[str]  # The title first.
    is_number: bool
    is_key: bool
    widest: int
    narrowest: int


def draw(parts: Iterable[Table | str | None], width: int) -> str:
    blocks = [_wrap(printable(part), width) if isinstance(part, str) else _fit(part, width) for part in parts if part]
    return "\n".join("".join(f"{line}\n" for line in block) for block in blocks if block)


def _fit(table: Table, width: int) -> list[str]:
    columns = list(_columns(table))
    if not columns:
        return []
    keys, others = [column for column in columns if column.is_key], [column for column in columns if not column.is_key]
    if _least_width(keys) > width or any(_least_width([*keys, column]) > width for column in others):
        return [*_wrap("Transposed to fit the width.", width), *_transposed(columns, width)]
    parts = [list(keys)]
    for column in others:
        if _least_width([*parts[-1], column]) > width:
            parts.append(list(keys))
        parts[-1].append(column)
    lines = list(_side_by_side(parts[0], width))
    for number, part in enumerate(parts[1:], 2):
        lines += ["", *_wrap(f"More columns, part {number} of {len(parts)}:", width), *_side_by_side(part, width)]
    return lines


def _columns(table: Table) -> Iterator[_Column]:
    for k, title in enumerate(table.titles):
        cells = [printable(title), *(_text(row[k]) for row in table.rows)]
        if any(cells[1:]):
            is_number, widest = k >= len(table.titles) - table.numbers, max(map(cell_len, cells))
            # The words of a key, such as identifiers, stay whole. Other text may be broken anywhere but in a number.
            whole = [word for cell in cells for word in cell.split() if k < table.keys or _NUMBER.fullmatch(word)]
            if is_number:
                whole = cells[1:]
            narrowest = max(min(widest, _NARROWEST_TEXT), max(map(cell_len, whole), default=0))
            yield _Column(cells, is_number, k < table.keys, widest, narrowest)


def _text(cell: object) -> str:
    return f"{cell:.6g}" if isinstance(cell, float) else printable(str(cell))


def _least_width(columns: Sequence[_Column]) -> int:
    return sum(column.narrowest for column in columns) + len(_GAP) * (len(columns) - 1)


def _side_by_side(columns: Sequence[_Column], width: int) -> Iterator[str]:
    widths = [column.narrowest for column in columns]
    for _ in range(width - _least_width(columns)):  # Spare room goes to the narrowest column that has a use for it.
        if cramped := [k for k, column in enumerate(columns) if widths[k] < column.widest]:
            widths[min(cramped, key=widths.__getitem__)] += 1
    for number, row in enumerate(zip(*(column.cells for column in columns))):
        for line in zip_longest(*map(_wrap, row, widths), fillvalue=""):
            yield _GAP.join(map(_padded, line, widths, columns)).rstrip()
        if number == 0:
            yield "─" * (sum(widths) + len(_GAP) * (len(widths) - 1))


def _padded(text: str, width: int, column: _Column) -> str:
    padding = " " * (width - cell_len(text))
    return padding + text if column.is_number else text + padding


def _transposed(columns: Sequence[_Column], width: int) -> Iterator[str]:
    for row in range(1, len(columns[0].cells)):
        yield ""
        for column in columns:
            if column.cells[row]:
                yield from _wrap(f"{column.cells[0]}: {column.cells[row]}", width)


def _wrap(text: str, width: int) -> list[str]:
    if cell_len(text) <= width:
        return [text]
    lines: list[str] = []
    for word in text.split():
        if lines and cell_len(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines += [word] if _NUMBER.fullmatch(word) else chop_cells(word, max(width, 2))  # A character may take 2.
    return lines
