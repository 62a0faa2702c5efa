"""A table of mass-action constants as ordinary kinetic laws."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from steadystate.network.expression import Expression
from steadystate.network.factors import SCALE
from steadystate.network.model import Model
from steadystate.network.scope import InitialScope


def with_written_laws(model: Model) -> Model:
    """The model with its table of constants written out as laws, with the parameters REACTION.kf and REACTION.kr."""
    if model.ln_constants is None:
        return model

    def factors(side: Mapping[str, Expression]) -> Iterator[Expression]:
        for name, order in side.items():
            species = model.species[name]
            concentration = ("divide", name, species.compartment) if species.symbol_is_amount else name
            yield concentration if order == 1 else ("power", concentration, order)

    def scaled(reaction: str, direction: str) -> list[str]:
        constant = f"{reaction}.{direction}"
        return [*(name for name in (SCALE + reaction, SCALE + constant) if name in model.parameters), constant]

    reactions, parameters = {}, dict(model.parameters)
    constants = {**model.ln_constants, **model.unscaled_constants}
    for name, reaction in model.reactions.items():
        with np.errstate(over="ignore"):
            parameters[f"{name}.kf"], parameters[f"{name}.kr"] = np.exp(constants[name]).tolist()
        forward = ("times", *scaled(name, "kf"), *factors(reaction.reactants))
        reverse = ("times", *scaled(name, "kr"), *factors(reaction.products))
        reactions[name] = replace(reaction, law=("minus", forward, reverse))
    return replace(model, reactions=reactions, parameters=parameters, ln_constants=None, unscaled_constants={})


def values_of(model: Model, settings: Sequence[str]) -> list[float]:
    """The initial values of what `--set` can name."""
    values = [None if name in model.initial_assignments else model.parameters.get(name) for name in settings]
    if None not in values and model.ln_constants is None:
        return cast(list[float], values)
    scope = InitialScope(with_written_laws(model))
    return [scope.value(name) for name in settings]
