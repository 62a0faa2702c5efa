"""Factors on rates and values. The factor on `ID` is the parameter `scale:ID`, so changing it compiles nothing.

On a rate it multiplies the law. On a value it multiplies the initial assignment, which a plain number becomes.
On a table of constants it is multiplied in, and `Model.unscaled_constants` keeps what the table gave.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from steadystate.errors import InputError
from steadystate.network.expression import Expression
from steadystate.network.model import Model
from steadystate.records import replaced

SCALE = "scale:"
DIRECTIONS = ("kf", "kr")


def ln(value: float) -> float:
    return math.log(value) if value else -math.inf


def is_factor(name: str) -> bool:
    return name.startswith(SCALE)


def factors_among(names: Iterable[str]) -> list[str]:
    return [name for name in names if name.startswith(SCALE)]


def with_factors(model: Model, factors: Mapping[str, float], where: str = "--scale") -> Model:
    """Give each factor its value, and add those that the model lacks. They are spelled `scale:ID`."""
    if not factors:
        return model
    for name, factor in factors.items():
        target = name.removeprefix(SCALE)
        if factor < 0 or (factor == 0 and target in model.compartments and target not in model.reactions):
            raise InputError(f"{where}: the factor on {target} cannot be {factor:g}.")
    targets = [name.removeprefix(SCALE) for name in factors if name not in model.parameters]
    model = replaced(model, parameters={**model.parameters, **factors})
    if model.ln_constants is not None:
        scaled = {target: reaction for target in targets if (reaction := _reaction_of(model, target))}
        table = {reaction: model.ln_constants[reaction] for reaction in scaled.values()}
        model = with_unscaled_constants(model, table | dict(model.unscaled_constants))
        targets = [target for target in targets if target not in scaled]
    elif rates := [model.reactions[target] for target in targets if target in model.reactions]:
        laws = {r.id: replace(r, law=("times", SCALE + r.id, r.law)) for r in rates if r.law not in (None, 0.0)}
        model = replaced(model, reactions={**model.reactions, **laws})
    return with_scaled_values(model, [target for target in targets if target not in model.reactions])


def _reaction_of(model: Model, target: str) -> str | None:
    """Find the reaction that a target is, or whose constant in a table it is."""
    if target in model.reactions:
        return target
    reaction, _, direction = target.rpartition(".")
    return reaction if reaction in model.reactions and direction in DIRECTIONS else None


def with_unscaled_constants(model: Model, unscaled: Mapping[str, tuple[float, float]]) -> Model:
    """Multiply constants of the table by their factors, and keep them as they were before."""
    constants = dict(model.ln_constants or {})
    for name, pair in unscaled.items():
        whole, *own = (model.parameters.get(SCALE + name + suffix, 1.0) or 0.0 for suffix in ("", ".kf", ".kr"))
        constants[name] = (pair[0] + ln(whole * own[0]), pair[1] + ln(whole * own[1]))
    return replaced(model, ln_constants=constants, unscaled_constants=unscaled)


def scales_value(model: Model, name: str) -> bool:
    """Tell whether the model has a factor on this initial value. One on a reaction of the same name is not."""
    if SCALE + name not in model.parameters or name in model.reactions:
        return False
    return model.ln_constants is None or _reaction_of(model, name) is None


def with_scaled_values(model: Model, names: Iterable[str]) -> Model:
    """Multiply some initial values by their factors."""
    scaled = {name: ("times", SCALE + name, initial_formula(model, name)) for name in names}
    if not scaled:
        return model
    totals = model.totals if model.species.keys().isdisjoint(scaled) else None
    return replaced(model, initial_assignments={**model.initial_assignments, **scaled}, totals=totals)


def initial_formula(model: Model, name: str) -> Expression:
    """Write the initial value of a parameter, a compartment or a species as an initial assignment would."""
    if name in model.initial_assignments:
        return model.initial_assignments[name]
    if item := model.species.get(name):
        if item.initial_is_amount == item.symbol_is_amount or item.compartment not in model.compartments:
            return float(item.initial or 0)
        return ("divide" if item.initial_is_amount else "times", float(item.initial or 0), item.compartment)
    if name in model.compartments:
        return 1.0 if (size := model.compartments[name]) is None else size
    if (value := model.parameters[name]) is None:
        raise InputError(f"Parameter {name} has no value. Give one with --set {name}=VALUE.")
    return value
