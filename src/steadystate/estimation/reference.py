"""The state that a kinetic model is anchored to. It does not depend on the seed, so an ensemble shares one."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from steadystate.arrays import Vector
from steadystate.errors import InputError, some
from steadystate.estimation.cell import Cell, Kind, cell_of
from steadystate.estimation.data import Conditions, Data, data_of
from steadystate.estimation.fluxes import reference_fluxes, with_growth_per_hour
from steadystate.estimation.network import Network, network_of
from steadystate.estimation.potentials import Potentials, fit_potentials
from steadystate.estimation.settings import Settings
from steadystate.network.edits import CLOSED
from steadystate.network.identifiers import Names, once_each
from steadystate.network.model import Model
from steadystate.readers.tables.kinds.measurements import measurements_from
from steadystate.version import __version__

_FASTEST_GROWTH = 5.0  # Per hour: a doubling in eight minutes, which no known cell reaches.


@dataclass(frozen=True)
class Reference:
    network: Network
    fluxes: Vector  # Of the whole network.
    cell: Cell
    potentials: Potentials
    data: Data
    conditions: Conditions
    settings: Settings
    warnings: tuple[str, ...]
    provenance: Mapping[str, Any]


def reference_of(
    model: Model, sources: Mapping[str, Any], settings: Settings, watch: Callable[[str], None]
) -> Reference:
    """`sources` has the table, or None, for each option that takes one."""
    reactions = Names(model.reactions, "reaction")
    objective = settings.objective and reactions.resolve(settings.objective, "--objective")
    network = network_of(model, _bounds(settings, reactions), objective or None)
    fixed = _fixed(model, settings)
    conditions = Conditions(settings.volume / 1000, settings.temperature)
    tables = {role: measurements_from(source, role) for role, source in sources.items() if source is not None}
    data = data_of(network, tables.values(), conditions, skip_unknown=settings.skip_unknown)

    watch("balancing fluxes")
    with threadpool_limits(1):  # The last bits of a matrix product depend on the number of threads.
        fluxes, growth = reference_fluxes(network, data.fluxes)
    network, fluxes = with_growth_per_hour(network, fluxes, growth)
    cell = cell_of(network, fluxes, growth, fixed)
    watch("fitting energies and concentrations")
    held_at = {name: x for name, x in fixed.items() if x is not None}
    potentials = fit_potentials(network, cell, data, held_at, settings.law)

    warnings = (*model.warnings, *data.warnings, *_warnings(network, cell, data))
    provenance = {"version": __version__, "input": model.source.name or model.id, "sha256": model.source.sha256}
    files = {role: {"file": table.name, "sha256": table.sha256} for role, table in tables.items()}
    return Reference(network, fluxes, cell, potentials, data, conditions, settings, warnings, provenance | files)


def _bounds(settings: Settings, reactions: Names) -> dict[str, tuple[float, float]]:
    bounds = once_each(settings.bounds, lambda name: reactions.resolve(name, "--bound"), "--bound")
    # The reactions that the model closes carry no flux as it is.
    knocked_out = [name for name in settings.knock_out if name != CLOSED or reactions.find(name)]
    return bounds | {reactions.resolve(name, "--knock-out"): (0.0, 0.0) for name in knocked_out}


def _fixed(model: Model, settings: Settings) -> dict[str, float | None]:
    """With ln(c/M) where a value is given."""
    species = Names(model.species, "species")
    fixed = once_each(settings.fix, lambda name: species.resolve(name, "--fix"), "--fix")
    if wrong := [name for name, value in fixed.items() if value is not None and value <= 0]:
        raise InputError(f"--fix: the concentration of {some(wrong)} must be positive, in mM.")
    return {name: None if value is None else math.log(value) - math.log(1000) for name, value in fixed.items()}


def _warnings(network: Network, cell: Cell, data: Data) -> list[str]:
    warnings = []
    if driven := np.array(cell.reactions)[cell.of_kind(Kind.DRIVEN)].tolist():
        warnings.append(
            f"A bound, the objective or a measurement forces flux round a loop, which no energies can drive. "
            f"It was opened by making {some(driven)} irreversible."
        )
    if (growth := cell.fluxes[cell.of_kind(Kind.GROWTH)]).max(initial=0) > _FASTEST_GROWTH:
        warnings.append(f"No cell grows at {growth[0]:.3g} per hour. Limit the model's uptakes with --bound.")
    limits = zip(network.reactions, network.lower, network.upper)
    beyond = [name for name, low, high in limits if name in data.fluxes and not low <= data.fluxes[name].value <= high]
    if beyond:
        warnings.append(f"The measured flux of {some(beyond)} is beyond its bounds, which were kept. See --bound.")
    return warnings
