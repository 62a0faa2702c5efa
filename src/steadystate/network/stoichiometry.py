"""The net stoichiometry N in exact arithmetic, with its rank, independent rows and conservation laws."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TypeAlias

from steadystate.arrays import Matrix, Vector, from_rows
from steadystate.network.moieties import moieties
from steadystate.numerics.elimination import Row, null_space

Rational: TypeAlias = int | Fraction


@lru_cache(maxsize=4096)
def rational(coefficient: float) -> Rational:
    """The number that a file means by a coefficient: 0.1 is 1/10, and 0.333333333333333 is 1/3."""
    if coefficient == int(coefficient):
        return int(coefficient)
    simple = Fraction(coefficient).limit_denominator(1000)
    return simple if math.isclose(simple, coefficient, rel_tol=1e-14) else Fraction(f"{coefficient:.15g}")


class Stoichiometry:
    """N, held as integer rows: entry (i, j) is `rows[i][j] / denominators[j]`."""

    def __init__(self, columns: Sequence[Mapping[int, Rational]], species: int) -> None:
        self.shape = species, len(columns)
        self.rows: list[Row] = [{} for _ in range(species)]
        self.denominators = [math.lcm(*[value.denominator for value in column.values()]) for column in columns]
        for j, (column, denominator) in enumerate(zip(columns, self.denominators)):
            for i, value in column.items():
                if value:
                    self.rows[i][j] = value.numerator * (denominator // value.denominator)

    def real_row(self, row: Row, divisor: int = 1) -> dict[int, float]:
        """A row, or a sum of rows, as real coefficients of the rates."""
        return {j: value / (self.denominators[j] * divisor) for j, value in row.items()}

    def matrix(self, *, dense: bool = False) -> Matrix:
        return from_rows([self.real_row(row) for row in self.rows], self.shape[1], dense=dense)

    @cached_property
    def _null_space(self) -> dict[int, Row]:
        columns: list[Row] = [{} for _ in self.denominators]
        for i, row in enumerate(self.rows):
            for j, value in row.items():
                columns[j][i] = value
        return null_space(columns, self.shape[0])

    @property
    def independent(self) -> list[int]:
        """The rows that make up N̄."""
        return [i for i in range(self.shape[0]) if i not in self._null_space]

    @property
    def rank(self) -> int:
        return self.shape[0] - len(self._null_space)

    @cached_property
    def laws(self) -> list[Row]:
        """A sparse basis of the conservation laws."""
        return list(self._null_space.values())

    @cached_property
    def moieties(self) -> list[Row]:
        """A basis for people to read, non-negative where it can be. It takes longer to find."""
        return moieties(self._null_space)

    def law_matrix(self, laws: Sequence[Row] | None = None, *, dense: bool = False) -> Matrix:
        return from_rows([real_law(law) for law in (self.laws if laws is None else laws)], self.shape[0], dense=dense)


def law_divisor(law: Row) -> int:
    """1, unless the coefficients are too large to read or to hold in a float."""
    top = max(map(abs, law.values()))
    return 1 if top < 10**9 else top


def real_law(law: Row) -> dict[int, float]:
    divisor = law_divisor(law)
    return {i: value / divisor for i, value in law.items()}


class ExactAmounts:
    """Amounts as integers over one denominator, so that a total is rounded once, however much cancels in it."""

    def __init__(self, amounts: Vector) -> None:
        fractions = [amount.as_integer_ratio() for amount in amounts.tolist()]
        self._denominator = max((bottom for _, bottom in fractions), default=1)
        self._numerators = [top * (self._denominator // bottom) for top, bottom in fractions]

    def total(self, law: Row) -> float:
        """The total of `real_law(law)`."""
        return sum(value * self._numerators[i] for i, value in law.items()) / (self._denominator * law_divisor(law))
