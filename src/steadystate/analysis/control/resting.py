"""The equations under which a solved model rests: after its events, and with its inputs at their limits."""

from dataclasses import replace

import numpy as np

from steadystate.arrays import Vector
from steadystate.kinetics.general.equations import Equations, initial_values
from steadystate.kinetics.general.system import System
from steadystate.network.expression import Expression
from steadystate.network.model import Model
from steadystate.network.scope import InitialScope
from steadystate.network.support import users
from steadystate.network.variation import Variation, identifiers
from steadystate.network.written_laws import with_written_laws
from steadystate.results.steady import Result
from steadystate.simulation.inputs import final_equations_from


def _with_handles(model: Model, activities: list[str], settings: list[str]) -> tuple[Model, list[str]]:
    """The model with a parameter, its handle, that adds to each rate and to each value.

    A value that follows from others goes on doing so, which it would not if it were a setting itself.
    """
    reactions, assignments, handles = dict(model.reactions), dict(model.initial_assignments), []
    for name in activities:
        handles.append(f"activity of {name}")  # No identifier has a space.
        reactions[name] = replace(reactions[name], law=("plus", reactions[name].law or 0.0, handles[-1]))
    for name in settings:
        definition = assignments.get(name)
        if definition is None and (item := model.species.get(name)):
            volume = item.compartment if item.compartment in model.compartments else 1.0
            conversion = "divide" if item.initial_is_amount else "times"
            as_given = item.initial_is_amount == item.symbol_is_amount
            definition = float(item.initial or 0) if as_given else (conversion, float(item.initial or 0), volume)
        handles.append(name if definition is None else f"change of {name}")
        if definition is not None:
            assignments[name] = ("plus", definition, handles[-1])
    added = {name: 0.0 for name in handles if name not in model.parameters and name not in model.compartments}
    changed = replace(model, reactions=reactions, initial_assignments=assignments)
    return replace(changed, parameters={**model.parameters, **added}), handles


class Resting:
    """The first settings of `system` are the handles of the activities and of the settings that are asked for."""

    def __init__(self, state: Result, activities: list[str], settings: list[str]) -> None:
        self._state, written = state, with_written_laws(state.model)
        model, handles = _with_handles(written, activities, settings)
        timed = state.provenance["options"].get("at_time") is None and bool(users(model, "time")["time"])
        self.system = system = System(model, handles, timed=timed)
        self.settings = system.values_in(model)
        initial = InitialScope(system.model)
        self.values = np.array([initial.value(name) for name in settings], dtype=float)
        self.start, constants = initial_values(system, self.settings)
        fired = (model.event_rules[event.id] for event in state.events)
        self._last_assigned = {name: formula for event in fired for name, formula in event.assignments.items()}
        self._species = {item.id: item for item in state.species}
        found = np.array([self._last_value(name, self._measure(name)) for name in system.variables], dtype=float)
        self.piling = ~np.isfinite(found)
        self.y: Vector = np.where(self.piling, self.start, found)
        for k, (name, slot) in enumerate(system.slots.by_name.items()):
            if name in self._last_assigned:
                constants[k] = self._last_value(name, slot.measure)
        self.final = final_equations_from(system, self.y, constants, state.model.time if timed else 0.0)
        self.equations = self.final.equations.with_frozen(np.flatnonzero(self.piling).tolist())

    def _measure(self, variable: str) -> str:
        return "value" if variable in self.system.model.rate_rules else "amount"

    def _last_value(self, name: str, measure: str) -> float:
        if name not in self._species:
            return self._state.values[name]
        is_amount = measure == "amount" or (measure == "value" and self.system.model.species[name].symbol_is_amount)
        return self._species[name].amount if is_amount else self._species[name].concentration

    @property
    def assigned(self) -> dict[str, Expression]:
        """The constants to which an event last gave a value that does not depend on when it fired."""
        model, slots = self.system.model, self.system.slots.by_name
        variation = Variation(model)
        return {
            name: formula
            for name, formula in self._last_assigned.items()
            if name in slots and slots[name].measure == "value" and not variation.of(formula)
            if not any(used in self._last_assigned or used in model.assignment_rules for used in identifiers(formula))
        }

    def history(self) -> str | None:
        """What makes the state depend on the whole way there, and not only on the equations at its end."""
        system, assigned, stoichiometry = self.system, self.assigned, self.equations.stoichiometry
        for name in self._last_assigned:
            if name in system.slots.by_name and name not in assigned:
                return f"an event sets {name} from values that change"
        for law in stoichiometry.laws:
            if reset := [
                system.variables[i] for i in law if system.variables[i] in self._last_assigned and not self.piling[i]
            ]:
                return f"an event changes the conserved total of {reset[0]}"
        changing = np.array([name in system.inputs or name in self._last_assigned for name in system.slots.by_name])
        if changing.any() and stoichiometry.laws:
            earlier = Equations(system, self.equations.constants, moving=changing, frozen=self.equations.frozen)
            if earlier.stoichiometry.rank > stoichiometry.rank:
                return "a total is conserved only since an event or an input stopped a reaction"
        return None
