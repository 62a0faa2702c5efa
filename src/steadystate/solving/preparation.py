"""A model with the user's options and tables applied, in the order that makes each mean what it says."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from steadystate.errors import InputError, some
from steadystate.kinetics.mass_action.recognition import written_structure
from steadystate.network import edits
from steadystate.network.conversion import ModelUnits, in_model_concentration
from steadystate.network.expression import Expression
from steadystate.network.factors import DIRECTIONS, SCALE, factors_among
from steadystate.network.identifiers import once_each
from steadystate.network.initial_values import initial_entries, with_initial
from steadystate.network.labels import with_label
from steadystate.network.model import Model
from steadystate.network.observables import with_observables
from steadystate.network.placeholders import placeholder_constants
from steadystate.network.rate_constants import RateUnits, rate_entries, with_rate_constants
from steadystate.network.subnetwork import subnetwork
from steadystate.network.tables import Entry, Table
from steadystate.options import Options
from steadystate.records import replaced
from steadystate.solving.cache import Cache
from steadystate.version import __version__


@dataclass(frozen=True)
class Problem:
    """A model as it is to be solved. Problems that share a `cache` differ only by their options and `settings`."""

    model: Model
    options: Options
    kinetics: str  # "model", "table" or "placeholder"
    provenance: dict[str, Any]
    settings: frozenset[str]  # What has been given a value, or will be, by the model's identifiers.
    cache: Cache
    persistent: bool = True  # Otherwise a solve gives up as soon as its integration fails twice.

    @property
    def is_arbitrary(self) -> bool:
        """Whether it lacks real constants or real initial values, so that no one state is the one that is reached."""
        return self.kinetics == "placeholder" or self.model.totals is not None


def reduced(model: Model, options: Options) -> Model:
    """A constraint-based model cut down to its subnetwork, with c0 = 1 where it gives none."""
    if not model.constraint_based:
        return model
    if all(species.held for species in model.species.values()):
        warning = "Every species is marked as a boundary species, which would leave no balance. The mark was ignored."
        freed = {name: replace(item, held=False) for name, item in model.species.items()}
        model = replace(model, species=freed, warnings=(*model.warnings, warning))
    names = edits.all_names(model, "species")
    model = subnetwork(model, options.subnetwork, {names.resolve(name, "--fix") for name in options.fix})
    gives_values = any(species.initial for species in model.species.values())  # Old files say 0 to mean nothing.
    species = {
        name: item if gives_values and item.initial is not None else replace(item, initial=1.0, initial_is_amount=False)
        for name, item in model.species.items()
    }
    sizes = {name: size if size and size > 0 else 1.0 for name, size in model.compartments.items()}
    return replace(model, species=species, compartments=sizes, constraint_based=False)


def prepare(
    model: Model,
    options: Options,
    rate_constants: Table | None = None,
    initial: Table | None = None,
    varied: Collection[str] = (),
    cache: Cache | None = None,
    observed: Mapping[str, Expression] | None = None,
) -> Problem:
    """Apply the options and the tables to a model. A `cache` must be of the same model with the same tables.

    `varied` names what the caller will go on to set, as a scan does. A table then treats it as it does `--set`.
    `observed` has the formulas of `options.observe`, parsed.
    """
    cache = cache or Cache()
    # A copy lets the model itself be freed.
    model = cache.network(options, lambda: with_observables(reduced(replaced(model), options), observed or {}))
    kinetics = "table" if rate_constants is not None else model.kinetics or "model"
    if rate_constants is not None:  # Its units may depend on sizes, so it is read last. Its names can be set already.
        model = replace(with_label(model, None), ln_constants=dict.fromkeys(model.reactions, (0.0, 0.0)))
    elif model.lawless and model.ln_constants is None:
        model, kinetics = _with_placeholders(model, options.seed), "placeholder"
    changes = _changes(model, options, varied)
    if (changed := changes.varied.union(changes.values, changes.fixed)) and (
        idle := changed & cache.unread(model, options)
    ):
        changes.warnings.append(f"Nothing in the model reads {some(sorted(idle))}, so a change has no effect.")
    if rate_constants is None and initial is None:
        edited = _with_changes(_with_start(model), changes)
    else:
        edited = _with_tables(model, changes, rate_constants, initial, options.skip_unknown)
    edited = edits.with_knock_outs(edited, changes.knocked_out)
    if changes.factors:
        edited = edits.with_values(edited, changes.factors, "--scale")
    provenance = {
        "version": __version__,
        "input": model.source.name or model.id,
        "sha256": model.source.sha256,
        "kinetics": kinetics,
        "placeholder": kinetics == "placeholder",
        "rate_constants": _described(rate_constants),
        "initial": _described(initial),
        "options": options.as_dict(),
    }
    settings = frozenset((*changes.values, *changes.fixed, *changes.factors))
    return Problem(edited, options, kinetics, provenance, settings, cache)


class _Changes(NamedTuple):
    """What the options ask for, by the model's identifiers."""

    values: dict[str, float]
    held: dict[str, float | None]
    knocked_out: set[str]
    varied: set[str]  # What a factor multiplies is among them.
    factors: dict[str, float]  # Those that are to be varied are 1.
    warnings: list[str]

    @property
    def fixed(self) -> list[str]:
        return [name for name, value in self.held.items() if value is not None]


