"""The rate laws, and their slopes at the reference state.

A *site* is a solute of a reaction, with its constant K and its order n. With s for the substrates, p for the products,
and θ = Γ/Keq, the laws are, apart from their factors `level` and V:

    modular                Π(s/K)ⁿ (1 − θ) / (Π(1 + s/K)ⁿ + Π(1 + p/K)ⁿ − 1)
    mass action            Πsⁿ (1 − θ)
    lumped or driven       Π s/(K + s) · Π K/(K + p)
    growth                 Π s/(K + s)
    demand                 s

Everything here is in the direction of the reference flux, and depends on z = ln(c/K) at each site.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from steadystate.arrays import Indices, Mask, Vector
from steadystate.estimation.cell import Cell, Kind


@dataclass(frozen=True)
class Sites:
    """In the order of the reactions."""

    reaction: Indices
    species: Indices
    order: Vector
    consumed: Mask
    modular: Mask
    binds: Mask  # Whether the law has a K for it. Without one it is a plain power, and z is ln(c/M).
    count: int  # Of the reactions.

    def total(self, values: Vector | Mask) -> Vector:
        """For each reaction, the sum over its sites."""
        return np.bincount(self.reaction, values, self.count).astype(float)

    @property
    def signed_order(self) -> Vector:
        return np.where(self.consumed, self.order, -self.order)


def sites_of(cell: Cell, law: str) -> Sites:
    entries = cell.solutes.tocoo()
    species, reaction = entries.row.astype(np.intp), entries.col.astype(np.intp)
    consumed = entries.data * cell.fluxes[reaction] < 0
    reversible = cell.reversible[reaction]
    modular = reversible & (law == "modular")
    binds = modular | cell.of_kind(Kind.LUMPED, Kind.DRIVEN, Kind.GROWTH)[reaction]
    kept = consumed | ~cell.of_kind(Kind.GROWTH, Kind.DEMAND)[reaction]
    order = np.where(reversible, np.abs(entries.data), 1.0)
    return Sites(*(values[kept] for values in (reaction, species, order, consumed, modular, binds)), len(cell.kinds))  # type: ignore[call-arg]


class Saturation:
    """The laws at one z. `forces` has −ln θ, and NaN for an irreversible reaction."""

    def __init__(self, sites: Sites, forces: Vector, z: Vector) -> None:
        self._sites, self._z = sites, z
        self._forces = np.where(np.isnan(forces), np.inf, forces)
        self._bound = expit(z) * sites.binds
        self._ln_states = sites.order * np.logaddexp(0, z) * sites.binds
        ln_left, ln_right = (sites.total(self._ln_states * side) for side in (sites.consumed, ~sites.consumed))
        top = np.maximum(ln_left, ln_right)
        self._ln_denominator = top + np.log(np.exp(ln_left - top) + np.exp(ln_right - top) - np.exp(-top))
        ln_own = np.where(sites.consumed, ln_left[sites.reaction], ln_right[sites.reaction])
        # The share of the denominator that a site's own side has.
        self._share = np.where(sites.modular, np.exp(ln_own - self._ln_denominator[sites.reaction]), 1.0)

    def ln_rates(self) -> Vector:
        """ln(v/V) of each reaction."""
        sites = self._sites
        ln_denominator = np.where(sites.total(sites.modular), self._ln_denominator, sites.total(self._ln_states))
        return sites.total(sites.order * self._z * sites.consumed) - ln_denominator + np.log(-np.expm1(-self._forces))

    def elasticities(self) -> Vector:
        """∂ln v/∂ln c at each site."""
        sites = self._sites
        reverse_over_net = np.exp(-self._forces) / -np.expm1(-self._forces)
        kinetic = sites.order * (sites.consumed - self._bound * self._share)
        return kinetic + sites.signed_order * reverse_over_net[sites.reaction]

    def gradient(self, weights: Vector) -> Vector:
        """Of weights·elasticities, by z."""
        sites, bound = self._sites, self._bound
        pull = sites.order * bound * self._share  # ∂ln(denominator)/∂z
        left, right = (sites.total(weights * pull * side)[sites.reaction] for side in (sites.consumed, ~sites.consumed))
        through_shares = pull * (left + right) - sites.order * bound * np.where(sites.consumed, left, right)
        return -weights * pull * (1 - bound) + np.where(sites.modular, through_shares, 0.0)
