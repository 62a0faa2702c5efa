"""The conditions for a steady state as polynomials, with every number read as the decimal that was written.

The formulas are read anew from the model, because compiling them multiplies constants in floating point.
"""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import reduce
from operator import add, mul, sub, truediv
from typing import NamedTuple

from steadystate.arrays import Vector
from steadystate.kinetics.general.equations import Equations
from steadystate.network.expression import NUMERIC
from steadystate.network.model import Model, Reaction, Species
from steadystate.network.scope import InitialScope, RunningScope, Scope, Value
from steadystate.network.stoichiometry import Rational, rational
from steadystate.numerics.rational_functions import Polynomial, RationalFunction, TooLarge, unknowns

_RATIONAL = {"plus": add, "minus": sub, "times": mul, "divide": truediv}
_WRITTEN_DIGITS = 15  # A number that needs more has come out of a calculation, such as a change of units.
_NOT_RATIONAL = math.nan  # The value of a formula that is no ratio of polynomials. Only a factor of 0 gets rid of it.


class NotRational(Exception):
    """A rate is no ratio of polynomials."""


class Polynomials(NamedTuple):
    equations: list[Polynomial]  # In the variables. All vanish at every steady state that has the totals.
    rounded: bool  # Whether a constant, such as exp(1), had to be rounded to a float.


class _Arithmetic:
    """The operators of a formula on rational functions."""

    def __init__(self, like: Polynomial) -> None:
        self._like, self.rounded = like, False

    def exact(self, value: Value) -> RationalFunction:
        if isinstance(value, RationalFunction):
            return value
        if not math.isfinite(value):
            raise NotRational
        if isinstance(value, float):
            self.rounded |= float(f"{value:.{_WRITTEN_DIGITS}g}") != value
            value = Fraction(repr(float(value)))
        return RationalFunction.constant(value, self._like)

    def rounding(self, value: float) -> float:
        self.rounded |= math.isfinite(value) and not value.is_integer()
        return value

    def apply(self, operator: str, *operands: Value) -> Value:
        known = [self.exact(x) if isinstance(x, RationalFunction) or math.isfinite(x) else None for x in operands]
        numbers = [None if x is None else x.number for x in known]
        if operator == "times" and 0 in numbers:
            return 0.0
        if operator == "if" and numbers[0] is not None:
            return operands[1 if numbers[0] else 2]
        if None in known:
            return _NOT_RATIONAL
        try:
            if operator in _RATIONAL:
                return reduce(_RATIONAL[operator], known)
            if operator == "power" and numbers[1] is not None and numbers[1].denominator == 1:
                return self.exact(operands[0]) ** int(numbers[1])
            if None not in numbers:
                return self.rounding(NUMERIC[operator](*[float(x) for x in numbers if x is not None]))
        except (ZeroDivisionError, OverflowError):
            pass
        return _NOT_RATIONAL


class _Exact(Scope):
    """Computes exactly, where another scope would use floats."""

    arithmetic: _Arithmetic

    def compute(self, operator: str, *operands: Value) -> Value:
        return self.arithmetic.apply(operator, *operands)

    def net_coefficient(self, reaction: Reaction, species: Species) -> Value:
        made, used = (side.get(species.id, 0.0) for side in (reaction.products, reaction.reactants))
        if isinstance(made, float) and isinstance(used, float):
            return self.compute("times", rational(made) - rational(used), self.conversion_factor(species))
        return super().net_coefficient(reaction, species)


class _Initial(_Exact, InitialScope):
    pass


class _Running(_Exact, RunningScope):
    pass


class _Constants:
    """The initial values, and the inputs at their limits."""

    def __init__(self, model: Model, initial: Scope, inputs: Mapping[str, float]) -> None:
        self.model, self._initial, self._inputs = model, initial, inputs

    def value(self, name: str) -> Value:
        return self._inputs[name] if name in self._inputs else self._initial.value(name)

    def amount(self, species: Species) -> Value:
        return self._initial.amount(species)

    def concentration(self, species: Species) -> Value:
        return self._initial.concentration(species)


def polynomials(equations: Equations, settings: Vector) -> Polynomials | None:
    """None unless every rate is a ratio of polynomials of a moderate size."""
    try:
        reading = _Reading(equations, settings)
        return Polynomials([condition.top for condition in reading.conditions()], reading.arithmetic.rounded)
    except (NotRational, TooLarge):
        return None


class _Reading:
    def __init__(self, equations: Equations, settings: Vector) -> None:
        self._equations, system = equations, equations.system
        self._y = [RationalFunction(x, x**0) for x in unknowns(len(system.variables))]
        self.arithmetic = arithmetic = _Arithmetic(self._y[0].top)
        self._initial = _Initial(system.model, given=dict(zip(system.settings, settings.tolist())))
        inputs = dict(zip(system.inputs, map(arithmetic.rounding, equations.constants.tolist())))
        constants = _Constants(system.slots.model, self._initial, inputs)
        self._scope = _Running(constants, dict(zip(system.variables, self._y)))
        self._initial.arithmetic = self._scope.arithmetic = arithmetic

    def conditions(self) -> Iterator[RationalFunction]:
        """Fast reactions are at rest among themselves, and the slow ones balance within the pools that those join."""
        slow, fast = self._changes(fast=False), self._changes(fast=True)
        yield from self._totals(list(map(add, slow, fast)))
        yield from fast
        yield from (self.arithmetic.exact(self._scope.evaluate(rule)) for rule in self._scope.model.algebraic_equations)
        projection = self._equations.structure.projection
        for i in range(len(slow)):
            if i not in projection:
                yield slow[i] - self._sum({pivot: along.get(i, 0) for pivot, along in projection.items()}, slow)

    def _sum(self, weights: Mapping[int, Rational], terms: list[RationalFunction]) -> RationalFunction:
        exact = self.arithmetic.exact
        return sum((exact(weight) * terms[i] for i, weight in weights.items()), exact(0))

    def _changes(self, *, fast: bool) -> list[RationalFunction]:
        """dy/dt, by the fast reactions or by all else."""
        scope, model, found = self._scope, self._scope.model, []
        for i, name in enumerate(self._equations.variables):
            if i in self._equations.frozen:
                terms = []
            elif name in model.rate_rules:
                terms = [] if fast else [scope.evaluate(model.rate_rules[name])]
            else:
                terms = [
                    scope.compute("times", scope.net_coefficient(reaction, model.species[name]), scope.flux(reaction))
                    for reaction in model.reactions.values()
                    if reaction.fast == fast and (name in reaction.reactants or name in reaction.products)
                ]
            found.append(self.arithmetic.exact(scope.compute("plus", 0.0, *terms)))
        return found

    def _totals(self, changes: list[RationalFunction]) -> Iterator[RationalFunction]:
        """A law that was found among floats is used only if it holds for the decimals too."""
        initial, model = self._initial, self._initial.model
        start = [
            self.arithmetic.exact(
                initial.value(name) if name in model.rate_rules else initial.amount(model.species[name])
            )
            for name in self._equations.variables
        ]
        for law in self._equations.stoichiometry.moieties:
            unit = min(map(abs, law.values()))
            for weights in law, {i: rational(value / unit) for i, value in law.items()}:
                if self._sum(weights, changes).number == 0:
                    yield self._sum(weights, self._y) - self._sum(weights, start)
                    break
