"""Ratios of polynomials in several unknowns, with whole coefficients, on FLINT."""

from fractions import Fraction
from typing import Any, TypeAlias

import flint

Polynomial: TypeAlias = Any  # A `flint.fmpz_mpoly`.

# FLINT cannot be interrupted, so what would take it seconds is refused beforehand.
_MOST_PRODUCTS = 200_000  # Of two terms, in one multiplication.
_HIGHEST_POWER = 64


class TooLarge(Exception):
    """The exact calculation would take too long."""


def unknowns(count: int) -> list[Polynomial]:
    return list(flint.fmpz_mpoly_ctx.get(("x", count), "lex").gens())


def product(first: Polynomial, second: Polynomial) -> Polynomial:
    if len(first) * len(second) > _MOST_PRODUCTS:
        raise TooLarge
    return first * second


class RationalFunction:
    """`top / bottom`, in lowest terms."""

    def __init__(self, top: Polynomial, bottom: Polynomial) -> None:
        if bottom.is_zero():
            raise ZeroDivisionError
        common = top.gcd(bottom)
        self.top, self.bottom = top / common, bottom / common

    @classmethod
    def constant(cls, value: Fraction | int, like: Polynomial) -> "RationalFunction":
        """A number, among the unknowns of the polynomial `like`."""
        return cls(*map(like.context().constant, (value.numerator, value.denominator)))

    @property
    def number(self) -> Fraction | None:
        """The value, if no unknown is left in it."""
        if not (self.top.is_constant() and self.bottom.is_constant()):
            return None
        return Fraction(int(sum(self.top.coeffs())), int(sum(self.bottom.coeffs())))

    def __add__(self, other: "RationalFunction") -> "RationalFunction":
        common = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / common, other.bottom / common
        return RationalFunction(product(self.top, theirs) + product(other.top, mine), product(mine, other.bottom))

    def __sub__(self, other: "RationalFunction") -> "RationalFunction":
        return self + RationalFunction(-other.top, other.bottom)

    def __mul__(self, other: "RationalFunction") -> "RationalFunction":
        return RationalFunction(product(self.top, other.top), product(self.bottom, other.bottom))

    def __truediv__(self, other: "RationalFunction") -> "RationalFunction":
        return self * RationalFunction(other.bottom, other.top)

    def __pow__(self, exponent: int) -> "RationalFunction":
        if abs(exponent) > _HIGHEST_POWER:
            raise TooLarge
        top = bottom = self.top**0
        for _ in range(abs(exponent)):
            top, bottom = product(top, self.top), product(bottom, self.bottom)
        return RationalFunction(top, bottom) if exponent >= 0 else RationalFunction(bottom, top)