def _changes(model: Model, options: Options, varied: Collection[str]) -> _Changes:
    knocked_out, warnings = edits.knock_outs(model, options.knock_out) if options.knock_out else (set(), [])
    held = edits.held_values(model, options.fix, warnings)
    values = edits.resolved_values(model, options.set, "--set", warnings)
    # The caller refuses a name that is not found, in its own words.
    scanned = {name for name in varied if edits.is_plain_setting(model, name)}
    if len(scanned) < len(varied):
        scanned = set(filter(None, map(edits.setting_names(model).find, varied)))
    factors = dict.fromkeys(sorted(factors_among(scanned)), 1.0) | _factors(model, options)
    factors |= {name: values.pop(name) for name in factors_among(values)}
    scanned.update([name.removeprefix(SCALE) for name in factors])
    for name in (*values, *scanned) if knocked_out else ():
        reaction, _, direction = name.rpartition(".")
        if reaction in knocked_out and direction in DIRECTIONS:
            raise InputError(f"{name} cannot be set, because {reaction} is knocked out.")
    if twice := [name for name, value in values.items() if held.get(name) not in (None, value)]:
        warnings.append(f"--set and --fix both give a value for {some(twice)}; that of --fix was used.")
    if stopped := [name for name in sorted(knocked_out) if SCALE + name in factors]:
        warnings.append(f"A factor has no effect on {some(stopped)}, which is knocked out.")
    return _Changes(values, held, knocked_out, scanned, factors, warnings)


def _factors(model: Model, options: Options) -> dict[str, float]:
    """Spell the factors of `--scale` as `scale:ID`, by the model's identifiers."""
    if not options.scale:
        return {}
    names = edits.setting_names(model)

    def resolve(name: str) -> str:
        factor = SCALE + name.removeprefix(SCALE)
        # A rule's variable is refused later, unless it is held by then. This explains any other name that is not found.
        return names.find(factor) or edits.resolve_setting(model, factor, "--scale", names)

    return once_each(options.scale, resolve, "--scale")


def _with_changes(model: Model, changes: _Changes) -> Model:
    edited = edits.with_held(edits.with_resolved_values(model, changes.values), changes.held)
    if model.totals is not None and edited.species != model.species:
        edited = replace(edited, totals=None)
    return _with_defaults(edits.with_warnings(edited, changes.warnings))


def _with_tables(
    model: Model, changes: _Changes, rate_constants: Table | None, initial: Table | None, skip_unknown: bool
) -> Model:
    start: dict[str, Entry] = {}
    constants: dict[str, Entry] = {}
    if rate_constants is not None:
        constants, warnings = rate_entries(model, rate_constants, changes.knocked_out, skip_unknown=skip_unknown)
        model = edits.with_warnings(model, warnings)
    if initial is not None:
        start, warnings = initial_entries(model, initial, skip_unknown=skip_unknown)
        model = edits.with_warnings(model, warnings)
    units = ModelUnits(model, start.values(), constants.values())
    if not start.keys() >= model.species.keys():
        model = _with_start(model)
    if initial is not None and start:
        for name in start.keys() & model.species.keys():
            start[name] = in_model_concentration(start[name], model.species[name], units)
        started = with_initial(model, initial, start, {*changes.values, *changes.fixed, *changes.varied})
        model = started if started.species == model.species else replace(started, totals=None)
    model = _with_changes(model, changes)
    if rate_constants is not None:
        model = with_rate_constants(model, constants, RateUnits(model, units, changes.varied))
        overriding = {name: k for name, k in changes.values.items() if name.rpartition(".")[2] in DIRECTIONS}
        model = edits.with_values(model, overriding)
    return edits.with_warnings(model, units.warnings())


def _with_placeholders(model: Model, seed: int) -> Model:
    warning = (
        f"The model has no kinetics, so its rate constants are random placeholders (seed {seed}). "
        "The result is not a prediction; give real constants with --rate-constants."
    )
    return edits.with_warnings(replace(model, ln_constants=placeholder_constants(model.reactions, seed)), [warning])


def _described(table: Table | None) -> dict[str, str | None] | None:
    if table is None:
        return None
    return {"file": table.name, "sha256": table.sha256} | ({"kinetics": table.kinetics} if table.kinetics else {})


def _with_start(model: Model) -> Model:
    """Where a file gives totals in place of initial values, a positive point that has them."""
    if model.totals is None:
        return model
    from steadystate.network.feasibility import positive_point

    point = positive_point(model.totals, written_structure(model).stoichiometry).tolist()
    return replace(
        model, species={name: replace(item, initial=c) for (name, item), c in zip(model.species.items(), point)}
    )


def _with_defaults(model: Model) -> Model:
    """Published models leave some sizes and initial values out. Simulators take 1 and 0, and so do we, aloud."""
    defined = {*model.initial_assignments, *model.assignment_rules}
    unset = [name for name, item in model.species.items() if item.initial is None and name not in defined]
    sizeless = [name for name, size in model.compartments.items() if size is None and name not in defined]
    ruled = [name for name in model.rate_rules if model.parameters.get(name, 0.0) is None and name not in defined]
    if not (unset or sizeless or ruled):
        return model
    warnings = list(model.warnings)
    if unset or ruled:
        warnings.append(f"No initial value is given for {some([*unset, *ruled])}; 0 was assumed.")
    if sizeless:
        warnings.append(f"No size is given for the compartment {some(sizeless)}; 1 was assumed.")
    species = {**model.species, **{name: replace(model.species[name], initial=0.0) for name in unset}}
    parameters = {**model.parameters, **dict.fromkeys(ruled, 0.0)}
    return replace(model, species=species, parameters=parameters, warnings=tuple(warnings))
