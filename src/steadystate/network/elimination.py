"""Exact Gaussian elimination on sparse integer rows.

Rank and cancellation are decided in integers, so they hold whatever the size of the coefficients.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

Row: TypeAlias = dict[int, int]

_LONG = 2**90
_PIVOT_SLACK = math.log(4)  # A pivot may be this much lighter than the heaviest entry of its row.


class Reduced(NamedTuple):
    """Row `origin` after elimination: `row` is the sum of the input rows, weighted by `combination`."""

    origin: int
    pivot: int | None  # None if the row vanished.
    row: Row
    combination: Row


def eliminate(
    rows: Sequence[Row], ln_weights: Sequence[float] | None = None, *, track: bool = True
) -> Iterator[Reduced]:
    """Bring rows to echelon form, shortest first, and yield each when it is final.

    With column weights, each pivot is among the heaviest entries of its row. Heavy columns then cancel out of
    later rows, which leaves those rows with what was hidden beneath.
    """
    work = [dict(row) for row in rows]
    combinations: list[Row] = [{i: 1} if track else {} for i in range(len(work))]
    rows_in: defaultdict[int, set[int]] = defaultdict(set)
    for i, row in enumerate(work):
        for j in row:
            rows_in[j].add(i)
    # A row's entry in the queue may understate its length; it is then queued again.
    queued = [len(row) for row in work]
    queue = [(length, i) for i, length in enumerate(queued)]
    heapq.heapify(queue)
    while queue:
        length, i = heapq.heappop(queue)
        row = work[i]
        if length != queued[i]:
            continue
        if length < len(row):
            queued[i] = len(row)
            heapq.heappush(queue, (len(row), i))
            continue
        queued[i] = -1
        _to_lowest_terms(row, combinations[i])
        pivot = _choose_pivot(row, rows_in, ln_weights) if row else None
        yield Reduced(i, pivot, row, combinations[i])
        if pivot is None:
            continue
        for j in row:
            rows_in[j].remove(i)
        for k in list(rows_in[pivot]):
            _cancel(work[k], combinations[k], row, combinations[i], pivot, k, rows_in)
            if len(work[k]) < queued[k]:
                queued[k] = len(work[k])
                heapq.heappush(queue, (queued[k], k))


def _choose_pivot(row: Row, rows_in: dict[int, set[int]], ln_weights: Sequence[float] | None) -> int:
    candidates = list(row)
    if ln_weights is not None and len(row) > 1:
        weights = [math.log(abs(value)) + ln_weights[j] for j, value in row.items()]
        floor = max(weights) - _PIVOT_SLACK
        candidates = [j for j, weight in zip(row, weights) if weight >= floor]
    return min([(len(rows_in[j]), abs(row[j]), j) for j in candidates])[2]


def _cancel(
    row: Row, combination: Row, by: Row, by_combination: Row, pivot: int, k: int, rows_in: dict[int, set[int]]
) -> None:
    """Subtract from row `k`, in place, the multiple of `by` that clears column `pivot`."""
    scale, factor = by[pivot], row[pivot]
    divisor = math.gcd(scale, factor) * (1 if scale > 0 else -1)
    scale, factor = scale // divisor, factor // divisor
    if scale != 1:
        for entries in row, combination:
            for j in entries:
                entries[j] *= scale
    for j, value in by.items():
        if j not in row:
            row[j] = -factor * value
            rows_in[j].add(k)
        elif rest := row[j] - factor * value:
            row[j] = rest
        else:
            del row[j]
            rows_in[j].remove(k)
    for j, value in by_combination.items():
        if rest := combination.get(j, 0) - factor * value:
            combination[j] = rest
        else:
            del combination[j]
    # Factors left in a row make the next rescaling unnecessary, so they go only when the numbers get long.
    if scale != 1 and abs(factor * scale) > _LONG:
        _to_lowest_terms(row, combination)


def _to_lowest_terms(row: Row, combination: Row) -> None:
    if (common := math.gcd(*(combination or row).values())) > 1:
        for entries in row, combination:
            for j in entries:
                entries[j] //= common


def combine(first: Row, a: int, second: Row, b: int) -> Row:
    """a·first + b·second, in lowest terms."""
    total = {j: value for j in first | second if (value := a * first.get(j, 0) + b * second.get(j, 0))}
    common = math.gcd(*total.values())
    return {j: value // common for j, value in total.items()}
