"""The reference fluxes: parsimonious FBA, after coming as near as possible to any measured fluxes."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import sparse

from steadystate.arrays import Vector
from steadystate.errors import InputError, some
from steadystate.estimation.data import Datum
from steadystate.estimation.network import Network
from steadystate.estimation.programme import Infeasible, Programme, Unbounded, chosen

_NO_FLUX = 1e-9  # In mmol/gDW/h. The solver's tolerance leaves fluxes up to this size in place of zero.
_GIVE = 1e-9  # The share of an optimum that the next programme may give up, where rounding makes it infeasible.
_RELATIVE_ERROR, _LEAST_ERROR = 0.1, 0.01  # Of a measured flux that has no sd.
_BALANCED = 1e-12  # Of each species' turnover.
_POLISHES = 5


def reference_fluxes(network: Network, measured: Mapping[str, Datum]) -> tuple[Vector, int | None]:
    """Fluxes that balance every species to rounding, and the growth reaction if the model has one."""
    if not (network.objective.any() or measured):
        raise InputError("The model has no objective. Name its growth reaction with --objective, or give --fluxes.")
    if (crossed := network.lower > network.upper).any():
        names = some(np.array(network.reactions)[crossed])
        raise InputError(f"The flux balance is infeasible: the lower bound of {names} is above the upper.")
    try:
        fluxes = _parsimonious(network, measured, give=0.0)
    except Infeasible:
        try:
            fluxes = _parsimonious(network, measured, give=_GIVE)
        except Infeasible:
            raise InputError(_why_infeasible(network)) from None
    fluxes = polished(network, fluxes)
    return fluxes, _growth(network, fluxes, bool(measured))


def with_growth_per_hour(network: Network, fluxes: Vector, growth: int | None) -> tuple[Network, Vector]:
    """Where the objective is the export of biomass, that is the growth rate. The reaction that makes it may be in
    other units, as when its coefficients were multiplied by a million to make them whole."""
    exports = [
        j for j, i in network.crossing().items() if network.objective[j] and network.is_biomass(network.species[i])
    ]
    if growth is None or len(exports) != 1 or fluxes[exports[0]] <= 0:
        return network, fluxes
    factors = np.ones(len(fluxes))
    factors[growth] = fluxes[exports[0]] / fluxes[growth]
    if math.isclose(factors[growth], 1):
        return network, fluxes
    return replace(network, N=sparse.csc_array(network.N * (1 / factors))), fluxes * factors


def _balances(network: Network, lower: Vector, upper: Vector) -> Programme:
    programme = Programme(lower, upper)
    programme.require(network.N[network.balanced], 0, 0)
    return programme


def _parsimonious(network: Network, measured: Mapping[str, Datum], give: float) -> Vector:
    """Three programmes, each within the optimum of the one before: the measurements, the objective, the least flux.

    The last leaves no loop but those that a bound or a measurement forces, since a loop only adds flux.
    """
    lower, upper, size = network.lower.copy(), network.upper.copy(), len(network.reactions)
    if measured:
        places = [network.reactions.index(name) for name in measured]
        nearest = _nearest(network, places, list(measured.values()))
        lower[places], upper[places] = nearest - give * np.abs(nearest), nearest + give * np.abs(nearest)
    programme = _balances(network, lower, upper)
    if network.objective.any():
        try:
            best = network.objective @ programme.minimise(-network.objective)
        except Unbounded:
            raise InputError(
                "The objective has no maximum: no bound limits it. Limit an uptake with --bound."
            ) from None
        programme.require(sparse.csr_array(network.objective[None]), best - give * abs(best), np.inf)
    programme.prefer(sparse.eye_array(size), 0, 0, 1.0)
    return programme.minimise()


def _nearest(network: Network, places: list[int], data: list[Datum]) -> Vector:
    """The least sum of deviations, each in its standard deviations. It leaves most measurements as they are."""
    values = np.array([datum.value for datum in data])
    errors = np.array([datum.sd or max(_RELATIVE_ERROR * abs(datum.value), _LEAST_ERROR) for datum in data])
    programme = _balances(network, network.lower, network.upper)
    programme.prefer(chosen(places, len(network.reactions)), values, values, 1 / errors)
    return programme.minimise()[places]


def _why_infeasible(network: Network) -> str:
    """Names the bounds that force a flux which cannot be had. Without them, no flux at all is a solution."""
    forced = np.flatnonzero((network.lower > 0) | (network.upper < 0))
    programme = _balances(network, np.minimum(network.lower, 0), np.maximum(network.upper, 0))
    programme.prefer(chosen(forced, len(network.reactions)), network.lower[forced], network.upper[forced], 1.0)
    fluxes = programme.minimise()
    needed = np.clip(fluxes, network.lower, network.upper)
    unmet = some(
        f"{network.reactions[j]} must carry {needed[j]:.4g} but can reach only {fluxes[j] + 0.0:.4g}"
        for j in forced
        if abs(needed[j] - fluxes[j]) > _NO_FLUX
    )
    return f"The flux balance is infeasible: {unmet or 'no fluxes meet the bounds'}. Check the medium and the bounds."


def polished(network: Network, fluxes: Vector) -> Vector:
    """The solver balances to an absolute tolerance. Small relative changes balance each species to rounding."""
    fluxes = np.where(np.abs(fluxes) > _NO_FLUX, fluxes, 0.0)
    for _ in range(_POLISHES):
        running = np.flatnonzero(fluxes)
        flows = network.N[network.balanced][:, running] * fluxes[running]
        turnover = abs(flows).sum(axis=1)
        shares = sparse.csr_array(flows)[turnover > 0].toarray() / turnover[turnover > 0, None]
        if (np.abs(imbalance := shares.sum(axis=1)) <= _BALANCED).all():
            return fluxes
        factors = 1 - np.linalg.lstsq(shares, imbalance, rcond=_BALANCED)[0]
        fluxes[running] *= np.where(factors > 0.5, factors, 0.0)  # What nothing balances was the solver's noise.
    raise InputError("The fluxes cannot be balanced to rounding: the model's coefficients span too many decades.")


def _growth(network: Network, fluxes: Vector, measured: bool) -> int | None:
    candidates = network.growth_reactions()
    growth = next((j for j in candidates if fluxes[j] > 0), None)
    if candidates and growth is None:
        cause = "with the measured fluxes" if measured else "at the optimum"
        raise InputError(
            f"The model does not grow: the flux of {network.reactions[candidates[0]]} is zero {cause}. "
            "Check the medium, the objective and any knock-outs; --bound opens an uptake."
        )
    if not fluxes.any():
        raise InputError("No reaction carries flux in the balanced state. The model needs exchange reactions.")
    return growth
