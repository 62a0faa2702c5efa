"""Just enough polynomial arithmetic to tell whether a kinetic law is mass action."""

import math
from collections.abc import Sequence
from typing import TypeAlias

Monomial: TypeAlias = tuple[tuple[int, float], ...]  # (species, exponent), sorted.
Polynomial: TypeAlias = dict[Monomial, float]

_MOST_TERMS = 16


class NotPolynomial(Exception):
    """The formula is no short polynomial in the concentrations."""


def polynomial(value: Polynomial | float) -> Polynomial:
    return value if isinstance(value, dict) else {(): value} if value else {}


def apply(operator: str, operands: Sequence[Polynomial | float]) -> Polynomial | float:
    if operator == "times":
        return _product(operands)
    if operator == "plus":
        return _sum(operands)
    first, last = operands[0], operands[-1]
    if operator == "minus":
        return _sum([first, _product([-1.0, last])])
    if operator == "divide" and isinstance(last, float) and last:
        return {monomial: value / last for monomial, value in polynomial(first).items()}
    if operator == "power" and isinstance(first, dict) and isinstance(last, float) and len(first) == 1 and last >= 0:
        ((monomial, value),) = first.items()
        if value > 0 and abs(last * math.log(value)) < 700:
            return {tuple((i, order * last) for i, order in monomial if last): value**last}
    if operator == "if" and isinstance(first, float):
        return operands[1] if first else last
    raise NotPolynomial


def _sum(terms: Sequence[Polynomial | float]) -> Polynomial:
    total: Polynomial = {}
    for term in terms:
        for monomial, value in polynomial(term).items():
            total[monomial] = total.get(monomial, 0.0) + value
    if len(total) > _MOST_TERMS:
        raise NotPolynomial
    return {monomial: value for monomial, value in total.items() if value}


def _product(factors: Sequence[Polynomial | float]) -> Polynomial:
    result = polynomial(math.prod([factor for factor in factors if isinstance(factor, float)], start=1.0))
    for factor in factors:
        if not isinstance(factor, dict):
            continue
        if len(result) == 1 == len(factor):
            ((a, x),), ((b, y),) = result.items(), factor.items()
            result = {_merge(a, b): x * y}
        else:
            terms = [{_merge(a, b): x * y} for a, x in result.items() for b, y in factor.items()]
            result = _sum(terms)
    return result


def _merge(first: Monomial, second: Monomial) -> Monomial:
    if not first:
        return second
    orders = dict(first)
    for i, order in second:
        orders[i] = orders.get(i, 0.0) + order
    return tuple(sorted(orders.items()))
