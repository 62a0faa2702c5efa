"""The kinetic constants for one seed: measured where they are, drawn where not, and then tuned for stability."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Vector
from steadystate.estimation.cell import Kind
from steadystate.estimation.laws import Saturation, Sites, sites_of
from steadystate.estimation.linear import Linear, Mode
from steadystate.estimation.reference import Reference
from steadystate.estimation.stabilisation import Freedom, Tuner, along_ties
from steadystate.network import measurements as kinds

# The medians of z = ln(c/K). Tight products stand in for the feedback that the model lacks: with K = c/10, a
# quarter of twofold changes of an enzyme leave a genome-scale cell with no state nearby. Growth is nearly saturated.
_SUBSTRATE, _PRODUCT, _PRECURSOR = 0.0, math.log(30), math.log(10)
_SPREAD = 1.0
_RANGE = -math.log(1e3), math.log(1e4)
_USUAL_SD = math.log(2) / 2  # Of a measured ln Km that has none.
_SDS_OF_GIVE = 2  # How far a measured Km may be moved, if there is no stable model otherwise.
# For a flux of each sign, the turnover numbers along it and against it, and the apparent one along it.
TURNOVER = {
    True: (kinds.KCAT, kinds.KCAT_REVERSE, kinds.KAPP),
    False: (kinds.KCAT_REVERSE, kinds.KCAT, kinds.KAPP_REVERSE),
}


class Constants(NamedTuple):
    """Each reaction is taken in the direction of its flux."""

    sites: Sites
    ln_km: Vector  # Of M, for each site that binds.
    ln_vmax: Vector  # Of mmol/gDW/h.
    ln_kcat: Vector  # Of 1/s, and NaN where no turnover number is known.
    ln_kcat_ratio: Vector  # Along the flux over against it, by the Haldane relation.
    unstable: list[Mode]


def constants_for(reference: Reference, seed: int, watch: Callable[[str], None]) -> Constants:
    cell, forces = reference.cell, reference.potentials.forces
    sites = sites_of(cell, reference.settings.law)
    x = reference.potentials.ln_concentrations[sites.species]
    ratios = _measured_ratios(reference, sites)
    strict, lenient = _freedoms(reference, sites, x, ratios)
    z = np.clip(_drawn(reference, sites, seed), strict.lower, strict.upper)
    z = _with_ties(sites, z, strict, forces - ratios)
    amounts = 1000 * reference.conditions.volume * np.exp(reference.potentials.ln_concentrations)
    tuner = Tuner(sites, forces, Linear(cell, sites, amounts), watch)
    has_measurements = strict.tied.any() or (strict.lower != lenient.lower).any()
    z, unstable = tuner.tuned(z, [strict, lenient] if has_measurements else [strict])
    ln_vmax = np.log(np.abs(cell.fluxes)) - Saturation(sites, forces, z).ln_rates()
    ratios = forces - sites.total(sites.signed_order * z)
    return Constants(sites, x - z, ln_vmax, _ln_kcat(reference, sites, ln_vmax, ratios), ratios, unstable)


def _drawn(reference: Reference, sites: Sites, seed: int) -> Vector:
    precursor = reference.cell.of_kind(Kind.GROWTH)[sites.reaction]
    medians = np.where(precursor, _PRECURSOR, np.where(sites.consumed, _SUBSTRATE, _PRODUCT))
    return np.random.default_rng(seed).normal(medians, _SPREAD)


def _freedoms(reference: Reference, sites: Sites, x: Vector, ratios: Vector) -> tuple[Freedom, Freedom]:
    """One that keeps every measurement, and one that lets Km move within its error, and frees the ties."""
    cell, km = reference.cell, reference.data.km
    centre, give = np.where(sites.binds, np.nan, x), np.zeros(len(x))
    for k in np.flatnonzero(sites.binds):
        if datum := km.get((cell.reactions[sites.reaction[k]], cell.species[sites.species[k]])):
            centre[k], give[k] = x[k] - datum.value, _SDS_OF_GIVE * (datum.sd or _USUAL_SD)

    def within(distance: Vector | float, tied: bool) -> Freedom:
        lower, upper = (np.where(np.isnan(centre), end, centre + side * distance) for end, side in zip(_RANGE, (-1, 1)))
        return Freedom(lower, upper, ~np.isnan(ratios) & tied)

    return within(0.0, tied=True), within(give, tied=False)


def _turnover(reference: Reference) -> Vector:
    """Rows of the measured ln kcat along the flux and against it, ln kapp, and the mean. NaN where there is none."""
    cell, turnover = reference.cell, reference.data.turnover
    keys = [
        [(name, quantity) for quantity in (*TURNOVER[bool(flux > 0)], kinds.KCAT_MEAN)]
        for name, flux in zip(cell.reactions, cell.fluxes)
    ]
    return np.array([[turnover[key].value if key in turnover else np.nan for key in row] for row in keys]).T


def _first_known(*candidates: Vector) -> Vector:
    stacked = np.array(candidates)
    return stacked[np.isnan(stacked).argmin(axis=0), np.arange(stacked.shape[1])]


def _measured_ratios(reference: Reference, sites: Sites) -> Vector:
    along, against, _, mean = _turnover(reference)
    ratios = _first_known(along - against, 2 * (along - mean), 2 * (mean - against))
    return np.where(sites.total(sites.modular) > 0, ratios, np.nan)


def _with_ties(sites: Sites, z: Vector, freedom: Freedom, targets: Vector) -> Vector:
    """The nearest z at which Σ ±n·z of each tied reaction is its target, as far as the range allows."""
    for _ in range(np.bincount(sites.reaction).max()):  # Each pass meets the target, or takes a site to its bound.
        missing = np.where(freedom.tied, targets - sites.total(sites.signed_order * z), 0.0)[sites.reaction]
        free = np.where(missing * sites.signed_order > 0, z < freedom.upper, z > freedom.lower)
        z = np.clip(z + along_ties(sites, free, freedom.tied, missing), freedom.lower, freedom.upper)
    return z


def _ln_kcat(reference: Reference, sites: Sites, ln_vmax: Vector, ratios: Vector) -> Vector:
    along, against, apparent, mean = _turnover(reference)
    over_flux = ln_vmax - np.log(np.abs(reference.cell.fluxes))
    found = _first_known(along, apparent + over_flux, against + ratios, mean + ratios / 2)
    return np.where(sites.total(sites.binds) > 0, found, np.nan)
