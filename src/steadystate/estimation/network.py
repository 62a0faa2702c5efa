"""A constraint-based model as arrays, with what can be told of the roles of its species and reactions."""

import math
import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from steadystate.arrays import Indices, Mask, Vector
from steadystate.errors import InputError
from steadystate.network.details import Details
from steadystate.network.identifiers import short_form
from steadystate.network.model import Model, Species
from steadystate.network.scope import InitialScope
from steadystate.readers.sbml.details import read_details

# By formula, name, or identifier in BiGG, ModelSEED, KEGG and MetaCyc.
_WATER = {"h2o", "water", "h2o_h2o", "cpd00001", "c00001"}
_PROTON = {"h", "h+", "h(+)", "proton", "h_h", "cpd00067", "c00080"}
_COMPARTMENT_SUFFIX = re.compile(r"(_[a-zA-Z]\d?|\[\w+\]|\(\w+\))$")
_GROWTH = re.compile("biomass|growth", re.IGNORECASE)
_MANY_PRECURSORS = 7  # No enzyme has this many substrates.


@dataclass(frozen=True)
class Network:
    model: Model
    details: Details
    species: list[str]
    reactions: list[str]
    N: sparse.csc_array  # With a row for every species, boundary ones included.
    balanced: Mask  # The species that are not on the model's boundary.
    lower: Vector
    upper: Vector
    objective: Vector

    def participants(self, j: int) -> tuple[Indices, Vector]:
        span = slice(self.N.indptr[j], self.N.indptr[j + 1])
        return self.N.indices[span], self.N.data[span]

    def crossing(self) -> dict[int, int]:
        """For each exchange, demand or sink, the one balanced species that it adds or removes."""
        found = {}
        for j in range(len(self.reactions)):
            members, _ = self.participants(j)
            if len(inside := members[self.balanced[members]]) == 1 and len(members) <= 2:
                found[j] = int(inside[0])
        return found

    def outside(self) -> str | None:
        """The compartment of the medium: the one that most exchanges reach."""
        places = Counter(self.model.species[self.species[i]].compartment for i in self.crossing().values())
        return places.most_common(1)[0][0] if places else None

    def growth_reactions(self) -> list[int]:
        """Those that may stand for growth, the likeliest first: in the objective, and with the most substrates."""
        substrates = np.asarray((self.N < 0).sum(axis=0))
        marked = [
            j
            for j, reaction in enumerate(self.model.reactions.values())
            if reaction.biomass
            or _GROWTH.search(f"{reaction.id} {reaction.name}")
            or (substrates[j] > 1 and any(map(self.is_biomass, reaction.products)))
            or (self.objective[j] > 0 and substrates[j] >= _MANY_PRECURSORS)
        ]
        candidates = marked or np.flatnonzero(self.objective > 0).tolist()
        return sorted(candidates, key=lambda j: (substrates[j] == 1, self.objective[j] <= 0, -substrates[j]))

    def is_water(self, name: str) -> bool:
        return self._is_among(name, _WATER)

    def is_proton(self, name: str) -> bool:
        return self._is_among(name, _PROTON)

    def is_solvent(self, name: str) -> bool:
        return self.is_water(name) or self.is_proton(name)

    def is_biomass(self, name: str) -> bool:
        return bool(_GROWTH.search(f"{name} {self.model.species[name].name}"))

    def _is_among(self, name: str, spellings: Collection[str]) -> bool:
        if formula := self.details.formulas.get(name):
            return formula.lower() in spellings
        species = self.model.species[name]
        return species.name.lower() in spellings or (
            compound(species) != "H" and compound(species).lower() in spellings
        )


def compound(species: Species) -> str:
    """The identifier without its compartment: `atp` for `M_atp_c` and for `atp[c]`."""
    name = short_form(species.id)
    stem = name.removesuffix(f"_{species.compartment}")
    return stem if stem != name else _COMPARTMENT_SUFFIX.sub("", name)


def network_of(model: Model, bounds: Mapping[str, tuple[float, float]], objective: str | None) -> Network:
    """`bounds` and `objective` replace the model's own."""
    if not model.constraint_based:
        raise InputError(
            f"{model.source.name or 'The model'} has kinetics already. parameterize takes a constraint-based model."
        )
    details = read_details(model.source.sbml) if model.source.sbml else model.source.details or Details()
    weights = details.objective if objective is None else {objective: 1.0}
    if not all(map(math.isfinite, weights.values())):
        raise InputError("The model's objective has a coefficient that is not a finite number.")
    limits = np.array(
        [
            bounds.get(name) or reaction.bounds or (0 if name in details.irreversible else -math.inf, math.inf)
            for name, reaction in model.reactions.items()
        ]
    ).reshape(-1, 2)
    return Network(
        model=model,
        details=details,
        species=list(model.species),
        reactions=list(model.reactions),
        N=_stoichiometry(model),
        balanced=np.array([not species.held for species in model.species.values()]),
        lower=limits[:, 0],
        upper=limits[:, 1],
        objective=np.array([weights.get(name, 0.0) for name in model.reactions]),
    )


def _stoichiometry(model: Model) -> sparse.csc_array:
    row, scope = {name: i for i, name in enumerate(model.species)}, InitialScope(model)
    rows, columns, values = [], [], []
    for j, reaction in enumerate(model.reactions.values()):
        for sign, side in (-1, reaction.reactants), (1, reaction.products):
            for name, coefficient in side.items():
                if not math.isfinite(value := scope.evaluate(coefficient)):
                    raise InputError(f"Reaction {reaction.id} has no finite stoichiometry for {name}.")
                rows.append(row[name])
                columns.append(j)
                values.append(sign * float(value))
    N = sparse.csc_array((values, (rows, columns)), shape=(len(row), len(model.reactions)))
    N.eliminate_zeros()
    return N
