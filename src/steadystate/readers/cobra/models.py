"""What every kind of COBRA model has in common, and `cobra.Model` itself."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from steadystate.errors import InputError, some
from steadystate.network.details import Details
from steadystate.network.model import Model, Reaction, Source, Species

_SBO_BIOMASS_PRODUCTION = "SBO:0000629"


def cobra_reaction(
    identifier: str, name: str, net: Mapping[str, float], lower: float | None, upper: float | None, sbo: str
) -> Reaction:
    """A bound that is None or NaN is not given."""
    if not all(map(math.isfinite, net.values())):
        raise InputError(f"Reaction {identifier} has a coefficient that is not a finite number.")
    lower, upper = (None if bound is None or math.isnan(bound) else bound for bound in (lower, upper))
    bounds = (-math.inf if lower is None else lower, math.inf if upper is None else upper)
    return Reaction(
        id=identifier,
        name=name,
        reactants={species: -value for species, value in net.items() if value < 0},
        products={species: value for species, value in net.items() if value > 0},
        biomass=_SBO_BIOMASS_PRODUCTION in sbo,
        bounds=None if lower is None and upper is None else bounds,
    )


def links(annotation: Iterable[tuple[Any, Any]]) -> tuple[str, ...]:
    """The addresses for pairs of a database and one or more of its identifiers."""
    return tuple(
        f"https://identifiers.org/{database}/{entry}"
        for database, entries in annotation
        if isinstance(database, str) and database != "sbo"
        for entry in (entries if type(entries) is list else [entries])
        if isinstance(entry, str) and entry
    )


def cobra_model(
    identifier: str, name: str, species: Sequence[Species], reactions: Sequence[Reaction], details: Details
) -> Model:
    _check_identifiers((item.id for item in species), "metabolite")
    _check_identifiers((item.id for item in reactions), "reaction")
    by_identifier = {item.id: item for item in species}
    for reaction in reactions:
        if unknown := [key for key in (*reaction.reactants, *reaction.products) if key not in by_identifier]:
            raise InputError(f"Reaction {reaction.id} uses the metabolite {some(unknown)}, which is not defined.")
    # An identifier has one value, so a compartment that shares one with a metabolite is not listed. Its size is 1.
    places = (item.compartment for item in species if item.compartment and item.compartment not in by_identifier)
    return Model(
        id=identifier,
        name=name,
        species=by_identifier,
        reactions={item.id: item for item in reactions},
        compartments=dict.fromkeys(places, 1.0),
        constraint_based=True,
        source=Source(details=details),
    )


def _check_identifiers(identifiers: Iterable[str], kind: str) -> None:
    counts = Counter(identifiers)
    if "" in counts:
        raise InputError(f"The model has a {kind} without an identifier.")
    if repeated := [identifier for identifier, count in counts.items() if count > 1]:
        raise InputError(f"The model has a duplicate {kind} {some(repeated)}.")


def from_cobra(model: Any) -> Model:
    """A `cobra.Model` as a plain model."""
    species = [Species(item.id, str(item.name or ""), str(item.compartment or "")) for item in model.metabolites]
    reactions = [
        cobra_reaction(
            item.id,
            str(item.name or ""),
            {metabolite.id: float(value) for metabolite, value in item.metabolites.items()},
            float(item.lower_bound),
            float(item.upper_bound),
            str(item.annotation.get("sbo", "")),
        )
        for item in model.reactions
    ]
    details = Details(
        objective=_objective(model),
        formulas={item.id: str(item.formula) for item in model.metabolites if item.formula},
        species_links={item.id: links(item.annotation.items()) for item in model.metabolites},
        reaction_links={item.id: links(item.annotation.items()) for item in model.reactions},
        compartment_names={str(key): str(name or "") for key, name in model.compartments.items()},
    )
    return cobra_model(str(model.id or ""), str(model.name or ""), species, reactions, details)


def _objective(model: Any) -> dict[str, float]:
    from cobra.util.solver import linear_reaction_coefficients

    sign = -1 if model.objective_direction == "min" else 1
    return {reaction.id: sign * float(weight) for reaction, weight in linear_reaction_coefficients(model).items()}
