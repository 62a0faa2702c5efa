"""The conventions of constraint-based SBML: flux bounds, COBRA's placeholder laws, and its boundary species."""

import math
import re
from dataclasses import replace
from functools import cache, partial

from steadystate.errors import InputError
from steadystate.network.model import Model, Reaction, Species
from steadystate.network.scope import InitialScope
from steadystate.readers.sbml.content import CALL, Content, Syntax

_COBRA_PARAMETERS = {"FLUX_VALUE", "LOWER_BOUND", "UPPER_BOUND", "OBJECTIVE_COEFFICIENT", "REDUCED_COST"}
_EXCHANGE = re.compile(r"(R_)?(EX|DM|SK|sink)_", re.IGNORECASE)
_LOWER, _UPPER = 0, 1
_SIDES_OF_OPERATION = {
    "greaterEqual": [_LOWER],
    "greater": [_LOWER],
    "lessEqual": [_UPPER],
    "less": [_UPPER],
    "equal": [_LOWER, _UPPER],
}


def is_placeholder(node: Syntax) -> bool:
    """Whether a law is only one of COBRA's parameters, or a list of them, which reads as a call of the first."""
    if not isinstance(node, tuple):
        return node in _COBRA_PARAMETERS
    operator, spelling, operands = node
    return operator == CALL and spelling in _COBRA_PARAMETERS and all(map(is_placeholder, operands))


def mark_boundary(species: list[Species], reactions: list[Reaction], level: int) -> list[Species]:
    """Old COBRA files mark boundary species only by the suffix `_b`, which elsewhere means beta or a compartment."""
    uses: dict[str, list[Reaction]] = {item.id: [] for item in species if item.id.endswith("_b")}
    for reaction in reactions if uses else ():
        for name in uses.keys() & {*reaction.reactants, *reaction.products}:
            uses[name].append(reaction)
    inner_compartments = {
        item.compartment
        for item in species
        for reaction in uses.get(item.id, ())
        if len(reaction.reactants) > 1 or len(reaction.products) > 1
    }
    return [
        replace(item, held=True)
        if item.id in uses and item.compartment not in inner_compartments and _is_outside(item, uses[item.id], level)
        else item
        for item in species
    ]


def _is_outside(species: Species, reactions: list[Reaction], level: int) -> bool:
    if not all(reaction.reactants and reaction.products for reaction in reactions):
        return False  # It is itself taken up or given off, so it is inside.
    if level < 3:
        return True
    # Level 3 has to state each boundaryCondition. Only a file that was converted from COBRA's style is overruled.
    return len(reactions) == 1 and (species.id.startswith("M_") or bool(_EXCHANGE.match(reactions[0].id)))


def with_bounds(sbml: Content, model: Model) -> dict[str, Reaction]:
    """The model's reactions."""
    bounds = _bounds(sbml, model)
    return {
        name: replace(reaction, bounds=bounds[name]) if name in bounds else reaction
        for name, reaction in model.reactions.items()
    }


def _bounds(sbml: Content, model: Model) -> dict[str, tuple[float, float]]:
    """For each reaction that has a bound, both. One that is not given is infinite."""
    bounds: dict[str, list[float]] = {}

    def tighten(reaction: str, side: int, value: float) -> None:
        if not math.isnan(value):
            pair = bounds.setdefault(reaction, [-math.inf, math.inf])
            pair[side] = max(pair[side], value) if side == _LOWER else min(pair[side], value)

    for bound in sbml.flux_bounds:
        for side in _SIDES_OF_OPERATION.get(bound.operation, ()):
            tighten(bound.reaction, side, bound.value)
    value_of = cache(partial(_value, InitialScope(model)))
    for reaction in sbml.reactions:
        for side, parameter in enumerate(reaction.bounds):
            if parameter:
                tighten(reaction.id, side, value_of(parameter))
        if reaction.parameters and reaction.id not in bounds and model.reactions[reaction.id].law is None:
            local = dict(reversed(reaction.parameters))  # Of two with one name, the first counts.
            for side, identifier in (_LOWER, "LOWER_BOUND"), (_UPPER, "UPPER_BOUND"):
                if (value := local.get(identifier)) is not None:
                    tighten(reaction.id, side, value)
    return {name: (lower, upper) for name, (lower, upper) in bounds.items()}


def _value(scope: InitialScope, parameter: str) -> float:
    """NaN where there is none. A bound enters no equation, so one without a value is no error."""
    try:
        return float(scope.value(parameter))
    except InputError:
        return math.nan
