"""The exact operations on polynomials that a count needs, each charged to a budget."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import flint

from steadystate.numerics.rational_functions import Polynomial, TooLarge, product

_MOST_TERMS = 3000  # Of a polynomial that is factorised.
_HIGHEST_DEGREE = 400  # In one unknown. Isolating the roots of such a polynomial takes about a second.
_OVERHEAD = 20  # What an operation costs in Python, whatever its size, in units of a term.
_BITS_IN_A_UNIT = 2000
_RESULTANT_BITS_IN_A_UNIT = 4000


def present(polynomial: Polynomial) -> set[int]:
    """The unknowns that stand in a polynomial."""
    return {k for k, degree in enumerate(polynomial.degrees()) if degree > 0}


def coefficients(polynomial: Polynomial, unknown: int) -> list[Polynomial]:
    """Those of the powers of one unknown, the lowest first."""
    found, x = [], polynomial.context().gen(unknown)
    while not polynomial.is_zero():
        found.append(polynomial.subs({unknown: 0}))
        polynomial = (polynomial - found[-1]) / x
    return found


def _bits(polynomial: Polynomial) -> int:
    return max((value.bit_length() for value in polynomial.coeffs()), default=0)


def _whole(rational: Any, like: Polynomial) -> Polynomial:
    """The multiple of a polynomial with rational coefficients that has whole ones with no common divisor."""
    multiple = math.lcm(*(int(value.q) for value in rational.coeffs())) * (
        1 if rational.leading_coefficient() > 0 else -1
    )
    return like.context().from_dict({powers: (value * multiple).p for powers, value in rational.terms()}).primitive()[1]


class Signs(NamedTuple):
    """What is known of the unknowns. Those that are not `signed` are at least zero."""

    signed: frozenset[int]
    positive: frozenset[int] = frozenset()

    def weak(self, polynomial: Polynomial) -> int:
        """1 if no term can be negative, −1 if none can be positive, and else 0."""
        found = {value > 0 for value in polynomial.coeffs()}
        if len(found) != 1:
            return 0
        signed = self.signed & present(polynomial)
        if signed and any(powers[k] % 2 for powers in polynomial.monoms() for k in signed):
            return 0
        return 1 if found.pop() else -1

    def never_zero(self, polynomial: Polynomial) -> bool:
        """Whether all terms have one sign, and one of them cannot vanish."""
        if not self.weak(polynomial):
            return False
        return not polynomial.subs(dict.fromkeys(present(polynomial) - self.positive, 0)).is_zero()


class Algebra:
    """Raises `TooLarge` once the budget is spent. It counts terms and digits, so every machine gives the same answer.

    A unit is about ten microseconds. `check` is called before each operation, and may raise as well.
    """

    def __init__(self, budget: float, check: Callable[[], None]) -> None:
        self.left, self._check = budget, check

    def charge(self, units: float) -> None:
        self._check()
        if units + _OVERHEAD > self.left:
            raise TooLarge
        self.left -= units + _OVERHEAD

    def factors(self, polynomial: Polynomial) -> list[Polynomial]:
        """The distinct irreducible factors, the shortest first. Each has a positive leading coefficient."""
        degree = int(max(polynomial.degrees()))
        if len(polynomial) > _MOST_TERMS or degree > _HIGHEST_DEGREE:
            raise TooLarge
        self.charge(len(polynomial) * (2 + degree * _bits(polynomial) / _BITS_IN_A_UNIT))
        # Over the integers, python-flint 0.9 overflows while it sorts factors with large coefficients.
        found = [factor for factor, _ in flint.fmpq_mpoly(polynomial).factor()[1]]
        return sorted((_whole(factor, polynomial) for factor in found), key=len)

    def substituted(self, polynomial: Polynomial, unknown: int, top: Polynomial, bottom: Polynomial) -> Polynomial:
        """The numerator of a polynomial in which an unknown is top / bottom."""
        *lower, total = coefficients(polynomial, unknown)
        power = bottom**0
        for coefficient in reversed(lower):
            power = product(power, bottom)
            total = product(total, top) + product(coefficient, power)
            self.charge(len(total) / 10)
        return total

    def resultant(self, first: Polynomial, second: Polynomial, unknown: int) -> Polynomial:
        """A polynomial without the unknown, which vanishes wherever the two do."""
        m, n = (int(polynomial.degrees()[unknown]) for polynomial in (first, second))
        terms = 1
        for k in (present(first) | present(second)) - {unknown}:
            terms *= n * int(first.degrees()[k]) + m * int(second.degrees()[k]) + 1
        bits = n * _bits(first) + m * _bits(second)
        self.charge(terms * bits * m * n / _RESULTANT_BITS_IN_A_UNIT + terms / 10)
        return first.resultant(second, unknown)
