"""Initial values from a table, or the whole state of an earlier result."""

import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace

from steadystate.errors import InputError, some
from steadystate.network.dependence import dependents
from steadystate.network.edits import all_names, names_among, with_warnings
from steadystate.network.expression import Expression
from steadystate.network.model import Model, Species
from steadystate.network.scope import InitialScope
from steadystate.network.tables import Entry, Table, matched, skipped
from steadystate.network.written_laws import with_written_laws

_NOT_MEASURED = {
    "placeholder": "random placeholder rate constants, so they are not a prediction",
    "estimated": "estimated kinetics",
}


def initial_entries(model: Model, table: Table, *, skip_unknown: bool) -> tuple[dict[str, Entry], list[str]]:
    """The rows that give a value of the network, by identifier, and warnings about the rest."""
    species, unknown = matched(table, table.entries, all_names(model, "species"), skip_unknown=skip_unknown)
    others = names_among(model, {*model.parameters, *model.compartments}, "parameter or compartment")
    variables, unknown_variables = matched(table, table.variables, others, skip_unknown=skip_unknown)
    warnings = [*table.warnings, *skipped(table, [*unknown, *unknown_variables])]
    if origin := _NOT_MEASURED.get(table.kinetics or ""):
        warnings.append(f"The initial values in {table.name} were computed with {origin}.")
    if gone := [name for name in species if name not in model.species]:
        warnings.append(f"{table.name}: not used, because they were left out of the network: {some(gone)}.")
    if table.kinetics is None and (ruled := [name for name in species if name in model.assignment_rules]):
        warnings.append(f"{table.name}: not used, because assignment rules define them: {some(ruled)}.")
    free = [name for name in model.species if name not in model.assignment_rules]
    if defaults := [name for name in free if name not in species]:
        warnings.append(
            f"{table.name} leaves {len(defaults)} of {len(free)} species at their default initial values: "
            f"{some(defaults)}."
        )
    entries = {name: species[name] for name in free if name in species}
    return entries | {name: row for name, row in variables.items() if name not in model.assignment_rules}, warnings


def with_initial(model: Model, table: Table, entries: Mapping[str, Entry], changed: Collection[str] = ()) -> Model:
    """Start from `entries`, which are in the model's units. What they do not list keeps its value.

    They replace initial assignments, except those that use something in `changed`: what is set later still acts.
    """
    reassigned = dependents(model, model.initial_assignments, changed).intersection(entries).difference(changed)
    assignments = {
        name: formula
        for name, formula in model.initial_assignments.items()
        if name in reassigned or name not in entries
    }
    if table.kinetics is not None:
        assignments |= _as_first_assigned(model, entries, changed)
    species, parameters, compartments = dict(model.species), dict(model.parameters), dict(model.compartments)
    for name, entry in entries.items():
        if name in species:
            species[name] = _started(model, species[name], entry)
        elif name in compartments and entry.values[0] <= 0:
            raise InputError(f"{entry.where}: the size of {name} cannot be {entry.values[0]:g}.")
        else:
            (compartments if name in compartments else parameters)[name] = entry.values[0]
    logarithms = {name: entry.logarithms[0] for name, entry in entries.items() if name in species}
    model = replace(
        model,
        species=species,
        parameters=parameters,
        compartments=compartments,
        initial_assignments=assignments,
        ln_guess={name: x for name, x in logarithms.items() if not math.isnan(x)},
    )
    if not reassigned:
        return model
    warning = (
        f"{table.name}: not used, because their initial assignments depend on a value that is set: "
        f"{some(sorted(reassigned))}."
    )
    return with_warnings(model, [warning])


def _started(model: Model, species: Species, entry: Entry) -> Species:
    """A volume that a rule assigns may follow from the amount, or differ at time 0. The amount is then the state."""
    rate_of_concentration = species.id in model.rate_rules and not species.symbol_is_amount
    if entry.amount is not None and species.compartment in model.assignment_rules and not rate_of_concentration:
        return replace(species, initial=entry.amount, initial_is_amount=True)
    return replace(species, initial=entry.values[0], initial_is_amount=False)


def _as_first_assigned(model: Model, restored: Collection[str], changed: Collection[str]) -> dict[str, Expression]:
    """The initial assignments that use restored values, in terms of the model's own initial values instead.

    A constant such as `K = 2 * A` was worked out before A moved. With another K the result would not be steady.
    """
    names = dependents(model, model.initial_assignments, restored).difference(restored)
    if not names:
        return {}
    unset = [name for name, item in model.species.items() if item.initial is None]
    given: dict[str, Expression] = {name: 0.0 for name in unset if name not in model.initial_assignments}
    given = {name: value for name, value in given.items() if name not in model.assignment_rules}
    given |= {name: name for name in changed}
    scope = InitialScope(with_written_laws(model), lambda operator, operands: (operator, *operands), given)
    formulas = {}
    for name in names.difference(changed):
        with suppress(InputError):  # The model has no value of its own there, so the restored one is all there is.
            formulas[name] = scope.value(name)
    return formulas
