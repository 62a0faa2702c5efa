"""A list of points that is proven to hold every real zero of a system with given signs.

1. `cases.py` splits the system, and eliminates what enters linearly.
2. For each unknown that is left, resultants give polynomials in it alone, one of which vanishes at every zero.
3. FLINT encloses their real roots in balls. Every zero is a combination of these.
4. A combination is dropped only if ball arithmetic shows that an equation fails or a sign is wrong.

What is left meets the equations to far more digits than a float has. Multiple zeros need no special care.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

import flint

from steadystate.numerics.polynomials.algebra import Algebra, Signs, coefficients, present
from steadystate.numerics.polynomials.cases import Case, Splitter
from steadystate.numerics.rational_functions import Polynomial, TooLarge

Ball: TypeAlias = Any  # A `flint.arb`.
Point: TypeAlias = tuple[float, ...]

_MOST_UNKNOWNS = 8  # That are left for resultants. More than four get through only if they are loosely coupled.
_PRECISIONS = (256, 2048, 8192)  # In bits. The next is used where a value is not yet known as well as a float.
_FLOAT_BITS, _SMALLEST_FLOAT = 60, 5e-324
_NEARLY_REAL = 1e-5  # Rounding of 1e-16 in a coefficient parts a double root by 1e-8, and a triple one by 5e-6.


class Undecided(Exception):
    """The zeros may form a continuum, or could not be told from points at which a divisor vanishes."""


def real_zeros(
    equations: Sequence[Polynomial],
    signed: frozenset[int],
    budget: float,
    check: Callable[[], None] = lambda: None,
    *,
    rounded: bool = False,
) -> list[Point] | None:
    """All zeros in which only the `signed` unknowns are negative, or None if they cannot be listed within the budget.

    If the coefficients are `rounded`, there is no answer either where rounding may have made real zeros complex.
    """
    whole = Case(Signs(signed), frozenset(range(equations[0].context().nvars())), tuple(equations))
    for keeping_signs in True, False:
        algebra = Algebra(budget / 2, check)
        with suppress(TooLarge, Undecided):
            cases = Splitter(algebra, keeping_signs=keeping_signs).cases(whole)
            return sorted({point for case in cases for point in _Count(case, algebra, rounded).points()})
    return None


class _Count:
    """The zeros of one case."""

    def __init__(self, case: Case, algebra: Algebra, rounded: bool) -> None:
        self._case, self._algebra, self._rounded = case, algebra, rounded

    def points(self) -> list[Point]:
        if len(self._case.left) > _MOST_UNKNOWNS:
            raise TooLarge
        eliminants = {k: _distinct(self._eliminants(self._case.equations, k)) for k in sorted(self._case.left)}
        for precision in _PRECISIONS:
            with flint.ctx.workprec(precision):
                roots = {k: [x for p in found for x in self._roots(p, k)] for k, found in eliminants.items()}
                points = [point for part in self._combined(roots, {}) if (point := self._completed(part)) is not None]
                if all(_is_sharp(value) for point in points for value in point):
                    return [tuple(map(_as_float, point)) for point in points]
        raise Undecided

    def _eliminants(self, equations: Sequence[Polynomial], kept: int) -> Iterator[Polynomial]:
        """Polynomials in one unknown, of which one vanishes at each zero of some irreducible equations."""
        if alone := [equation for equation in equations if present(equation) == {kept}]:
            yield from alone if len(alone) == 1 else ()  # Two irreducible ones share no root.
            return
        if not (others := set().union(*map(present, equations)) - {kept}):
            raise Undecided

        def holding(k: int) -> list[Polynomial]:
            return sorted((p for p in equations if p.degrees()[k]), key=lambda p: (p.degrees()[k], len(p)))

        unknown = min(sorted(others), key=lambda k: [len(holding(k)), *(p.degrees()[k] for p in holding(k))])
        pivot, *rest = holding(unknown)
        choices = [
            [f for f in self._algebra.factors(resultant) if not self._is_excluded(f)]
            for resultant in (self._algebra.resultant(pivot, other, unknown) for other in rest)
        ]
        without = [equation for equation in equations if not equation.degrees()[unknown]]
        for factors in itertools.product(*choices):
            self._algebra.charge(0)
            yield from self._eliminants(_distinct([*without, *factors]), kept)

    def _is_excluded(self, factor: Polynomial) -> bool:
        return factor in self._case.nonzero or self._case.signs.never_zero(factor)

    def _roots(self, polynomial: Polynomial, unknown: int) -> list[Ball]:
        plain = flint.fmpz_poly([sum(part.coeffs()) for part in coefficients(polynomial, unknown)])
        self._algebra.charge(plain.degree() ** 2 * (1 + plain.degree() / 100) * math.sqrt(flint.ctx.prec / 256))
        roots = [root for root, _ in plain.complex_roots()]  # A real one has an imaginary part of exactly zero.
        roots = [root for root in roots if unknown in self._case.signs.signed or not root.real < 0]
        if self._rounded and any(0 < abs(root.imag) < _NEARLY_REAL * abs(root.real) for root in roots):
            raise Undecided
        return [root.real for root in roots if root.imag.is_zero()]

    def _combined(self, roots: dict[int, list[Ball]], chosen: dict[int, Ball]) -> Iterator[dict[int, Ball]]:
        """The combinations of roots at which no equation is shown to fail."""
        if (unknown := next((k for k in roots if k not in chosen), None)) is None:
            yield chosen
            return
        known = {*chosen, unknown}
        decided = [p for p in self._case.equations if unknown in present(p) and present(p) <= known]
        for root in roots[unknown]:
            values = chosen | {unknown: root}
            if all(self._value(equation, values).contains(0) for equation in decided):
                yield from self._combined(roots, values)

    def _completed(self, values: dict[int, Ball]) -> list[Ball] | None:
        """With the unknowns that were eliminated. None if the point is shown to be no part of the case."""
        values, signs = dict(values), self._case.signs
        for unknown, top, bottom in reversed(self._case.solved):
            if (divisor := self._value(bottom, values)).is_zero():
                return None
            values[unknown] = self._value(top, values) / divisor
            if unknown not in signs.signed and values[unknown] < 0:
                return None
        return [values[k] for k in sorted(values)]

    def _value(self, polynomial: Polynomial, values: dict[int, Ball]) -> Ball:
        self._algebra.charge(len(polynomial) / 2)
        total, unknowns = flint.arb(0), present(polynomial)
        for powers, coefficient in polynomial.terms():
            # A ball about zero has no power in FLINT's sense, but it has products.
            total += math.prod((values[k] for k in unknowns for _ in range(powers[k])), start=flint.arb(coefficient))
        return total


def _distinct(polynomials: Any) -> list[Polynomial]:
    found: list[Polynomial] = []
    for polynomial in polynomials:
        found += [] if polynomial in found else [polynomial]
    return found


def _is_sharp(value: Ball) -> bool:
    return bool(value.is_finite() and (value.rel_accuracy_bits() > _FLOAT_BITS or abs(value) < _SMALLEST_FLOAT))


def _as_float(value: Ball) -> float:
    if value.contains(0):
        return 0.0
    if not 0 < abs(number := float(value)) < math.inf:
        raise Undecided
    return number
