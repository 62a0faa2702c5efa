"""Changes that a user makes to a model: values, held species and knock-outs."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from steadystate.errors import InputError, some
from steadystate.network.algebraic import algebraic_unknowns
from steadystate.network.bounds import closed
from steadystate.network.expression import Expression
from steadystate.network.identifiers import Names, once_each
from steadystate.network.model import Model
from steadystate.records import replaced

DIRECTIONS = ("kf", "kr")
CLOSED = "closed"  # To `--knock-out`, every reaction whose flux bounds are both 0.


def ln(value: float) -> float:
    return math.log(value) if value else -math.inf


def with_warnings(model: Model, warnings: Collection[str]) -> Model:
    return replace(model, warnings=tuple(dict.fromkeys((*model.warnings, *warnings)))) if warnings else model


def all_names(model: Model, kind: str) -> Names:
    """The species or the reactions of a model, with those that were left out."""
    kept = model.species if kind == "species" else model.reactions
    return Names({*kept, *(item.id for item in model.left_out if item.kind == kind)}, kind)


def setting_names(model: Model) -> Names:
    """Everything that `--set` can name."""
    constants = [f"{name}.{direction}" for name in model.ln_constants or () for direction in DIRECTIONS]
    identifiers = {*model.parameters, *model.compartments, *model.species, *constants}
    return Names(identifiers, "parameter, compartment or species")


def resolve_setting(model: Model, name: str, where: str, names: Names | None = None) -> str:
    names = names or setting_names(model)
    if names.find(name) is None:
        reasons = {item.id: item.reason for item in model.left_out}
        if gone := Names(reasons, "").find(name.removesuffix(".kf").removesuffix(".kr")):
            raise InputError(f"{where}: {gone} was left out of the network ({reasons[gone]}).")
    found = names.resolve(name, where)
    if found in model.assignment_rules:
        raise InputError(f"{where}: an assignment rule defines {found}; change what the rule uses instead.")
    return found


def with_values(model: Model, values: Mapping[str, float], where: str = "--set") -> Model:
    """Set parameters, sizes, initial values and rate constants, in place of any initial assignment."""
    return with_resolved_values(model, resolved_values(model, values, where), where)


def resolved_values(model: Model, values: Mapping[str, float], where: str) -> dict[str, float]:
    """The same values, by the model's identifiers."""
    if all(is_plain_setting(model, name) for name in values):
        return dict(values)
    names = setting_names(model)
    return once_each(values, lambda given: resolve_setting(model, given, where, names), where)


def is_plain_setting(model: Model, name: str) -> bool:
    """Whether a name is spelled as in the model, and can be set."""
    is_known = name in model.parameters or name in model.species or name in model.compartments
    return is_known and name not in model.assignment_rules


def with_resolved_values(model: Model, values: Mapping[str, float], where: str = "--set") -> Model:
    if not values:
        return model
    species, parameters, compartments = dict(model.species), dict(model.parameters), dict(model.compartments)
    assignments, constants = dict(model.initial_assignments), dict(model.ln_constants or {})
    for name, value in values.items():
        reaction, _, direction = name.rpartition(".")
        is_constant = reaction in constants and direction in DIRECTIONS
        if (value < 0 and (is_constant or name in species)) or (value <= 0 and name in compartments):
            raise InputError(f"{where}: {name} cannot be {value:g}.")
        assignments.pop(name, None)
        if is_constant:
            forward, reverse = constants[reaction]
            constants[reaction] = (ln(value), reverse) if direction == "kf" else (forward, ln(value))
        elif name in species:
            species[name] = replace(
                species[name], initial=float(value), initial_is_amount=species[name].symbol_is_amount
            )
        else:
            (compartments if name in compartments else parameters)[name] = float(value)
    return replaced(
        model,
        species=species,
        parameters=parameters,
        compartments=compartments,
        initial_assignments=assignments,
        ln_constants=None if model.ln_constants is None else constants,
    )


def held_values(model: Model, held: Mapping[str, float | None]) -> dict[str, float | None]:
    """What `--fix` gives, by the model's identifiers."""
    if not held:
        return {}
    assigned = (name for event in model.event_rules.values() for name in event.assignments)
    gone = (item.id for item in model.left_out if item.kind == "species")
    moving = {*model.species, *model.assignment_rules, *model.rate_rules, *assigned, *model.not_constant, *gone}
    names = Names(moving, "species or variable")
    return once_each(held, lambda given: names.resolve(given, "--fix"), "--fix")


def with_held(model: Model, held: Mapping[str, float | None]) -> Model:
    """Hold species or variables, at a given value or at their initial one, against reactions, rules and events.

    A species keeps the concentration that it starts with, whatever its volume does.
    """
    values = held_values(model, held)
    if not values:
        return model

    def others(formulas: Mapping[str, Expression]) -> dict[str, Expression]:
        return {name: formula for name, formula in formulas.items() if name not in values}

    at_start = {name: model.assignment_rules[name] for name in values if name in model.assignment_rules}
    solved_for = zip(model.algebraic_equations, algebraic_unknowns(model))
    equations = tuple(equation for equation, unknown in solved_for if unknown not in values)
    model = replace(
        model,
        algebraic_equations=equations,
        algebraic_rules=model.algebraic_rules - len(model.algebraic_equations) + len(equations),
        initial_assignments={**model.initial_assignments, **at_start},
        assignment_rules=others(model.assignment_rules),
        rate_rules=others(model.rate_rules),
        event_rules={
            name: replace(event, assignments=others(event.assignments)) for name, event in model.event_rules.items()
        },
        not_constant=model.not_constant.difference(values),
    )
    names = setting_names(model)
    found = [resolve_setting(model, name, "--fix", names) for name in values]
    species = {
        name: replace(model.species[name], held=True, keeps_concentration=True)
        for name in found
        if name in model.species
    }
    model = replace(model, species={**model.species, **species})
    return with_values(model, {name: value for name, value in values.items() if value is not None}, "--fix")


def knock_outs(model: Model, given: Iterable[str]) -> tuple[set[str], list[str]]:
    """The reactions of the network that `--knock-out` names, and warnings about names that change nothing."""
    names, reasons = all_names(model, "reaction"), {item.id: item.reason for item in model.left_out}
    chosen, idle, warnings = set[str](), [], []
    for spelling in given:
        if spelling == CLOSED and CLOSED not in model.reactions:
            chosen.update(shut := closed(model))
            if not shut:
                warnings.append("--knock-out closed changes nothing: no reaction of the network has both bounds at 0.")
        elif (name := names.resolve(spelling, "--knock-out")) in model.reactions:
            chosen.add(name)
        else:
            idle.append(f"{name} ({reasons[name]})")
    if idle:
        warnings.append(f"--knock-out changes nothing for reactions that were already left out: {some(idle)}.")
    return chosen, warnings


def with_knock_outs(model: Model, names: Collection[str]) -> Model:
    """The reactions stay in the network, with a rate of zero. `names` are spelled as in the model."""
    if not names:
        return model
    if model.ln_constants is not None:
        return replace(model, ln_constants={**model.ln_constants, **dict.fromkeys(names, (-math.inf, -math.inf))})
    stopped = {name: replace(model.reactions[name], law=0.0, fast=False) for name in names}
    return replace(model, reactions={**model.reactions, **stopped})
