"""Changes that a user makes to a model: values, held species, initial concentrations and rate constants."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from steadystate.errors import InputError, some
from steadystate.network.identifiers import Names
from steadystate.network.model import Model
from steadystate.network.scope import InitialScope

DIRECTIONS = ("kf", "kr")


class Entry(NamedTuple):
    """A row of a table. Logarithms reach beyond the range of a float."""

    name: str
    values: tuple[float, ...]
    logarithms: tuple[float, ...]
    where: str


class Table(NamedTuple):
    name: str
    entries: Sequence[Entry]
    sha256: str | None = None


def ln(value: float) -> float:
    return math.log(value) if value else -math.inf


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
    if not values:
        return model
    names = setting_names(model)
    species, parameters, compartments = dict(model.species), dict(model.parameters), dict(model.compartments)
    assignments, constants = dict(model.initial_assignments), dict(model.ln_constants or {})
    for given, value in values.items():
        name = resolve_setting(model, given, where, names)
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
    return replace(
        model,
        species=species,
        parameters=parameters,
        compartments=compartments,
        initial_assignments=assignments,
        ln_constants=None if model.ln_constants is None else constants,
    )


def with_held(model: Model, held: Mapping[str, float | None]) -> Model:
    """Hold species, or the variables of rules, constant: at a given value or at their initial one."""
    if not held:
        return model
    ruled = {*model.assignment_rules, *model.rate_rules}
    gone = (item.id for item in model.left_out if item.kind == "species")
    names = Names({*model.species, *ruled, *gone}, "species or variable")
    values = {names.resolve(name, "--fix"): value for name, value in held.items()}
    for name, value in values.items():
        if value is None and name in model.assignment_rules:
            values[name] = InitialScope(model).value(name)
    model = replace(
        model,
        assignment_rules={name: rule for name, rule in model.assignment_rules.items() if name not in values},
        rate_rules={name: rule for name, rule in model.rate_rules.items() if name not in values},
    )
    found = [resolve_setting(model, name, "--fix") for name in values]
    species = {name: replace(model.species[name], held=True) for name in found if name in model.species}
    model = replace(model, species={**model.species, **species})
    return with_values(model, {name: value for name, value in values.items() if value is not None}, "--fix")


def _by_identifier(table: Table, names: Names) -> dict[str, Entry]:
    found: dict[str, Entry] = {}
    for entry in table.entries:
        name = names.resolve(entry.name, entry.where)
        if name in found:
            raise InputError(f"{entry.where}: duplicate entry for {name}, first given at {found[name].where}.")
        found[name] = entry
    return found


def with_initial(model: Model, table: Table) -> Model:
    """Take initial concentrations from a table. Species that it does not list keep theirs."""
    entries = _by_identifier(table, all_names(model, "species"))
    entries = {name: entry for name, entry in entries.items() if name in model.species}
    species = {
        name: replace(model.species[name], initial=entry.values[0], initial_is_amount=False)
        for name, entry in entries.items()
    }
    return replace(
        model,
        species={**model.species, **species},
        initial_assignments={name: rule for name, rule in model.initial_assignments.items() if name not in entries},
        ln_guess={name: entry.logarithms[0] for name, entry in entries.items()},
    )


def with_rate_constants(model: Model, table: Table) -> Model:
    """Use mass action with the constants of a table, which must cover every reaction."""
    entries = _by_identifier(table, all_names(model, "reaction"))
    if missing := [name for name in model.reactions if name not in entries]:
        raise InputError(f"{table.name}: rate constants are missing for {some(missing)}.")
    constants = {name: (entries[name].logarithms[0], entries[name].logarithms[1]) for name in model.reactions}
    return replace(model, ln_constants=constants)
