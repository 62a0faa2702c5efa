"""A model's equations as dy/dt = N v(y), with an N that depends on constants alone.

Each column of N is a process: a reaction, or a term of a rate rule. A term that several rules share is one
process, so conservation laws and pools are found in models written with rate rules too.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from steadystate import deadline
from steadystate.errors import InputError
from steadystate.network.expression import Expression
from steadystate.network.model import Reaction
from steadystate.network.scope import Scope, Value
from steadystate.network.stoichiometry import Rational, rational
from steadystate.network.variation import Variation

_MOST_TERMS = 64  # A product is not multiplied out over a longer sum.


class Adjustable(NamedTuple):
    """A number in a coefficient that is known only once the parameters are: entry `place` of `Processes.numbers`."""

    place: int
    is_stoichiometry: bool  # It is then read as a file means it: 0.1 is 1/10.


# Coefficients are added and multiplied exactly, so that terms which cancel on paper cancel in N.
Coefficient: TypeAlias = "Rational | Adjustable | Operation"


class Operation(NamedTuple):
    operator: str  # "plus", "times" or "divide"
    left: Coefficient
    right: Coefficient


Term: TypeAlias = tuple[Coefficient, tuple[Expression, ...]]  # A constant, and the factors that vary.


@dataclass
class Process:
    name: str
    rate: Value
    column: dict[int, Coefficient] = field(default_factory=dict)
    reaction: int | None = None  # Its place among the model's reactions, if it is the whole of one.
    fast: bool = False


def exact(coefficient: Coefficient, numbers: list[float]) -> Rational:
    """Raises ValueError, OverflowError or ZeroDivisionError if it is not a finite number."""
    if isinstance(coefficient, Adjustable):
        number = numbers[coefficient.place]
        return rational(number) if coefficient.is_stoichiometry else Fraction(number)
    if isinstance(coefficient, Operation):
        return _arithmetic(coefficient.operator, exact(coefficient.left, numbers), exact(coefficient.right, numbers))
    return coefficient


def _arithmetic(operator: str, left: Rational, right: Rational) -> Rational:
    return left + right if operator == "plus" else left * right if operator == "times" else Fraction(left) / right


def _combined(operator: str, left: Coefficient, right: Coefficient) -> Coefficient:
    if isinstance(left, tuple) or isinstance(right, tuple):
        return Operation(operator, left, right)
    return _arithmetic(operator, left, right)


@lru_cache(maxsize=1024)
def _plain_net(made: Expression, used: Expression, factor: Expression) -> Rational | None:
    """None unless all three are finite numbers."""
    if isinstance(made, float) and isinstance(used, float) and isinstance(factor, float):
        return (rational(made) - rational(used)) * rational(factor) if math.isfinite(made + used + factor) else None
    return None


class Processes:
    """`found` has the processes whose rate is not plainly zero. `index` gives each variable its row."""

    def __init__(self, scope: Scope, variation: Variation, index: Mapping[str, int]) -> None:
        self._scope, self._variation, self._index = scope, variation, index
        self.numbers: list[Value] = []
        reactions = enumerate(deadline.paced(scope.model.reactions.values()))
        found = [process for place, reaction in reactions for process in self._of_reaction(place, reaction)]
        self.found = [
            process
            for process in (*found, *self._of_rules())
            if process.column and not (isinstance(process.rate, float) and process.rate == 0)
        ]

    def _constant(self, expression: Expression, *, is_stoichiometry: bool = False) -> "Coefficient | None":
        """None if it varies, or is not finite."""
        if self._variation.of(expression):
            return None
        value = self._scope.evaluate(expression)
        if not isinstance(value, float):
            self.numbers.append(value)
            return Adjustable(len(self.numbers) - 1, is_stoichiometry)
        if not math.isfinite(value):
            return None
        return rational(value) if is_stoichiometry else Fraction(value)

    def _of_reaction(self, place: int, reaction: Reaction) -> Iterator[Process]:
        scope = self._scope
        process = Process(reaction.id, scope.flux(reaction), reaction=place, fast=reaction.fast)
        for key in {**reaction.reactants, **reaction.products}:
            if key not in self._index or key in scope.model.rate_rules:
                continue
            species = scope.model.species[key]
            parts = reaction.products.get(key, 0.0), reaction.reactants.get(key, 0.0), species.conversion_factor or 1.0
            if (plain := _plain_net(*parts)) is not None:  # As nearly all are.
                if plain:
                    process.column[self._index[key]] = plain
                continue
            if any(map(self._variation.of, parts)):
                rate = scope.compute("times", scope.net_coefficient(reaction, species), process.rate)
                yield Process(reaction.id, rate, {self._index[key]: 1}, fast=reaction.fast)
                continue
            made, used, factor = (self._constant(part, is_stoichiometry=True) for part in parts)
            if made is None or used is None or factor is None:
                raise InputError(f"Reaction {reaction.id} has a stoichiometry for {key} that is not a finite number.")
            if net := _combined("times", _combined("plus", made, _combined("times", -1, used)), factor):
                process.column[self._index[key]] = net
        yield process

    def _of_rules(self) -> list[Process]:
        shared: dict[tuple[Expression, ...], Process] = {}
        for name, rule in self._scope.model.rate_rules.items():
            for k, (coefficient, factors) in enumerate(self._terms(rule)):
                # Terms within one rule are not netted against each other, so that its turnover stays gross.
                key = tuple(sorted(factors, key=repr))
                if key in shared and self._index[name] in shared[key].column:
                    key = (*key, ("again", name, float(k)))
                if key not in shared:
                    shared[key] = Process(f"the rate rule for {name}", self._scope.evaluate(("times", 1.0, *factors)))
                shared[key].column[self._index[name]] = coefficient
        for process in shared.values():  # Only now, so that the terms are shared alike whatever their values.
            process.column = {i: coefficient for i, coefficient in process.column.items() if coefficient}
        return list(shared.values())

    def _terms(self, expression: Expression) -> list[Term]:
        """An expression as a sum of products."""
        if not isinstance(expression, tuple) or expression[0] not in ("plus", "minus", "times", "divide"):
            if (constant := self._constant(expression)) is not None:
                return [(constant, ())]
            rule = self._scope.model.assignment_rules.get(expression) if isinstance(expression, str) else None
            return [(1, (expression,))] if rule is None or self._uses_rules(rule) else self._terms(rule)
        operator, *operands = expression
        if operator == "divide":
            divisor = self._constant(operands[1])
            inverse: Term = (_combined("divide", 1, divisor), ()) if divisor else (1, (("divide", 1.0, operands[1]),))
            return _product([self._terms(operands[0]), [inverse]])
        parts = [self._terms(operand) for operand in operands]
        if operator == "times":
            return _product(parts) if math.prod(map(len, parts)) <= _MOST_TERMS else [(1, (expression,))]
        if operator == "minus":
            parts[1] = _product([[(-1, ())], parts[1]])
        terms = [term for part in parts for term in part]
        if any(factors for _, factors in terms):
            return terms
        total: Coefficient = 0
        for coefficient, _ in terms:
            total = _combined("plus", total, coefficient)
        return [(total, ())]

    def _uses_rules(self, expression: Expression) -> bool:
        """Rules built on other rules stay whole: written out, a chain of them can grow exponentially."""
        if isinstance(expression, tuple):
            return any([self._uses_rules(operand) for operand in expression[1:]])  # noqa: C419
        return expression in self._scope.model.assignment_rules and bool(self._variation.of(expression))


def _product(parts: list[list[Term]]) -> list[Term]:
    result = parts[0]
    for part in parts[1:]:
        result = [(_combined("times", a, b), left + right) for a, left in result for b, right in part]
    return result
