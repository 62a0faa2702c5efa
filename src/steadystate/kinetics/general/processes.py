"""A model's equations as dy/dt = N v(y), with a constant N.

Each column of N is a process: a reaction, or a term of a rate rule. A term that several rules share is one
process, so conservation laws and pools are found in models written with rate rules too.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from steadystate.errors import InputError
from steadystate.network.expression import Expression
from steadystate.network.scope import Scope, Value
from steadystate.network.stoichiometry import Rational, rational

_MOST_TERMS = 64  # A product is not multiplied out over a longer sum.

Term = tuple[Fraction, tuple[Expression, ...]]  # A constant, and the factors that vary.


@dataclass
class Process:
    name: str
    rate: Value
    column: dict[int, Rational] = field(default_factory=dict)


def processes(scope: Scope, index: Mapping[str, int]) -> list[Process]:
    """The processes whose rate is not plainly zero. `index` gives each variable its row."""
    found = [*_reactions(scope, index), *_rule_terms(scope, index)]
    return [
        process for process in found if process.column and not (isinstance(process.rate, float) and process.rate == 0)
    ]


def _reactions(scope: Scope, index: Mapping[str, int]) -> Iterator[Process]:
    model = scope.model
    for name, reaction in model.reactions.items():
        process = Process(name, scope.flux(reaction))
        for key in {**reaction.reactants, **reaction.products}:
            if key not in index or key in model.rate_rules:
                continue
            species = model.species[key]
            made, used = (scope.evaluate(side.get(key, 0.0)) for side in (reaction.products, reaction.reactants))
            factor = scope.conversion_factor(species)
            if not all(isinstance(value, float) for value in (made, used, factor)):
                rate = scope.compute("times", scope.net_coefficient(reaction, species), process.rate)
                yield Process(name, rate, {index[key]: 1})
            elif not math.isfinite(made + used + factor):
                raise InputError(f"Reaction {name} has a stoichiometry for {key} that is not a finite number.")
            elif net := (rational(made) - rational(used)) * rational(factor):
                process.column[index[key]] = net
        yield process


def _rule_terms(scope: Scope, index: Mapping[str, int]) -> Iterator[Process]:
    shared: dict[tuple[Expression, ...], Process] = {}
    for name, rule in scope.model.rate_rules.items():
        for k, (coefficient, factors) in enumerate(_terms(rule, scope)):
            # Terms within one rule are not netted against each other, so that its turnover stays gross.
            key = tuple(sorted(factors, key=repr))
            if key in shared and index[name] in shared[key].column:
                key = (*key, ("again", name, float(k)))
            if key not in shared:
                shared[key] = Process(f"the rate rule for {name}", scope.evaluate(("times", 1.0, *factors)))
            if coefficient:
                shared[key].column[index[name]] = coefficient
    for process in shared.values():
        # The constants move into the rate, which then has the size of the term itself.
        if size := max((abs(Fraction(value)) for value in process.column.values()), default=0):
            column: dict[int, Rational] = {i: Fraction(value) / size for i, value in process.column.items()}
            yield Process(process.name, scope.compute("times", float(size), process.rate), column)


def _constant(expression: Expression, scope: Scope) -> Fraction | None:
    value = scope.evaluate(expression)
    return Fraction(value) if isinstance(value, float) and math.isfinite(value) else None


def _terms(expression: Expression, scope: Scope) -> list[Term]:
    """An expression as a sum of products. Constants multiply exactly, so equal terms stay equal."""
    if not isinstance(expression, tuple) or expression[0] not in ("plus", "minus", "times", "divide"):
        if (constant := _constant(expression, scope)) is not None:
            return [(constant, ())]
        rule = scope.model.assignment_rules.get(expression) if isinstance(expression, str) else None
        if rule is not None and not _uses_rules(rule, scope):
            return _terms(rule, scope)
        return [(Fraction(1), (expression,))]
    operator, *operands = expression
    if operator == "divide":
        divisor = _constant(operands[1], scope)
        reciprocal: Term = (1 / divisor, ()) if divisor else (Fraction(1), (("divide", 1.0, operands[1]),))
        return _product([_terms(operands[0], scope), [reciprocal]])
    parts = [_terms(operand, scope) for operand in operands]
    if operator == "times":
        return _product(parts) if math.prod(map(len, parts)) <= _MOST_TERMS else [(Fraction(1), (expression,))]
    if operator == "minus":
        parts[1] = [(-coefficient, factors) for coefficient, factors in parts[1]]
    terms = [term for part in parts for term in part]
    return terms if any(factors for _, factors in terms) else [(sum((value for value, _ in terms), Fraction(0)), ())]


def _uses_rules(expression: Expression, scope: Scope) -> bool:
    """Rules built on other rules stay whole: written out, a chain of them can grow exponentially."""
    if isinstance(expression, tuple):
        return any([_uses_rules(operand, scope) for operand in expression[1:]])  # noqa: C419
    return expression in scope.model.assignment_rules and _constant(expression, scope) is None


def _product(parts: list[list[Term]]) -> list[Term]:
    result: list[Term] = [(Fraction(1), ())]
    for part in parts:
        result = [(a * b, left + right) for a, left in result for b, right in part]
    return result
