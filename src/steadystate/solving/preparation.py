"""A model with the user's options and tables applied, in the order that makes each mean what it says."""

from dataclasses import dataclass, replace
from typing import Any

from steadystate.errors import some
from steadystate.kinetics.mass_action.recognition import written_structure
from steadystate.network import edits
from steadystate.network.edits import Table
from steadystate.network.model import Model
from steadystate.network.placeholders import placeholder_constants
from steadystate.network.subnetwork import subnetwork
from steadystate.options import Options
from steadystate.version import __version__


@dataclass(frozen=True)
class Problem:
    model: Model
    options: Options
    kinetics: str  # "model", "table" or "placeholder"
    provenance: dict[str, Any]


def reduced(model: Model, options: Options) -> Model:
    """A constraint-based model cut down to its subnetwork, with c0 = 1 where it gives none."""
    if not model.constraint_based:
        return model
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
    model: Model, options: Options, rate_constants: Table | None = None, initial: Table | None = None
) -> Problem:
    model, kinetics = reduced(model, options), model.kinetics or "model"
    if rate_constants is not None:
        model, kinetics = edits.with_rate_constants(model, rate_constants), "table"
    elif model.lawless and model.ln_constants is None:
        warning = (
            f"The model has no kinetics, so its rate constants are random placeholders (seed {options.seed}). "
            "The result is not a prediction; give real constants with --rate-constants."
        )
        constants = placeholder_constants(model.reactions, options.seed)
        model, kinetics = replace(model, ln_constants=constants, warnings=(*model.warnings, warning)), "placeholder"
    if model.totals is not None and not (initial and len(initial.entries) >= len(model.species)):
        model = _with_positive_point(model)
    edited = edits.with_initial(model, initial) if initial else model
    edited = edits.with_held(edits.with_values(edited, options.set), options.fix)
    if edited.species != model.species:
        edited = replace(edited, totals=None)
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
    return Problem(_with_defaults(edited), options, kinetics, provenance)


def _described(table: Table | None) -> dict[str, str | None] | None:
    return None if table is None else {"file": table.name, "sha256": table.sha256}


def _with_positive_point(model: Model) -> Model:
    from steadystate.network.feasibility import positive_point

    assert model.totals is not None
    point = positive_point(model.totals, written_structure(model).stoichiometry).tolist()
    return replace(
        model, species={name: replace(item, initial=c) for (name, item), c in zip(model.species.items(), point)}
    )


def _with_defaults(model: Model) -> Model:
    """Published models leave some sizes and initial values out. Simulators take 1 and 0, and so do we, aloud."""
    defined = {*model.initial_assignments, *model.assignment_rules}
    unset = [name for name, item in model.species.items() if item.initial is None and name not in defined]
    sizeless = [name for name, size in model.compartments.items() if size is None and name not in defined]
    warnings = list(model.warnings)
    if unset:
        warnings.append(f"No initial value is given for {some(unset)}; 0 was assumed.")
    if sizeless:
        warnings.append(f"No size is given for the compartment {some(sizeless)}; 1 was assumed.")
    species = {**model.species, **{name: replace(model.species[name], initial=0.0) for name in unset}}
    return replace(model, species=species, warnings=tuple(warnings))
