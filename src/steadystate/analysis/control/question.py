"""Which rows and columns of the matrices are asked for."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from steadystate.errors import InputError
from steadystate.network import edits
from steadystate.network.algebraic import algebraic_unknowns
from steadystate.network.factors import DIRECTIONS, is_factor
from steadystate.network.model import Model


class Question(NamedTuple):
    """Identifiers as the model spells them. The first three are rows, and the others columns."""

    fluxes: list[str]
    species: list[str]
    variables: list[str]
    activities: list[str]
    settings: list[str]
    ruled: list[str]  # Species that assignment rules set. They are columns of the elasticities alone.


def question(model: Model, of: Iterable[str] | str | None, to: Iterable[str] | str | None) -> Question:
    """Without `of` or `to`, all that can change and all that can be changed."""
    unknowns = algebraic_unknowns(model)
    ruled = dict.fromkeys([*model.rate_rules, *model.assignment_rules, *unknowns])
    variables = [name for name in ruled if name not in model.species]
    rows: list[Collection[str]] = [model.reactions, model.species, variables]
    if wanted := _listed(of, "--of"):
        rows = [*_among(model, wanted, rows, "reaction, species or variable", "--of")]
    else:
        rows[1] = [name for name, item in model.species.items() if not item.held or name in ruled]
    constants = [f"{name}.{direction}" for name in model.ln_constants or () for direction in DIRECTIONS]
    # A table of constants takes the place of the laws, and may take the names of their parameters.
    settings = dict.fromkeys([*constants, *model.parameters, *model.compartments, *model.species])
    columns: list[Collection[str]] = [model.reactions, settings]
    effectors = [name for name in model.species if name in model.assignment_rules and rows[0]]
    if wanted := _listed(to, "--to"):
        factors = {name: edits.resolve_setting(model, name, "--to") for name in wanted if is_factor(name)}
        wanted, columns[1] = [factors.get(name, name) for name in wanted], {*settings, *factors.values()}
        columns = [*_among(model, wanted, columns, "reaction, parameter, compartment or species", "--to")]
        # All of them come if one is asked for, since each is held while another moves.
        shown = [name for name in columns[1] if name in effectors]
        columns[1], effectors = [name for name in columns[1] if name not in shown], effectors if shown else []
        for name in model.assignment_rules.keys() & columns[1]:
            edits.resolve_setting(model, name, "--to")  # Refuses it, with the reason.
    else:
        valueless = {name for name, value in model.parameters.items() if value is None}
        fixed = {*model.assignment_rules, *unknowns, *(valueless - model.initial_assignments.keys())}
        columns[1] = [name for name in settings if name not in fixed and not is_factor(name)]
    return Question(*map(list, [*rows, *columns, effectors]))


def _listed(given: Iterable[str] | str | None, flag: str) -> list[str]:
    names = [] if given is None else [given] if isinstance(given, str) or not isinstance(given, Iterable) else [*given]
    for name in names:
        if not isinstance(name, str):
            raise InputError(f"{flag} takes identifiers, not {name!r}.")
    return names


def _among(model: Model, wanted: list[str], groups: Sequence[Collection[str]], kind: str, flag: str) -> list[list[str]]:
    """For each group, the wanted names that are in it."""
    reasons = {item.id: item.reason for item in model.left_out}
    names = edits.names_among(model, {*reasons, *(name for group in groups for name in group)}, kind)
    found = list(dict.fromkeys(names.resolve(name, flag) for name in wanted))
    for name in found:
        if not any(name in group for group in groups):
            raise InputError(f"{flag}: {name} was left out of the network ({reasons[name]}).")
    return [[name for name in found if name in group] for group in groups]
