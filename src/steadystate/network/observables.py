"""Outputs that a user defines by formulas. Each becomes a parameter with an assignment rule."""

import math
from collections.abc import Mapping
from dataclasses import replace

from steadystate.errors import InputError
from steadystate.network import edits
from steadystate.network.expression import Expression, identifiers, substitute
from steadystate.network.identifiers import Names
from steadystate.network.model import Model

# What these words mean where the model has no such identifier. `Pi` is more often phosphate.
_CONSTANTS = {"pi": math.pi, "exponentiale": math.e, "true": 1.0, "false": 0.0}


def with_observables(model: Model, formulas: Mapping[str, Expression]) -> Model:
    """Add outputs, whose identifiers are as the user spelled them. Each may use those before it."""
    for name, formula in formulas.items():
        if name in edits.identifiers_of(model):
            raise InputError(f"--observe: the model has {name} already. Choose another name.")
        names = edits.names_among(model, edits.identifiers_of(model), "species, value or reaction")
        meanings = {used: _meaning(model, names, used, f"--observe {name}") for used in sorted(identifiers(formula))}
        model = replace(
            model,
            parameters={**model.parameters, name: None},
            assignment_rules={**model.assignment_rules, name: substitute(formula, meanings)},
        )
    return model


def _meaning(model: Model, names: Names, spelling: str, where: str) -> Expression:
    if names.find(spelling) is None and spelling in _CONSTANTS:
        return _CONSTANTS[spelling]
    found = names.resolve(spelling, where)
    if found in model.reactions and found not in model.species and model.reactions[found].fast:
        raise InputError(f"{where}: {found} is a fast reaction, whose flux no formula gives.")
    return found
