"""Splitting a system into cases, and eliminating from each the unknowns that enter linearly.

Every step keeps all zeros whose unknowns have the signs that are asked for: each lies in one of the cases.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from steadystate.numerics.polynomials.algebra import Algebra, Signs, coefficients, present
from steadystate.numerics.rational_functions import Polynomial

# With this many unknowns left, resultants do better than dividing by what may be zero. With two, the division leaves
# one, and whether the divisor vanishes is then decided exactly.
_FOR_RESULTANTS = 3


class Solved(NamedTuple):
    """An unknown as top / bottom, in those that were left at the time. `bottom` is not zero."""

    unknown: int
    top: Polynomial
    bottom: Polynomial


class Case(NamedTuple):
    signs: Signs
    left: frozenset[int]  # The unknowns that are not solved for.
    pending: tuple[Polynomial, ...]  # Equations that are still to be factorised.
    equations: tuple[Polynomial, ...] = ()  # Irreducible ones.
    nonzero: tuple[Polynomial, ...] = ()  # Irreducible polynomials that do not vanish in this case.
    solved: tuple[Solved, ...] = ()


class _Pivot(NamedTuple):
    rank: tuple[int, float]  # The lowest is taken.
    solved: Solved


class Splitter:
    """With `keeping_signs`, an unknown that is a ratio of positive terms goes first, whatever the others would cost."""

    def __init__(self, algebra: Algebra, *, keeping_signs: bool) -> None:
        self._algebra, self._keeping_signs = algebra, keeping_signs

    def cases(self, whole: Case) -> Iterator[Case]:
        """The cases in which nothing more can be split or eliminated."""
        stack = [whole]
        while stack:
            case = stack.pop()
            if (parts := self._factorised(case) if case.pending else self._reduced(case)) is None:
                yield case
            else:
                stack += filter(None, parts)

    def _factorised(self, case: Case) -> list[Case | None]:
        """Take the shortest pending equation. Either its first factor vanishes, or else one of the others."""
        equation, *others = sorted(case.pending, key=len)
        case = case._replace(pending=tuple(others))
        if equation.is_zero():
            return [case]
        factors = [f for f in self._algebra.factors(equation) if f not in case.nonzero and not case.signs.never_zero(f)]
        if any(factor in case.equations for factor in factors):
            return [case]
        return [
            self._without_zeros(case._replace(equations=(*case.equations, factor)), factors[:k])
            for k, factor in enumerate(factors)
        ]

    def _reduced(self, case: Case) -> list[Case | None] | None:
        """Split on a sum of terms of one sign, or else eliminate an unknown. None if neither can be done."""
        signs = case.signs
        for equation in filter(signs.weak, case.equations):
            if signs.never_zero(equation):
                return []
            if undecided := present(equation) - signs.positive - signs.signed:
                return self._zero_or_positive(case, min(undecided), equation)
        if (pivot := min(self._pivots(case), key=lambda pivot: pivot.rank, default=None)) is None:
            return None
        _, top, bottom = pivot.solved
        if signs.never_zero(bottom):
            return [self._eliminated(case, pivot.solved)]
        if signs.weak(bottom) and (undecided := present(bottom) - signs.positive - signs.signed):
            return self._zero_or_positive(case, min(undecided), bottom)
        equation = bottom * bottom.context().gen(pivot.solved.unknown) - top
        others = tuple(other for other in case.equations if other != equation)
        divisible = self._without_zeros(case, self._algebra.factors(bottom))
        return [
            case._replace(equations=others, pending=(bottom, top)),
            divisible and self._eliminated(divisible, pivot.solved),
        ]

    def _zero_or_positive(self, case: Case, unknown: int, like: Polynomial) -> list[Case | None]:
        return [
            self._eliminated(case, Solved(unknown, like * 0, like**0)),
            self._without_zeros(case, [like.context().gen(unknown)]),
        ]

    def _pivots(self, case: Case) -> Iterator[_Pivot]:
        degrees = [list(map(int, equation.degrees())) for equation in case.equations]
        for equation, own in zip(case.equations, degrees):
            linear = [k for k in sorted(case.left) if own[k] == 1]
            self._algebra.charge(len(linear) * (3 + len(equation) / 10))
            for unknown in linear:
                rest, slope = coefficients(equation, unknown)
                sign = case.signs.weak(slope)
                if not sign and 2 < len(case.left) <= _FOR_RESULTANTS:
                    continue
                keeps_signs = rest.is_zero() or sign * case.signs.weak(rest) < 0
                kind = 2 if not sign else int(self._keeping_signs and not keeps_signs)
                size = max(len(rest), len(slope))
                growth = sum(
                    len(other) * (size ** min(theirs[unknown], 8) - 1) + theirs[unknown] * int(equation.total_degree())
                    for other, theirs in zip(case.equations, degrees)
                    if theirs[unknown] and other is not equation
                )
                yield _Pivot((kind, growth), Solved(unknown, -rest, slope))

    def _without_zeros(self, case: Case, factors: Iterable[Polynomial]) -> Case | None:
        """The part of a case in which none of some irreducible polynomials vanishes. None if there is no such part."""
        signs, nonzero = case.signs, list(case.nonzero)
        for factor in factors:
            if factor in case.equations:
                return None
            if len(factor) == 1 and not present(factor) & signs.signed:
                signs = signs._replace(positive=signs.positive | present(factor))
            elif not (factor in nonzero or signs.never_zero(factor)):
                nonzero.append(factor)
        return case._replace(signs=signs, nonzero=tuple(nonzero))

    def _eliminated(self, case: Case, solved: Solved) -> Case | None:
        unknown, top, bottom = solved
        signs, algebra = case.signs, self._algebra
        if unknown not in signs.signed and signs.weak(top) * signs.weak(bottom) < 0 and signs.never_zero(top):
            return None

        def parted(polynomials: Iterable[Polynomial]) -> tuple[tuple[Polynomial, ...], tuple[Polynomial, ...]]:
            kept = tuple(p for p in polynomials if not p.degrees()[unknown])
            return kept, tuple(algebra.substituted(p, *solved) for p in polynomials if p.degrees()[unknown])

        equations, pending = parted(case.equations)
        nonzero, changed = parted(case.nonzero)
        changed += (top,) * (unknown in signs.positive)
        if any(polynomial.is_zero() for polynomial in changed):
            return None
        reduced = Case(signs, case.left - {unknown}, pending, equations, nonzero, (*case.solved, solved))
        return self._without_zeros(reduced, [factor for p in changed for factor in algebra.factors(p)])
