"""The end of a route through general equations, in the model's own terms."""

from functools import partial
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Vector, to_dense, uneven
from steadystate.kinetics.general.equations import Equations, initial_values
from steadystate.kinetics.general.system import System
from steadystate.outcomes import Note
from steadystate.results.cycle import Cycle
from steadystate.results.steady import ConservationLaw
from steadystate.simulation.inputs import FinalEquations, signals_of
from steadystate.simulation.trajectory import Resolution
from steadystate.solving.finding import Finding, Solution, Start
from steadystate.solving.state import State, named_laws

_SAME = 1e-9  # Values that agree this closely at two late moments are at rest.
_LATER = 3.0  # How much further a variable that piles up is taken, to see what depends on it.


class Ending(NamedTuple):
    """A finding, with the equations that it is about. Their frozen variables are those that pile up."""

    finding: Finding
    equations: Equations
    reference: Vector  # The state that fixes the totals.
    final: FinalEquations | None = None
    retry: Resolution | None = None  # A closer look that could show more than the finding claims.
    singularity: Note | None = (
        None  # The end of the solution that the way ran into. It counts only if it is found again.
    )

    def remarking(self, remark: Note) -> "Ending":
        return self._replace(finding=self.finding._replace(remarks=(remark,)))

    def with_cycle(self, cycle: Cycle | None) -> "Ending":
        return self._replace(finding=self.finding._replace(cycle=cycle))

    def solution(self, start: Vector, constants: Vector) -> Solution:
        return Solution(self.finding, _state(self, start, constants))


def _state(ending: Ending, start: Vector, constants: Vector) -> State:
    """Describe the end. What keeps moving has no value: a variable that piles up, or an observable of time."""
    equations, system, y = ending.equations, ending.equations.system, ending.finding.point
    whole = equations.with_frozen(()) if equations.frozen else equations
    observed = _observed(whole, y)
    rates: dict[str, float | None] = {}
    if ending.final and ending.final.otherwise:
        _blank_differences(observed, _observed(ending.final.otherwise, y))
    if equations.frozen:
        rates = _accumulation(whole, y, list(equations.frozen), observed)
    amounts, concentrations, fluxes, others = (values.tolist() for values in observed)
    initial = system.observe(start, _first_parameters(system, start, constants))[1]
    return State(
        variables=system.variables,
        amounts=amounts,
        concentrations=concentrations,
        initial_concentrations=initial.tolist(),
        ln_concentrations={},
        fluxes=fluxes,
        others=dict(zip(system.others, others)),
        rank=whole.stoichiometry.rank,
        laws=partial(named_laws, whole.stoichiometry, system.variables, ending.reference, _amounts_per_unit(whole, y)),
        rates=rates,
        gross_fluxes=_by_reaction(system, ending.finding.gross),
        time=ending.final.time if ending.final and system.inputs else system.model.time,
    )


def _by_reaction(system: System, gross: Vector | None) -> list[float]:
    sizes = [0.0] * len(system.model.reactions)
    for reaction, size in zip(system.reaction_of, () if gross is None else gross.tolist()):
        if reaction is not None and size > sizes[reaction]:
            sizes[reaction] = size
    return sizes


def _first_parameters(system: System, start: Vector, constants: Vector) -> Vector:
    inputs = signals_of(system, start, constants, 0.0).values(0.0) if system.inputs else constants[:0]
    return np.concatenate([inputs, constants[len(inputs) :], system.exact_tail])


