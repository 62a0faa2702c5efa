"""Standard potentials μ° and concentrations, as near to the measurements as they can be with every flux downhill.

Energies are in RT, and x is ln(c/M). A reaction's force is −Nᵀ(μ° + x) in the direction of its flux, and its ln Keq is
−Nᵀμ°, so the loop law holds whatever was measured. The cost is a sum of absolute deviations. Unlike a sum of squares,
that keeps a measurement exactly as it is unless something contradicts it.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from steadystate.arrays import Vector
from steadystate.estimation.cell import Cell
from steadystate.estimation.data import Data, Datum
from steadystate.estimation.network import Network, compound
from steadystate.estimation.programme import Programme, chosen

LEAST_FORCE = 0.2  # Below it, an enzyme spends over nine tenths of its work on flux that cancels.
USUAL_CONCENTRATION = 1e-4  # In M.

_LIKELY_CONCENTRATIONS = 1e-6, 1e-2
_POSSIBLE_CONCENTRATIONS = 1e-8, 0.05  # Only a measurement takes one beyond these.

# A measurement weighs 1/sd. These stand in where it has none, and keep one from outweighing all else.
_USUAL_SD = {"concentration": 0.3, "energy": 1.0}
_LEAST_SD, _MOST_SD = 0.1, 2.0
# The weights of what is assumed. Several together are still lighter than a measurement.
_TOWARDS_USUAL_FORCE = 0.002
_TOWARDS_USUAL_CONCENTRATION = 0.01
_TOWARDS_AMPLE_FORCE = 0.03
_INTO_LIKELY_RANGE = 0.1
_SAME_IN_EACH_COMPARTMENT = 0.05


class _Forces(NamedTuple):
    """What is assumed of them."""

    ample: float
    both_ways: float  # Where the model's bounds let the reaction run either way.
    one_way: float


# Under mass action a product holds its reaction back only near equilibrium, and without that few cells are stable.
_FORCES = {"modular": _Forces(1.0, 2.0, 5.0), "mass-action": _Forces(LEAST_FORCE, LEAST_FORCE, LEAST_FORCE)}


class Potentials(NamedTuple):
    standard: Vector
    ln_concentrations: Vector  # 0 for water and protons.
    ln_keq: Vector  # NaN for an irreversible reaction, as is its force.
    forces: Vector


def fit_potentials(network: Network, cell: Cell, data: Data, fixed: Mapping[str, float], law: str) -> Potentials:
    """`fixed` has the x of species that the user holds at a value."""
    size = len(cell.species)
    lower, upper = (np.where(cell.solvent, 0.0, math.log(limit)) for limit in _POSSIBLE_CONCENTRATIONS)
    for i, name in enumerate(cell.species):
        if not cell.solvent[i] and name in fixed:
            lower[i] = upper[i] = fixed[name]
        elif not cell.solvent[i] and (datum := data.concentrations.get(name)):
            lower[i], upper[i] = min(lower[i], datum.value), max(upper[i], datum.value)
    programme = Programme(np.r_[np.full(size, -np.inf), lower], np.r_[np.full(size, np.inf), upper])
    standard, x = chosen(range(size), 2 * size), chosen(range(size, 2 * size), 2 * size)
    ln_keq = sparse.csr_array(-cell.N.T @ standard)
    forces = sparse.csr_array((ln_keq - cell.N.T @ x) * np.sign(cell.fluxes)[:, None])

    programme.require(forces[cell.reversible], LEAST_FORCE, np.inf)
    reversible = [name for name, chosen_one in zip(cell.reactions, cell.reversible) if chosen_one]
    _follow(programme, ln_keq[cell.reversible], reversible, data.ln_keq, _USUAL_SD["energy"])
    _follow(programme, standard, cell.species, data.formation, _USUAL_SD["energy"])
    _follow(programme, x, cell.species, data.concentrations, _USUAL_SD["concentration"])
    _assume_concentrations(programme, x[~cell.solvent & ~np.isin(cell.species, list(data.concentrations))])
    _assume_forces(programme, forces, network, cell, data, _FORCES[law])
    _assume_potentials(programme, standard, network, cell, data)

    found = programme.minimise()
    only_reversible = np.where(cell.reversible, 1.0, np.nan)
    return Potentials(found[:size], found[size:], ln_keq @ found * only_reversible, forces @ found * only_reversible)


def _follow(
    programme: Programme, terms: sparse.csr_array, names: list[str], data: Mapping[str, Datum], usual_sd: float
) -> None:
    places = [k for k, name in enumerate(names) if name in data]
    values = [data[names[k]].value for k in places]
    errors = np.clip([usual_sd if (sd := data[names[k]].sd) is None else sd for k in places], _LEAST_SD, _MOST_SD)
    programme.prefer(terms[np.array(places, dtype=int)], values, values, 1 / errors)


def _assume_concentrations(programme: Programme, unmeasured: sparse.csr_array) -> None:
    usual = math.log(USUAL_CONCENTRATION)
    programme.prefer(unmeasured, usual, usual, _TOWARDS_USUAL_CONCENTRATION)
    programme.prefer(unmeasured, *map(math.log, _LIKELY_CONCENTRATIONS), _INTO_LIKELY_RANGE)  # type: ignore[call-arg]


def _assume_forces(
    programme: Programme, forces: sparse.csr_array, network: Network, cell: Cell, data: Data, assumed: _Forces
) -> None:
    programme.prefer(forces[cell.reversible], assumed.ample, np.inf, _TOWARDS_AMPLE_FORCE)
    both_ways = dict(zip(network.reactions, ((network.lower < 0) & (network.upper > 0)).tolist()))
    usual = np.where([both_ways[name] for name in cell.reactions], assumed.both_ways, assumed.one_way)
    unmeasured = cell.reversible & ~np.isin(cell.reactions, list(data.ln_keq))
    programme.prefer(forces[unmeasured], usual[unmeasured], usual[unmeasured], _TOWARDS_USUAL_FORCE)


def _assume_potentials(
    programme: Programme, standard: sparse.csr_array, network: Network, cell: Cell, data: Data
) -> None:
    """A solute has one standard potential wherever it is. Protons do not: their differences drive transport."""
    species = [network.model.species[name] for name in cell.species]
    places = defaultdict(list)
    for i in np.flatnonzero(~cell.solvent):
        places[species[i].name or compound(species[i])].append(i)
    pairs = np.array([(first, other) for first, *others in places.values() for other in others], dtype=int)
    if len(pairs):
        programme.prefer(standard[pairs[:, 0]] - standard[pairs[:, 1]], 0, 0, _SAME_IN_EACH_COMPARTMENT)
    if data.formation and cell.protons.any():  # Transformed energies count the protons of the cytosol as zero.
        busiest = int(np.argmax(np.asarray((cell.N != 0).sum(axis=1)) * cell.protons))
        if cell.species[busiest] not in data.formation:
            programme.require(standard[[busiest]], 0, 0)
