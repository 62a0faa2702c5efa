"""Exact Gaussian elimination on sparse integer rows.

Rank and cancellation are decided in integers, so they hold whatever the size of the coefficients.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from steadystate import deadline

Row: TypeAlias = dict[int, int]

_LONG = 2**90
_BETWEEN_CHECKS = 20_000  # The operations between two looks at the time limit.
_PIVOT_SLACK = math.log(4)  # A pivot may be this much lighter than the heaviest entry of its row.


@dataclass(slots=True)
class Reduced:
    """Row `origin` after elimination.

    `row / divisor` is the input row less some earlier reduced rows; `subtracted` has the multiple of each.
    """

    origin: int
    row: Row
    pivot: int | None = None  # None if the row vanished.
    divisor: int = 1
    subtracted: dict[int, float] = field(default_factory=dict)


class Uncovered(NamedTuple):
    """What elimination finds beneath the heavy terms. Each part goes by origin, in the order of elimination."""

    hidden: dict[int, tuple[Row, int]]  # With their divisors, the rows left far lighter than what went into them.
    dependent: list[int]  # The rows that vanished.
    subtracted: dict[int, dict[int, float]]  # For every other row.


def eliminate(rows: Sequence[Row], ln_weights: Sequence[float] | None = None) -> Iterator[Reduced]:
    """Bring rows to echelon form, shortest first, and give them in the order in which they became final.

    With column weights, each pivot is among the heaviest entries of its row. Heavy columns then cancel out of
    later rows, which leaves those rows with what was hidden beneath.
    """
    work = [Reduced(i, dict(row)) for i, row in enumerate(rows)]
    rows_in: defaultdict[int, set[int]] = defaultdict(set)
    for i, row in enumerate(rows):
        for j in row:
            rows_in[j].add(i)
    # A row's entry in the queue may understate its length; it is then queued again.
    queued = [len(row) for row in rows]
    queue = [(length, i) for i, length in enumerate(queued)]
    heapq.heapify(queue)
    effort = 0
    while queue:
        length, i = heapq.heappop(queue)
        current = work[i]
        row = current.row
        if length != queued[i]:
            continue
        if length < len(row):
            queued[i] = len(row)
            heapq.heappush(queue, (len(row), i))
            continue
        queued[i] = -1
        _to_lowest_terms(current)
        if row:
            current.pivot = pivot = _choose_pivot(row, rows_in, ln_weights)
            for j in row:
                rows_in[j].remove(i)
            if (effort := effort + len(row) * len(rows_in[pivot])) > _BETWEEN_CHECKS:
                effort = 0
                deadline.check()
            for k in list(rows_in[pivot]):
                if (left := _cancel(work[k], current, pivot, rows_in)) < queued[k]:
                    queued[k] = left
                    heapq.heappush(queue, (left, k))
        yield current


def _choose_pivot(row: Row, rows_in: dict[int, set[int]], ln_weights: Sequence[float] | None) -> int:
    candidates = list(row)
    if len(row) > 1 and ln_weights is not None:
        weights = [math.log(abs(value)) + ln_weights[j] for j, value in row.items()]
        floor = max(weights) - _PIVOT_SLACK
        candidates = [j for j, weight in zip(row, weights) if weight >= floor]
    if len(candidates) == 1:
        return candidates[0]
    return min([(len(rows_in[j]), abs(row[j]), j) for j in candidates])[2]


def _cancel(target: Reduced, by: Reduced, pivot: int, rows_in: dict[int, set[int]]) -> int:
    """Subtract, in place, the multiple of `by` that clears column `pivot`. Returns the new length."""
    row, k = target.row, target.origin
    factor, rest = divmod(row[pivot], by.row[pivot])
    if rest:
        scale = abs(by.row[pivot]) // math.gcd(rest, by.row[pivot])
        for j in row:
            row[j] *= scale
        target.divisor *= scale
        factor = row[pivot] // by.row[pivot]
    target.subtracted[by.origin] = factor * by.divisor / target.divisor
    for j, value in by.row.items():
        if j not in row:
            row[j] = -factor * value
            rows_in[j].add(k)
        elif left := row[j] - factor * value:
            row[j] = left
        else:
            del row[j]
            rows_in[j].remove(k)
    # Factors left in a row make the next rescaling unnecessary, so they go only when the numbers get long.
    if rest and target.divisor > _LONG:
        _to_lowest_terms(target)
    return len(row)


def _to_lowest_terms(reduced: Reduced) -> None:
    if reduced.divisor > 1 and (common := math.gcd(reduced.divisor, *reduced.row.values())) > 1:
        reduced.divisor //= common
        for j in reduced.row:
            reduced.row[j] //= common


def uncover(rows: Sequence[Row], ln_weights: Sequence[float], gap: float) -> Uncovered:
    """A row was hidden if its pivot's term is `gap` e-folds below the heaviest term that went into it."""
    found = Uncovered({}, [], {})
    gross = [_heaviest(row, ln_weights) for row in rows]
    for step in eliminate(rows, ln_weights):
        i = step.origin
        if step.pivot is None:
            found.dependent.append(i)
            continue
        found.subtracted[i] = step.subtracted
        gross[i] = max(gross[i], _heaviest(step.subtracted, gross))
        if math.log(abs(step.row[step.pivot])) - math.log(step.divisor) + ln_weights[step.pivot] < gross[i] - gap:
            found.hidden[i] = step.row, step.divisor
    return found


def _heaviest(row: Mapping[int, float], ln_weights: Sequence[float]) -> float:
    return max([math.log(abs(value)) + ln_weights[j] for j, value in row.items() if value], default=-math.inf)


def null_space(rows: Sequence[Row], width: int) -> dict[int, Row]:
    """A basis of the vectors that the rows map to zero, keyed by a column that only that vector has."""
    steps = [(step.pivot, step.row) for step in eliminate(rows) if step.pivot is not None]
    pivots = {pivot for pivot, _ in steps}
    # Each column's value in every vector at once, as numerators over one denominator.
    values: dict[int, tuple[Row, int]] = {j: ({j: 1}, 1) for j in range(width) if j not in pivots}
    basis: dict[int, Row] = {j: {} for j in values}
    for pivot, row in deadline.paced(reversed(steps)):
        common = math.lcm(*[values[j][1] for j in row if j != pivot])
        sums: Row = {}
        for j, coefficient in row.items():
            if j != pivot:
                factor = coefficient * (common // values[j][1])
                for free, value in values[j][0].items():
                    sums[free] = sums.get(free, 0) - factor * value
        shared = math.gcd(common * row[pivot], *sums.values()) * (1 if row[pivot] > 0 else -1)
        values[pivot] = {free: value // shared for free, value in sums.items() if value}, common * row[pivot] // shared
    for j, (numerators, _) in values.items():
        for free, value in numerators.items():
            basis[free][j] = value
    for free, vector in basis.items():
        common = math.lcm(*[values[j][1] for j in vector])
        basis[free] = lowest_terms({j: value * (common // values[j][1]) for j, value in vector.items()})
    return basis


def lowest_terms(row: Row) -> Row:
    """The row without its zeros and its common factor."""
    common = math.gcd(*row.values())
    return {j: value // common for j, value in row.items() if value}


def combine(first: Row, a: int, second: Row, b: int) -> Row:
    """a·first + b·second, in lowest terms."""
    return lowest_terms({j: a * first.get(j, 0) + b * second.get(j, 0) for j in first | second})
