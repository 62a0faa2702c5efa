"""Changes that a user makes to a model: values, factors, held species and knock-outs."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial

from steadystate.errors import InputError, some
from steadystate.network.algebraic import algebraic_unknowns
from steadystate.network.bounds import closed
from steadystate.network.expression import Expression
from steadystate.network.factors import (
    DIRECTIONS,
    SCALE,
    factors_among,
    is_factor,
    ln,
    scales_value,
    with_factors,
    with_scaled_values,
    with_unscaled_constants,
)
from steadystate.network.identifiers import Names, once_each
from steadystate.network.model import Model
from steadystate.records import replaced

CLOSED = "closed"  # To `--knock-out`, every reaction whose flux bounds are both 0.


def with_warnings(model: Model, warnings: Collection[str]) -> Model:
    return replace(model, warnings=tuple(dict.fromkeys((*model.warnings, *warnings)))) if warnings else model


def identifiers_of(model: Model) -> set[str]:
    """Collect everything that a formula can name."""
    return {*model.species, *model.parameters, *model.compartments, *model.reactions}


def names_among(model: Model, identifiers: Collection[str], kind: str) -> Names:
    """Let some identifiers answer to their names too, except to a name that is itself an identifier of the model."""
    return Names(identifiers, kind, partial(_usable_name, model))


def _usable_name(model: Model, identifier: str) -> str:
    name = model.name_of(identifier)
    groups = model.species, model.parameters, model.compartments, model.reactions
    return "" if any(name in group for group in groups) else name


def all_names(model: Model, kind: str) -> Names:
    """The species or the reactions of a model, with those that were left out."""
    kept = model.species if kind == "species" else model.reactions
    return names_among(model, {*kept, *(item.id for item in model.left_out if item.kind == kind)}, kind)


class _SettingNames(Names):
    """The values of a model, and `scale:ID` for each of them and for each reaction."""

    def __init__(self, model: Model) -> None:
        constants = [f"{name}.{direction}" for name in model.ln_constants or () for direction in DIRECTIONS]
        values = {*model.parameters, *model.compartments, *model.species, *constants}
        super().__init__(values, "parameter, compartment or species", partial(_usable_name, model))
        self._model = model

    @cached_property
    def _targets(self) -> Names:
        values = (name for name in self._identifiers if not is_factor(name))
        return names_among(self._model, {*self._model.reactions, *values}, f"reaction, {self.kind}")

    def find(self, name: str) -> str | None:
        if not is_factor(name):
            return super().find(name)
        target = self._targets.find(name.removeprefix(SCALE).strip())
        return target and SCALE + target

    def complaint(self, name: str) -> str:
        if is_factor(name):
            return self._targets.complaint(name.removeprefix(SCALE))
        advice = f" To multiply the rate of {name}, use {SCALE}{name}." if name in self._model.reactions else ""
        return super().complaint(name) + advice


def setting_names(model: Model) -> Names:
    """Everything that `--set` can name."""
    return _SettingNames(model)


def resolve_setting(model: Model, name: str, where: str, names: Names | None = None) -> str:
    names = names or setting_names(model)
    if names.find(name) is None:
        reasons = {item.id: item.reason for item in model.left_out}
        if gone := Names(reasons, "").find(name.removeprefix(SCALE).removesuffix(".kf").removesuffix(".kr")):
            raise InputError(f"{where}: {gone} was left out of the network ({reasons[gone]}).")
    found = names.resolve(name, where)
    if (target := found.removeprefix(SCALE)) in model.assignment_rules:
        raise InputError(f"{where}: an assignment rule defines {target}; change what the rule uses instead.")
    return found


def with_values(model: Model, values: Mapping[str, float], where: str = "--set") -> Model:
    """Set parameters, sizes, initial values, rate constants and factors, in place of any initial assignment."""
    return with_resolved_values(model, resolved_values(model, values, where), where)


def resolved_values(
    model: Model, values: Mapping[str, float], where: str, warnings: list[str] | None = None
) -> dict[str, float]:
    """The same values, by the model's identifiers."""
    if all(is_plain_setting(model, name) for name in values):
        return dict(values)
    names = setting_names(model)
    return once_each(values, lambda given: resolve_setting(model, given, where, names), where, warnings)


def is_plain_setting(model: Model, name: str) -> bool:
    """Whether a name is spelled as in the model, and can be set."""
    if name in model.parameters or name in model.species or name in model.compartments:
        return name not in model.assignment_rules
    return is_factor(name) and name.removeprefix(SCALE) in model.reactions


def with_resolved_values(model: Model, values: Mapping[str, float], where: str = "--set") -> Model:
    """Set values that are spelled as in the model. A factor multiplies the value that is set, now or later."""
    factors = {name: values[name] for name in factors_among(values)}
    plain = {name: value for name, value in values.items() if name not in factors} if factors else values
    return with_factors(_with_plain_values(model, plain, where), factors, where)


def _with_plain_values(model: Model, values: Mapping[str, float], where: str) -> Model:
    if not values:
        return model
    species, parameters, compartments = dict(model.species), dict(model.parameters), dict(model.compartments)
    assignments, constants = dict(model.initial_assignments), {**(model.ln_constants or {}), **model.unscaled_constants}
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
    model = replaced(
        model,
        species=species,
        parameters=parameters,
        compartments=compartments,
        initial_assignments=assignments,
        ln_constants=None if model.ln_constants is None else constants,
    )
    if model.unscaled_constants:
        model = with_unscaled_constants(model, {name: constants[name] for name in model.unscaled_constants})
    return with_scaled_values(model, [name for name in values if scales_value(model, name)])


def held_values(
    model: Model, held: Mapping[str, float | None], warnings: list[str] | None = None
) -> dict[str, float | None]:
    """What `--fix` gives, by the model's identifiers."""
    if not held:
        return {}
    assigned = (name for event in model.event_rules.values() for name in event.assignments)
    gone = (item.id for item in model.left_out if item.kind == "species")
    moving = {*model.species, *model.assignment_rules, *model.rate_rules, *assigned, *model.not_constant, *gone}
    names = names_among(model, moving, "species or variable")
    return once_each(held, lambda given: names.resolve(given, "--fix"), "--fix", warnings)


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
