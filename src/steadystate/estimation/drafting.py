"""From constants to the formulas and identifiers of an SBML model. `laws.py` has the same laws as numbers."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from steadystate.estimation.cell import Kind
from steadystate.estimation.constants import TURNOVER
from steadystate.estimation.laws import Sites
from steadystate.estimation.origins import ENZYME, VMAX
from steadystate.estimation.reference import Reference
from steadystate.network import measurements as kinds
from steadystate.network.expression import Expression
from steadystate.results.blueprint import Blueprint, CellReaction, CellSpecies, Parameter
from steadystate.results.parameterization import Estimate
from steadystate.writers.sbml.network import sbml_identifiers

_STANDARD = Parameter("standard_concentration", 1000.0, "mM")


class Spelling(NamedTuple):
    """The SBML identifier of each part of the cell. Most keep their own."""

    model: str
    species: Mapping[str, str]
    reactions: Mapping[str, str]
    compartments: Mapping[str, str]


class _Site(NamedTuple):
    species: str
    order: float
    constant: str  # Its K, or else the standard concentration.


def spelling_of(reference: Reference) -> Spelling:
    cell, model = reference.cell, reference.network.model
    taken = {_STANDARD.id, "Vmax", "kcat", "enzyme"}
    wanted = [
        f"{name}_biomass" if name == cell.growth and "biomass" not in name.lower() else name for name in cell.reactions
    ]
    reactions = {name: sbml_identifiers([own], "R_", taken)[own] for name, own in zip(cell.reactions, wanted)}
    taken |= {f"{prefix}_{name}" for name in reactions.values() for prefix in ("level", "ln_Keq")}
    taken |= {f"Km_{name}" for name in cell.species}
    species = sbml_identifiers(cell.species, "M_", taken)
    places = sbml_identifiers(dict.fromkeys(model.species[name].compartment for name in cell.species), "C_", taken)
    own = f"{model.id or 'cell'}_kinetic"
    return Spelling(sbml_identifiers([own], "model_", taken)[own], species, reactions, places)


def blueprint_of(
    reference: Reference, sites: Sites, values: Sequence[Estimate], spelling: Spelling, notes: Sequence[str]
) -> Blueprint:
    drafter, model = _Drafter(reference, sites, values, spelling), reference.network.model
    names, count = reference.network.details.compartment_names, len(reference.cell.reactions)
    return Blueprint(
        id=spelling.model,
        name=f"{model.name or model.id or 'A cell'}, with estimated kinetics",
        notes=notes,
        compartments={identifier: names.get(name, "") for name, identifier in spelling.compartments.items()},
        volume=reference.conditions.volume,
        species=[drafter.species(i) for i in range(len(reference.cell.species))],
        parameters=[_STANDARD, *(parameter for j in range(count) for parameter in drafter.global_parameters(j))],
        reactions=[drafter.reaction(j) for j in range(count)],
    )


class _Drafter:
    def __init__(self, reference: Reference, sites: Sites, values: Sequence[Estimate], spelling: Spelling) -> None:
        self._reference, self._cell, self._sites, self._spelling = reference, reference.cell, sites, spelling
        self._model, self._details = reference.network.model, reference.network.details
        self._values = {(item.quantity, item.reaction, item.species): item for item in values}

    def species(self, i: int) -> CellSpecies:
        name = self._cell.species[i]
        original, estimate = self._model.species[name], self._values[kinds.CONCENTRATION, "", name]
        return CellSpecies(
            id=self._spelling.species[name],
            name=original.name,
            compartment=self._spelling.compartments[original.compartment],
            concentration=estimate.value or 0.0,
            held=bool(self._cell.held[i]),
            links=self._details.species_links.get(name, ()),
            estimate=estimate,
        )

    def global_parameters(self, j: int) -> list[Parameter]:
        name = self._cell.reactions[j]
        identifier = self._spelling.reactions[name]
        level = Parameter(f"level_{identifier}", 1.0, "dimensionless")
        if not self._cell.reversible[j]:
            return [level]
        ln_keq, estimate = float(self._reference.potentials.ln_keq[j]), self._values[kinds.REACTION_ENERGY, name, ""]
        return [level, Parameter(f"ln_Keq_{identifier}", ln_keq, "dimensionless", estimate)]

    def reaction(self, j: int) -> CellReaction:
        cell, name = self._cell, self._cell.reactions[j]
        identifier, forward = self._spelling.reactions[name], bool(cell.fluxes[j] > 0)
        capacity = self._capacity(name, forward)
        substrates, products, binding = self._sides(j)
        if cell.reversible[j]:
            ln_keq = f"ln_Keq_{identifier}"
            shape = _reversible(substrates, products, ("negative", ln_keq) if forward else ln_keq, bool(binding))
        else:
            shape = _irreversible(substrates, products)
        law = _times(f"level_{identifier}", *(parameter.id for parameter in capacity), shape)
        column = cell.N[:, [j]].tocoo()
        return CellReaction(
            id=identifier,
            name=self._model.reactions[name].name,
            coefficients={self._spelling.species[cell.species[i]]: n for i, n in zip(column.row, column.data.tolist())},
            reversible=bool(cell.reversible[j]) or not forward,
            is_growth=cell.kinds[j] is Kind.GROWTH,
            law=law if forward else ("negative", law),
            constants=[*capacity, *binding],
            links=self._details.reaction_links.get(name, ()),
            estimate=self._values[kinds.FLUX, name, ""],
        )

    def _capacity(self, name: str, forward: bool) -> list[Parameter]:
        """Vmax in the direction of the flux, or its two factors."""
        if (ENZYME, name, "") not in self._values:
            return [_parameter("Vmax", self._values[VMAX, name, ""], "mmol_per_hour")]
        kcat = _parameter("kcat", self._values[TURNOVER[forward][0], name, ""], "per_hour", 3600)
        return [_parameter("enzyme", self._values[ENZYME, name, ""], "mmol"), kcat]

    def _sides(self, j: int) -> tuple[list[_Site], list[_Site], list[Parameter]]:
        sites, cell = self._sites, self._cell
        substrates, products, binding = list[_Site](), list[_Site](), []
        for k in np.flatnonzero(sites.reaction == j):
            name, constant = cell.species[sites.species[k]], _STANDARD.id
            species = self._spelling.species[name]
            if sites.binds[k]:
                constant = f"Km_{species}"
                binding.append(_parameter(constant, self._values[kinds.KM, cell.reactions[j], name], "mM"))
            (substrates if sites.consumed[k] else products).append(_Site(species, float(sites.order[k]), constant))
        return substrates, products, binding


def _parameter(identifier: str, estimate: Estimate, unit: str, factor: float = 1.0) -> Parameter:
    return Parameter(identifier, factor * (estimate.value or 0.0), unit, estimate)


def _times(*factors: Expression) -> Expression:
    kept = [factor for factor in factors if factor != 1.0]
    return ("times", *kept) if len(kept) > 1 else kept[0] if kept else 1.0


def _power(base: Expression, order: float) -> Expression:
    return base if order == 1 else ("power", base, order)


def _reversible(substrates: list[_Site], products: list[_Site], minus_ln_keq: Expression, binds: bool) -> Expression:
    """θ is multiplied out, so that nothing is divided by a concentration."""
    forward = _times(*(_power(("divide", site.species, site.constant), site.order) for site in substrates))
    reverse = _times(
        ("exp", minus_ln_keq),
        *(_power(("divide", site.species, _STANDARD.id), site.order) for site in products),
        *(_power(("divide", _STANDARD.id, site.constant), site.order) for site in substrates if binds),
    )
    if not binds:
        return "minus", forward, reverse
    left, right = (
        _times(*(_power(("plus", 1.0, ("divide", site.species, site.constant)), site.order) for site in side))
        for side in (substrates, products)
    )
    return "divide", ("minus", forward, reverse), ("minus", ("plus", left, right), 1.0)


def _irreversible(substrates: list[_Site], products: list[_Site]) -> Expression:
    def share(top: str, site: _Site) -> Expression:
        bottom = site.constant if site.constant == _STANDARD.id else ("plus", site.constant, site.species)
        return "divide", top, bottom

    return _times(
        *(share(site.species, site) for site in substrates), *(share(site.constant, site) for site in products)
    )
