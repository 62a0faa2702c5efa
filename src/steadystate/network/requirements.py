"""Conditions that a state must meet: the model's own `constraint`s, and those of `--require`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from steadystate.errors import InputError
from steadystate.network.expression import COMPARISONS, Expression, identifiers, operators, substitute
from steadystate.network.identifiers import Names
from steadystate.network.model import Model
from steadystate.network.scope import InitialScope, Value

_EQUAL = 1e-9  # The two sides of a comparison are equal if they agree as closely as a state is known.
_CONDITIONS = {*COMPARISONS, "and", "or"}


def _known(model: Model) -> list[str]:
    return [*model.species, *model.parameters, *model.compartments, *model.reactions]


def with_requirements(model: Model, formulas: Mapping[str, Expression]) -> Model:
    """Add conditions, each under its text. Their identifiers are as the user spelled them."""
    names, added = Names(_known(model), "species, value or reaction"), {}
    for text, formula in formulas.items():
        if not (isinstance(formula, tuple) and formula[0] in _CONDITIONS):
            raise InputError(f'--require takes a condition, such as "X <= 1", not {text!r}.')
        added[text] = substitute(formula, {name: names.resolve(name, "--require") for name in identifiers(formula)})
    return replace(model, requirements={**model.requirements, **added})


def can_be_checked(model: Model, formula: Expression) -> bool:
    """Whether a condition is about the state alone, and names only what the model has."""
    return not operators(formula) & {"time", "delay", "rateOf"} and identifiers(formula) <= set(_known(model))


class _AtState(InitialScope):
    def compute(self, operator: str, *operands: Value) -> Value:
        if operator in COMPARISONS and math.isclose(*operands, rel_tol=_EQUAL):
            operands = 0.0, 0.0
        return super().compute(operator, *operands)


def broken(
    model: Model,
    amounts: Sequence[float],
    concentrations: Sequence[float],
    fluxes: Sequence[float],
    others: Mapping[str, float],
    settings: Mapping[str, float] | None = None,
) -> list[str]:
    """Name the requirements that a state breaks. One about a value that piles up, and so has none, is not broken."""
    species = zip(model.species.values(), amounts, concentrations)
    values = {**(settings or {}), **dict(zip(model.reactions, fluxes)), **others}
    values |= {item.id: amount if item.symbol_is_amount else concentration for item, amount, concentration in species}
    scope = _AtState(model, given=values)
    return [
        text
        for text, formula in model.requirements.items()
        if can_be_checked(model, formula)
        and not any(math.isnan(scope.value(name)) for name in identifiers(formula))
        and not scope.evaluate(formula)
    ]