def start_of(system: System, settings: Vector) -> Start:
    """Describe the initial state, with the laws that hold whatever the events and the inputs do."""
    start, constants = initial_values(system, settings)
    assigned = {name for event in system.model.event_rules.values() for name in event.assignments}
    changing = np.array([name in system.inputs or name in assigned for name in system.slots.by_name], dtype=bool)
    stoichiometry = Equations(system, constants, moving=changing if changing.any() else None).stoichiometry
    conserved = {i for law in stoichiometry.laws for i in law}
    if not (system.inputs or system.model.event_rules):
        return Start(start, stoichiometry.rank, conserved, not system.unknowns)
    # Any state will do, to see whether a setting has a say in the events or the inputs.
    y, p = 1.5 + uneven(len(start)), np.r_[np.where(changing, 1.0, constants), system.exact_tail]
    _, left, right = system.switches(y, p)
    driving = np.concatenate(
        [*system.events(y, p)[1:4], (left - right)[system.in_triggers], system.constants_of_inputs(y, p)[0]]
    )
    return Start(start, stoichiometry.rank, conserved, False, tuple(np.nan_to_num(driving).tolist()))


def initial_laws(system: System, settings: Vector) -> tuple[int, tuple[ConservationLaw, ...]]:
    """The rank and the laws before any event."""
    start, constants = initial_values(system, settings)
    signals = signals_of(system, start, constants, 0.0)
    equations = Equations(system, np.r_[signals.values(0.0), constants[len(system.inputs) :]], moving=signals.moving)
    stoichiometry = equations.stoichiometry
    return stoichiometry.rank, named_laws(stoichiometry, system.variables, start, _amounts_per_unit(equations, start))


def _amounts_per_unit(equations: Equations, y: Vector) -> list[float]:
    """The volume for a species whose rate rule is about its concentration, and 1 for every other variable."""
    system, model = equations.system, equations.system.model
    ruled = set(filter(model.rules_concentration, model.rate_rules))
    volumes = dict(zip(model.species, system.events(y, equations.p)[-1].tolist())) if ruled else {}
    return [volumes[name] if name in ruled else 1.0 for name in system.variables]


def _observed(equations: Equations, y: Vector) -> list[Vector]:
    """The law of a fast reaction is zero. Its flux is what balances the slow ones."""
    observed, structure = equations.observe(y), equations.structure
    if structure.instant:
        N, v = structure.motion, equations.rates(y)
        v[structure.instant] = 0.0
        carried = np.linalg.lstsq(to_dense(N[:, structure.instant]), np.nan_to_num(-(N @ v)))[0]
        for j, flux in zip(structure.instant, carried):
            if (reaction := equations.system.reaction_of[j]) is not None:
                observed[2][reaction] = flux
    return observed


def _blank_differences(observed: list[Vector], otherwise: list[Vector]) -> None:
    largest_flux = np.nanmax(np.abs(observed[2]), initial=0)
    for values, others, floor in zip(observed, otherwise, (0, 0, _SAME * largest_flux, 0)):
        values[~np.isclose(values, others, rtol=_SAME, atol=floor)] = np.nan


def _accumulation(
    equations: Equations, y: Vector, piling: list[int], observed: list[Vector]
) -> dict[str, float | None]:
    """Blank what depends on the variables that pile up, and give the rate of each, where that is constant."""
    system, change = equations.system, np.zeros(len(y))
    change[piling] = equations.linearise(y).change[piling]
    time = _LATER * np.nan_to_num(np.abs(y / change), posinf=0.0)[piling].max() or 1.0
    later, latest = (_observed(equations, y + count * time * change) for count in (1, 2))
    steady_rates = np.isclose(equations.linearise(y + time * change).change, change, rtol=_SAME, atol=0)
    unsteady = {system.variables[i] for i in piling if not steady_rates[i]}
    names = [*system.model.species, *system.others]
    first, second, third = (np.r_[values[1], values[3]] for values in (observed, later, latest))
    linear = np.isclose(third - second, second - first, rtol=_SAME, atol=0)
    moving = (second != first) | np.isin(names, list(unsteady))
    _blank_differences(observed, later)
    values = np.where(moving, np.nan, first)
    observed[1], observed[3] = values[: len(observed[1])], values[len(observed[1]) :]
    observed[0][np.isnan(observed[1])] = np.nan
    return {
        name: float(rate) if is_linear and name not in unsteady else None
        for name, rate, is_linear, moves in zip(names, (second - first) / time, linear, moving)
        if moves
    }
