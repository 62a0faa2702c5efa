"""The conventions of constraint-based SBML: flux bounds, COBRA's placeholder laws, and its boundary species."""

import math
import re
from dataclasses import replace
from functools import cache, partial
from typing import Any

import libsbml

from steadystate.errors import InputError
from steadystate.network.model import Model, Reaction, Species
from steadystate.network.scope import InitialScope
from steadystate.readers.sbml.lists import items, local_parameters

_COBRA_PARAMETERS = {"FLUX_VALUE", "LOWER_BOUND", "UPPER_BOUND", "OBJECTIVE_COEFFICIENT", "REDUCED_COST"}
_EXCHANGE = re.compile(r"(R_)?(EX|DM|SK|sink)_", re.IGNORECASE)
_LOWER, _UPPER = 0, 1
_SIDE_OF_PARAMETER = {"LOWER_BOUND": _LOWER, "UPPER_BOUND": _UPPER}
_SIDES_OF_OPERATION = {
    "greaterEqual": [_LOWER],
    "greater": [_LOWER],
    "lessEqual": [_UPPER],
    "less": [_UPPER],
    "equal": [_LOWER, _UPPER],
}


def is_placeholder(node: Any) -> bool:
    """Whether a law is only one of COBRA's parameters, or a list of them, which reads as a call of the first."""
    if node.getType() not in (libsbml.AST_NAME, libsbml.AST_FUNCTION) or node.getName() not in _COBRA_PARAMETERS:
        return False
    return all(is_placeholder(node.getChild(k)) for k in range(node.getNumChildren()))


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


def with_bounds(sbml: Any, model: Model) -> dict[str, Reaction]:
    """The model's reactions, with the flux bounds that the libsbml model `sbml` gives them."""
    bounds = _bounds(sbml, model)
    return {
        name: replace(reaction, bounds=bounds[name]) if name in bounds else reaction
        for name, reaction in model.reactions.items()
    }


def _bounds(sbml: Any, model: Model) -> dict[str, tuple[float, float]]:
    """For each reaction that has a bound, both. One that is not given is infinite."""
    bounds: dict[str, list[float]] = {}

    def tighten(reaction: str, side: int, value: float) -> None:
        if not math.isnan(value):
            pair = bounds.setdefault(reaction, [-math.inf, math.inf])
            pair[side] = max(pair[side], value) if side == _LOWER else min(pair[side], value)

    fbc = sbml.getPlugin("fbc")
    version = 0 if fbc is None else fbc.getPackageVersion()
    for bound in items(fbc.getListOfFluxBounds()) if version == 1 else ():
        for side in _SIDES_OF_OPERATION.get(bound.getOperation(), ()):
            tighten(bound.getReaction(), side, bound.getValue())
    value_of = cache(partial(_value, InitialScope(model)))
    for element, reaction in zip(items(sbml.getListOfReactions()), model.reactions.values()):
        if version > 1:
            plugin = element.getPlugin("fbc")
            for side, parameter in (_LOWER, plugin.getLowerFluxBound()), (_UPPER, plugin.getUpperFluxBound()):
                if parameter:
                    tighten(reaction.id, side, value_of(parameter))
        if reaction.law is None and reaction.id not in bounds and element.isSetKineticLaw():
            for side, value in _bounds_in_law(element.getKineticLaw()).items():
                tighten(reaction.id, side, value)
    return {name: (lower, upper) for name, (lower, upper) in bounds.items()}


def _bounds_in_law(law: Any) -> dict[int, float]:
    """The bounds that COBRA's old files keep as local parameters, by side. Of two with one name, the first counts."""
    found: dict[int, float] = {}
    for parameter in local_parameters(law):
        if (side := _SIDE_OF_PARAMETER.get(parameter.getId())) is not None:
            found.setdefault(side, parameter.getValue() if parameter.isSetValue() else math.nan)
    return found


def _value(scope: InitialScope, parameter: str) -> float:
    """NaN where there is none. A bound enters no equation, so one without a value is no error."""
    try:
        return float(scope.value(parameter))
    except InputError:
        return math.nan
