"""Ratios of polynomials in one unknown, in exact arithmetic, and all their real zeros by Sturm's theorem."""

import itertools
import math
from fractions import Fraction
from typing import TypeAlias

Polynomial: TypeAlias = tuple[Fraction, ...]  # The constant first, and no zero last.

_HIGHEST_DEGREE = 24  # Beyond this, the digits of a Sturm chain take seconds.
_ONE: Polynomial = (Fraction(1),)
_MOST_HALVINGS = 2200  # They span the range of a float.


class NotRational(Exception):
    """The formula is no ratio of polynomials of a moderate degree."""


def _trimmed(coefficients: list[Fraction]) -> Polynomial:
    while coefficients and not coefficients[-1]:
        coefficients.pop()
    return tuple(coefficients)


def _sum(a: Polynomial, b: Polynomial) -> Polynomial:
    return _trimmed([x + y for x, y in itertools.zip_longest(a, b, fillvalue=Fraction(0))])


def _product(a: Polynomial, b: Polynomial) -> Polynomial:
    if len(a) + len(b) - 2 > _HIGHEST_DEGREE:
        raise NotRational
    result = [Fraction(0)] * (len(a) + len(b) - 1)
    for (i, x), (j, y) in itertools.product(enumerate(a), enumerate(b)):
        result[i + j] += x * y
    return _trimmed(result)


def _divided(a: Polynomial, b: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The quotient and the remainder."""
    rest, quotient = list(a), [Fraction(0)] * max(len(a) - len(b) + 1, 0)
    for shift in reversed(range(len(quotient))):
        quotient[shift] = rest[shift + len(b) - 1] / b[-1]
        for k, y in enumerate(b):
            rest[shift + k] -= quotient[shift] * y
    return _trimmed(quotient), _trimmed(rest)


def _remainders(a: Polynomial, b: Polynomial) -> list[Polynomial]:
    """Euclid's algorithm with Sturm's signs. The last is the greatest common divisor."""
    chain = [a]
    while b:
        chain.append(b)
        rest = _divided(chain[-2], b)[1]
        b = tuple(-x / abs(rest[-1]) for x in rest)
    return chain


def _value(a: Polynomial, x: Fraction) -> Fraction:
    total = Fraction(0)
    for coefficient in reversed(a):
        total = total * x + coefficient
    return total


def _derivative(a: Polynomial) -> Polynomial:
    return tuple(k * x for k, x in enumerate(a))[1:]


class RationalFunction:
    def __init__(self, top: Polynomial, bottom: Polynomial = _ONE) -> None:
        if not bottom:
            raise NotRational
        self.top, self.bottom = top, bottom

    @classmethod
    def of(cls, *coefficients: Fraction) -> "RationalFunction":
        return cls(_trimmed(list(coefficients)))

    def __add__(self, other: "RationalFunction") -> "RationalFunction":
        if self.bottom == other.bottom:
            return RationalFunction(_sum(self.top, other.top), self.bottom)
        top = _sum(_product(self.top, other.bottom), _product(other.top, self.bottom))
        return RationalFunction(top, _product(self.bottom, other.bottom))

    def __neg__(self) -> "RationalFunction":
        return RationalFunction(tuple(-x for x in self.top), self.bottom)

    def __mul__(self, other: "RationalFunction") -> "RationalFunction":
        return RationalFunction(_product(self.top, other.top), _product(self.bottom, other.bottom))

    def __pow__(self, exponent: int) -> "RationalFunction":
        if abs(exponent) > _HIGHEST_DEGREE:
            raise NotRational
        base = self if exponent >= 0 else RationalFunction(self.bottom, self.top)
        return math.prod([base] * abs(exponent), start=RationalFunction(_ONE))

    def zeros(self, low: Fraction | None, high: Fraction | None, precision: Fraction) -> list[Fraction]:
        """Each distinct zero in a closed interval, to a `precision` relative to its distance from the ends and from 0.

        None is no end. The function must not be zero everywhere.
        """
        top = _divided(self.top, _remainders(self.top, self.bottom)[-1])[0]
        simple = _divided(top, _remainders(top, _derivative(top))[-1])[0]
        chain = _remainders(simple, _derivative(simple))
        bound = 1 + max(abs(x / simple[-1]) for x in simple)  # Cauchy's.
        low, high = -bound if low is None else low, bound if high is None else high

        def changes(x: Fraction) -> int:
            signs = [value > 0 for value in (_value(a, x) for a in chain) if value]
            return sum(a != b for a, b in itertools.pairwise(signs))

        def narrowed(a: Fraction, b: Fraction) -> Fraction:
            at_end = _value(simple, b)
            for _ in range(_MOST_HALVINGS):
                if not at_end or b - a <= precision * min(a - low, high - b, abs(a)):
                    break
                at_middle = _value(simple, middle := (a + b) / 2)
                a, b, at_end = (a, middle, at_middle) if at_middle * at_end >= 0 else (middle, b, at_end)
            return b

        found = [low] if low <= high and not _value(simple, low) else []
        cuts = [low, *([Fraction(0)] if low < 0 < high else []), high]
        pending = [(a, b) for a, b in itertools.pairwise(cuts) if a < b]  # Each without its lower end.
        while pending:
            a, b = pending.pop()
            if (count := changes(a) - changes(b)) == 1:
                found.append(narrowed(a, b))
            elif count:
                pending += [(a, (a + b) / 2), ((a + b) / 2, b)]
        return sorted(found)
