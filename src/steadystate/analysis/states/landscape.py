"""The equations whose zeros are looked for, and the way from a zero to a verified result."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from steadystate.arrays import Mask, Vector, largest, ratio
from steadystate.errors import UnsupportedError, some
from steadystate.kinetics.general.compiled import Compiled
from steadystate.kinetics.general.equations import Equations, initial_values
from steadystate.kinetics.general.system import System
from steadystate.kinetics.general.terms import denominators, starts_from_unknowns
from steadystate.results.steady import Result
from steadystate.simulation.inputs import FinalEquations, final_equations_from
from steadystate.simulation.simulator import Simulator
from steadystate.solving.assembly import assemble
from steadystate.solving.finding import Finding
from steadystate.solving.general_state import Ending
from steadystate.solving.monitor import Monitor
from steadystate.solving.preparation import Problem
from steadystate.solving.roots.log_ratios import Ratios
from steadystate.solving.roots.refinement import Refinement

SAME_STATE = 1e-6  # States whose variables all agree this closely are one. A double root is located to about 1e-8.
_FREEZE = "Use --at-time T to freeze time."


def refuse_events(problem: Problem) -> None:
    if events := list(problem.model.event_rules):
        raise UnsupportedError(
            f"The model has events ({some(events)}), so its equations depend on the way that it takes. "
            "Use --ignore-events, with --set for the values that they would assign."
        )


def are_same(first: Vector, second: Vector, tolerance: float = SAME_STATE) -> bool:
    return largest(ratio(first - second, np.maximum(np.abs(first), np.abs(second)))) <= tolerance


class Family:
    """A compiled model without events, at any values of its settings. The `piling` variables stay constant."""

    def __init__(self, simulator: Simulator, piling: Sequence[str] = ()) -> None:
        self.simulator, self.system = simulator, simulator.system
        if starts_from_unknowns(self.system):
            raise UnsupportedError("An initial value follows from an algebraic rule. Give it a number with --set.")
        model = self.system.model
        self.frozen = [k for k, name in enumerate(self.system.variables) if name in piling]
        # Concentrations and sizes are never negative. Other variables may be.
        self.unsigned: Mask = self.system.is_species | np.isin(self.system.variables, list(model.compartments))
        # The value of a held species is the user's own choice, and may be negative.
        ruled = {*model.assignment_rules, *model.rate_rules}
        self.computed: Mask = np.array([not item.held or item.id in ruled for item in model.species.values()], bool)

    @cached_property
    def denominators(self) -> Compiled:
        return denominators(self.system)

    def at(self, settings: Vector) -> "Landscape":
        start, constants = initial_values(self.system, settings)
        final = _final(self.system, start, constants) if self.system.inputs else None
        equations = final.equations if final else Equations(self.system, constants)
        return Landscape(self, settings, start, equations.with_frozen(self.frozen) if self.frozen else equations, final)


def _final(system: System, start: Vector, constants: Vector) -> FinalEquations:
    """Put every input at its limit, or refuse a model in which that would hide something."""
    final = final_equations_from(system, start, constants)
    if final.otherwise and (final.otherwise.p != final.equations.p)[: len(system.inputs)][system.acting_inputs].any():
        raise UnsupportedError(f"An input of the model never comes to rest. {_FREEZE}")
    earlier = Equations(system, final.equations.constants, moving=np.ones(len(system.inputs), dtype=bool))
    if earlier.stoichiometry.rank > final.equations.stoichiometry.rank:
        raise UnsupportedError(f"An input changes a total of the model before it stops. {_FREEZE}")
    return final


class Landscape:
    """One member of a family. `start` fixes the totals."""

    def __init__(
        self, family: Family, settings: Vector, start: Vector, equations: Equations, final: FinalEquations | None
    ) -> None:
        self.family, self.settings, self.start, self.equations, self._final = family, settings, start, equations, final

    def with_start(self, start: Vector) -> "Landscape":
        return Landscape(self.family, self.settings, start, self.equations, self._final)

    def with_frozen_at_start(self, y: Vector) -> Vector:
        """States that differ only in how much has piled up are one, unless a rate reads that."""
        frozen, y = self.family.frozen, y.copy()
        if frozen and not self.equations.influences[:, frozen].any():
            y[frozen] = self.start[frozen]
        return y

    def sizes(self, y: Vector) -> Vector:
        """A positive scale for each variable. One that may change sign can be near zero by chance."""
        sizes = np.where(self.family.unsigned & (y > 0), y, np.maximum(np.abs(y), np.abs(self.start)))
        is_noise = ~self.family.unsigned & (self.start == 0) & (sizes < SAME_STATE * (usual := largest(sizes) or 1.0))
        return np.where(is_noise | (sizes == 0), usual, sizes)

    def is_beyond_pole(self, y: Vector) -> bool:
        """Whether a denominator has another sign than at the initial values, so that no trajectory leads here."""
        here, first = (self.family.denominators(state, self.equations.p)[0] for state in (y, self.start))
        return bool((np.sign(here) * np.sign(first) < 0).any())

    def refinement(self, monitor: Monitor) -> Refinement:
        return Refinement(self.equations, self.start, monitor)

    def ratios(self, typical: Vector | None = None) -> Ratios:
        return Ratios(self.equations, self.family.simulator.directions, self.start, typical)

    def is_admissible(self, y: Vector) -> bool:
        return not (y[self.family.unsigned] < 0).any()

    def result(self, problem: Problem, finding: Finding, monitor: Monitor) -> Result:
        ending = Ending(finding._replace(remarks=()), self.equations, self.start, self._final)
        return assemble(problem, ending.solution(self.start, self.equations.constants), monitor)
