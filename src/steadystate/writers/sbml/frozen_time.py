"""Taking time and delays out of an SBML document, so that its steady state is one from the start."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import libsbml

from steadystate.errors import OutputError
from steadystate.network.expression import Expression, operators
from steadystate.network.model import Model
from steadystate.network.scope import InitialScope
from steadystate.network.written_laws import with_written_laws
from steadystate.results.steady import Result

# The later, the nearer an input is to its limit. But tⁿ/(1 + tⁿ) overflows to NaN if it is too late.
_LATE_TIMES = (1e100, 1e30, 1e15, 1e9, 1e6, 1e3)


def freeze_time(sbml: Any, result: Result) -> None:
    time = result.model.time if result.provenance["options"].get("at_time") is not None else _late_time(result)
    for element in _with_formulas(sbml):
        element.setMath(_frozen(element.getMath().deepCopy(), time))


def _late_time(result: Result) -> float:
    """Choose the time at which to freeze. Where time was left to run, the steady state is that of its limit."""
    model = with_written_laws(result.model)
    rates = [*(reaction.law or 0.0 for reaction in model.reactions.values()), *model.rate_rules.values()]
    if "time" not in operators(*rates, *model.assignment_rules.values()):
        return _LATE_TIMES[0]
    symbols = {
        item.id: item.amount if model.species[item.id].symbol_is_amount else item.concentration
        for item in result.species
    }
    state = {
        name: value
        for name, value in {**symbols, **result.values}.items()
        if name not in model.assignment_rules and has_value(value)
    }
    for time in _LATE_TIMES:
        scope = InitialScope(_rules_at(model, time), given=state)
        if all(math.isfinite(scope.evaluate(_at(rate, time))) for rate in rates):
            return time
    raise OutputError("The model's rates overflow at late times, so it cannot be written: use --at-time T.")


def has_value(value: float | None) -> bool:
    return value is not None and math.isfinite(value)


def _rules_at(model: Model, time: float) -> Model:
    return replace(model, assignment_rules={name: _at(rule, time) for name, rule in model.assignment_rules.items()})


def _at(expression: Expression, time: float) -> Expression:
    if not isinstance(expression, tuple):
        return expression
    return time if expression[0] == "time" else (expression[0], *[_at(operand, time) for operand in expression[1:]])


def _with_formulas(sbml: Any) -> Iterator[Any]:
    elements = [*sbml.getListOfRules(), *sbml.getListOfFunctionDefinitions()]
    for reaction in sbml.getListOfReactions():
        references = [*reaction.getListOfReactants(), *reaction.getListOfProducts()]
        elements += [reaction.getKineticLaw(), *(reference.getStoichiometryMath() for reference in references)]
    return (element for element in elements if element is not None and element.isSetMath())


def _frozen(node: Any, time: float) -> Any:
    """The formula with time at its frozen value, and without delays."""
    while node.getType() == libsbml.AST_FUNCTION_DELAY:
        node = node.getChild(0).deepCopy()
    if node.getType() == libsbml.AST_NAME_TIME:
        node = libsbml.ASTNode(libsbml.AST_REAL)
        node.setValue(time)
    for k in range(node.getNumChildren()):
        child = node.getChild(k)
        if (frozen := _frozen(child, time)) is not child:
            node.replaceChild(k, frozen)
    return node
