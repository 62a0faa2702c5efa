"""The part of a network that carries flux, as an open system: what is held, and which kind of law each reaction has."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np
from scipy import sparse

from steadystate.arrays import Mask, Vector
from steadystate.errors import InputError
from steadystate.estimation.network import Network
from steadystate.estimation.programme import Programme

# An enzyme's reaction has whole or half coefficients, and moves few molecules. Any other sums up a pathway.
_MOST_MOLECULES = 12
_IN_LOOP = 1e-6


class Kind(StrEnum):
    REVERSIBLE = "reversible"
    LUMPED = "lumped"  # Irreversible, and slowed by its products: the making of protein, say.
    DRIVEN = "driven"  # The same law, for a reaction that is forced round a loop, which no energies could do.
    GROWTH = "growth"
    DEMAND = "demand"


@dataclass(frozen=True)
class Cell:
    species: list[str]
    reactions: list[str]
    N: sparse.csc_array
    fluxes: Vector  # In mmol/gDW/h, none of them zero.
    kinds: list[Kind]
    held: Mask
    solvent: Mask  # Water and protons. They are held, and the energies include them, so they are in no law.
    protons: Mask

    def of_kind(self, *kinds: Kind) -> Mask:
        return np.array([kind in kinds for kind in self.kinds])

    @cached_property
    def growth(self) -> str | None:
        return self.reactions[self.kinds.index(Kind.GROWTH)] if Kind.GROWTH in self.kinds else None

    @cached_property
    def reversible(self) -> Mask:
        return self.of_kind(Kind.REVERSIBLE)

    @cached_property
    def solutes(self) -> sparse.csc_array:
        """N without water and protons."""
        N = sparse.csc_array(self.N * ~self.solvent[:, None])
        N.eliminate_zeros()
        return N


def cell_of(network: Network, fluxes: Vector, growth: int | None, fixed: Collection[str]) -> Cell:
    """An exchange gives way to its species, which is held. So does a sink that supplies one; a demand stays."""
    held = ~network.balanced | np.isin(network.species, list(fixed))
    running, outside, demands = fluxes != 0, network.outside(), set()
    for j, i in network.crossing().items():
        if running[j] and j != growth:
            supplies = network.N[i, j] * fluxes[j] > 0
            crosses = network.model.species[network.species[i]]
            if supplies or crosses.compartment == outside or network.is_solvent(crosses.id):
                held[i], running[j] = True, False
            else:
                demands.add(j)
    columns = np.flatnonzero(running)
    rows = np.flatnonzero(abs(network.N[:, columns]).sum(axis=1))
    species, N = [network.species[i] for i in rows], sparse.csc_array(network.N[rows][:, columns])
    protons = np.array([network.is_proton(name) for name in species], dtype=bool)
    solvent = np.array([network.is_solvent(name) for name in species], dtype=bool)
    if (held[rows] | solvent).all():
        raise InputError("Every species that carries flux is in the medium or is held, so there is no cell to model.")
    kinds = [
        Kind.GROWTH if j == growth else Kind.DEMAND if j in demands else _kind(column, solvent)
        for j, column in zip(columns, N.T.toarray())
    ]
    pinned = (network.lower > 0) | (network.upper < 0) | (network.objective != 0)
    _open_loops(N, fluxes[columns], kinds, pinned[columns])
    names = [network.reactions[j] for j in columns]
    return Cell(species, names, N, fluxes[columns], kinds, held[rows] | solvent, solvent, protons)


def _kind(column: Vector, solvent: Mask) -> Kind:
    solutes = np.abs(column[~solvent])
    elementary = solutes.sum() <= _MOST_MOLECULES and not (2 * solutes % 1).any()
    two_sided = (column > 0).any() and (column < 0).any()
    return Kind.REVERSIBLE if elementary and two_sided else Kind.LUMPED


def _open_loops(N: sparse.csc_array, fluxes: Vector, kinds: list[Kind], pinned: Mask) -> None:
    """No potentials fall all the way round a loop, so one reaction of each is made irreversible: a forced one."""
    while len(reversible := np.flatnonzero([kind is Kind.REVERSIBLE for kind in kinds])):
        programme = Programme(np.zeros(len(reversible)), np.ones(len(reversible)))
        programme.require(N[:, reversible] * np.sign(fluxes[reversible]), 0, 0)
        loop = reversible[programme.minimise(-np.ones(len(reversible))) > _IN_LOOP]
        if not len(loop):
            return
        kinds[min(loop, key=lambda j: (not pinned[j], abs(fluxes[j])))] = Kind.DRIVEN
