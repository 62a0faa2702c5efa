"""Exact elimination against fractions."""

import math
import random
from fractions import Fraction

import pytest

from steadystate import deadline
from steadystate.numerics.elimination import eliminate, null_space, uncover

# Entries on either side of what a float, a machine word, and a product of two words hold.
SIZES = [3, 1000, 2**31, 2**53, 2**62, 2**63, 10**30]


def random_rows(seed):
    """Some rows are sums of others, and every fifth matrix has long rows."""
    generator = random.Random(seed)
    width, size = (150 if seed % 5 == 0 else generator.randint(1, 12)), SIZES[seed % len(SIZES)]
    values = [1, -1, 2, -3, size, -size, size - 1, 1 - size]
    rows = []
    for _ in range(generator.randint(0, 9)):
        columns = generator.sample(range(width), generator.randint(0, width))
        rows.append({j: generator.choice(values) for j in columns})
        if generator.random() < 0.4:
            first, second = generator.choice(rows), generator.choice(rows)
            total = {j: 2 * first.get(j, 0) - 3 * second.get(j, 0) for j in first | second}
            rows.append({j: value for j, value in total.items() if value})
    return rows, width, [generator.gauss(0, 10) for _ in range(width)]


def rank_in_fractions(rows, width):
    left = [[Fraction(row.get(j, 0)) for j in range(width)] for row in rows]
    for j in range(width):
        if pivot := next((row for row in left if row[j]), None):
            left = [[a - row[j] / pivot[j] * b for a, b in zip(row, pivot)] for row in left if row is not pivot]
    return len(rows) - len(left)


@pytest.mark.parametrize("seed", range(35))
def test_rank_and_null_space_agree_with_fractions(seed):
    rows, width, ln_weights = random_rows(seed)
    rank, basis = rank_in_fractions(rows, width), null_space(rows, width)
    assert sum(step.pivot is not None for step in eliminate(rows, ln_weights)) == rank
    assert len(basis) == width - rank
    for free, vector in basis.items():
        assert vector.keys() & basis.keys() == {free}
        assert math.gcd(*vector.values()) == 1
        assert not any(sum(value * vector.get(j, 0) for j, value in row.items()) for row in rows)


def test_a_slow_drain_is_uncovered_beneath_a_fast_exchange():
    rows = [{0: -1}, {0: 1, 1: -1}, {1: 1}]  # A → B is fast, and B → C slow.
    hidden, dependent, subtracted = uncover(rows, [20.0, 0.0], gap=5.0)
    assert (hidden, subtracted[1], dependent) == ({1: ({1: -1}, 1)}, {0: -1.0}, [2])
    assert not uncover(rows, [4.0, 0.0], gap=5.0).hidden


def test_a_long_elimination_stops_at_the_time_limit():
    generator = random.Random(0)
    rows = [{j: generator.randint(1, 9) for j in range(60)} for _ in range(60)]
    with deadline.until(-math.inf, "the limit"), pytest.raises(deadline.LimitReached):
        null_space(rows, 60)
