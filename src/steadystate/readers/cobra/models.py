"""What every kind of COBRA model has in common, and `cobra.Model` itself."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from steadystate.errors import InputError, some
from steadystate.network.model import Model, Reaction, Species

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


def cobra_model(identifier: str, name: str, species: Sequence[Species], reactions: Sequence[Reaction]) -> Model:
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
    return cobra_model(str(model.id or ""), str(model.name or ""), species, reactions)
