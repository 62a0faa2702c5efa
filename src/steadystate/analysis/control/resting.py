"""The equations under which a solved model rests: after its events, and with its inputs at their limits."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from steadystate.analysis.control.final_values import final_formulas
from steadystate.analysis.control.question import Question
from steadystate.arrays import Mask, Vector
from steadystate.kinetics.general.equations import Equations, initial_values
from steadystate.kinetics.general.sensitivities import Sensitivities
from steadystate.kinetics.general.system import System
from steadystate.network.expression import Expression
from steadystate.network.factors import initial_formula, is_factor, scales_value, with_factors
from steadystate.network.model import Model
from steadystate.network.scope import InitialScope
from steadystate.network.support import users
from steadystate.network.variation import identifiers
from steadystate.network.written_laws import with_written_laws
from steadystate.records import replaced
from steadystate.results.steady import Result
from steadystate.simulation.inputs import final_equations_from
from steadystate.solving.cache import CompiledModel

_MOST_KEPT = 8  # Sets of derivatives for one system. They differ by the events that fired and the reactions that run.
_SAME_VALUE = 1e-9  # How closely the formula of an event's value must give the value that was simulated.


class _Handles:
    """A model with a parameter, its handle, that adds to each rate, value and rule that is asked about.

    A value that follows from others goes on doing so, which it would not if it were a setting itself.
    """

    def __init__(self, model: Model, asked: Question) -> None:
        missing = [name for name in asked.settings if is_factor(name) and name not in model.parameters]
        self._plain = model = with_written_laws(with_factors(model, dict.fromkeys(missing, 1.0)))
        self._assignments = dict(model.initial_assignments)
        rules, reactions = dict(model.assignment_rules), dict(model.reactions)
        self.names: list[str] = []  # No identifier has a space.
        self.values: list[Expression] = []  # Of the settings that are asked about, before any factor.
        self._added: dict[str, float] = {}
        for name in asked.activities:
            law = ("plus", reactions[name].law or 0.0, self._new(f"activity of {name}"))
            reactions[name] = replace(reactions[name], law=law)
        for name in asked.settings:
            self._add_to_value(name)
        for name in asked.ruled:
            rules[name] = ("plus", rules[name], self._new(f"change of {name}"))
        self.model = replaced(
            model,
            reactions=reactions,
            assignment_rules=rules,
            initial_assignments=self._assignments,
            parameters={**model.parameters, **self._added},
        )

    def _new(self, handle: str) -> str:
        self.names.append(handle)
        self._added[handle] = 0.0
        return handle

    def _add_to_value(self, name: str) -> None:
        model = self._plain
        if name not in model.initial_assignments and name not in model.species:
            self.names.append(name)
            self.values.append(name)
            return
        formula, factor = initial_formula(model, name), ()
        if scales_value(model, name) and isinstance(formula, tuple):
            factor, formula = formula[1:2], formula[2]
        if isinstance(formula, float):  # As a parameter, it can change without a new compilation.
            self._added[f"value of {name}"], formula = formula, f"value of {name}"
        self.values.append(formula)
        changed = ("plus", formula, self._new(f"change of {name}"))
        self._assignments[name] = ("times", *factor, changed) if factor else changed

    def settings(self, varying: Collection[str]) -> list[str]:
        """List the handles, and then the numbers that may differ from one call to the next."""
        model = self.model
        numbers = [
            name
            for name in (*self._added, *sorted(varying))
            if name not in model.initial_assignments and name not in model.assignment_rules
            if name not in model.species
            or model.species[name].initial_is_amount == model.species[name].symbol_is_amount
        ]
        return list(dict.fromkeys([*self.names, *numbers]))


class Differentiable:
    """A model that is compiled with its handles. It serves every state with the same `key`."""

    def __init__(self, key: object, model: Model, plain: Model, settings: list[str], *, time_runs: bool) -> None:
        self.key, self.timed = key, time_runs and bool(users(model, "time")["time"])
        self.system = System(model, settings, timed=self.timed)
        self.obeys_theorems = _obeys_theorems(plain, self.system)
        self._derivatives: dict[object, Sensitivities] = {}

    def derivatives(self, assigned: Mapping[str, Expression], stopped: Mask) -> Sensitivities:
        key = tuple(assigned.items()), stopped.tobytes()
        if key not in self._derivatives:
            if len(self._derivatives) >= _MOST_KEPT:
                del self._derivatives[next(iter(self._derivatives))]
            self._derivatives[key] = Sensitivities(self.system, assigned, stopped)
        return self._derivatives[key]


def _obeys_theorems(model: Model, system: System) -> bool:
    """They take the rates to be independent of one another, and N to be constant."""
    if any(
        reaction is None and name in model.reactions for reaction, name in zip(system.reaction_of, system.processes)
    ):
        return False
    laws = [reaction.law or 0.0 for reaction in model.reactions.values()]
    used = identifiers(*laws, *model.assignment_rules.values(), *model.rate_rules.values(), *model.algebraic_equations)
    reads_a_rate = any(name in model.reactions and name not in model.species for name in used)
    return not (reads_a_rate or users(model, "rateOf")["rateOf"])


class Resting:
    """The first settings of `system` are the handles of the activities, the settings and the rules that are asked for.

    `kept` keeps what is compiled for the next state of its problems, which differ only by the values of `varying`.
    """

    def __init__(self, state: Result, asked: Question, kept: CompiledModel, varying: Collection[str]) -> None:
        self._state, handles = state, _Handles(state.model, asked)
        model, settings = handles.model, handles.settings(varying)
        key = handles.names, settings, model.initial_assignments
        if kept.sensitivities is None or kept.sensitivities.key != key:
            time_runs = state.provenance["options"].get("at_time") is None
            plain = with_written_laws(state.model)
            kept.sensitivities = Differentiable(key, model, plain, settings, time_runs=time_runs)
        self.compiled: Differentiable = kept.sensitivities
        self.system = system = self.compiled.system
        self.settings = system.values_in(model)
        self._initial = InitialScope(model, given=dict(zip(system.settings, self.settings.tolist())))
        self.values = np.array([self._initial.evaluate(formula) for formula in handles.values], dtype=float)
        self.start, constants = initial_values(system, self.settings)
        fired = (model.event_rules[event.id] for event in state.events)
        self._last_assigned = dict.fromkeys(name for event in fired for name in event.assignments)
        self._species = {item.id: item for item in state.species}
        found = np.array([self._last_value(name, self._measure(name)) for name in system.variables], dtype=float)
        self.piling = ~np.isfinite(found)
        self.y: Vector = np.where(self.piling, self.start, found)
        for k, (name, slot) in enumerate(system.slots.by_name.items()):
            if name in self._last_assigned:
                constants[k] = self._last_value(name, slot.measure)
        self.final = final_equations_from(system, self.y, constants, state.model.time if self.compiled.timed else 0.0)
        self.equations = self.final.equations.with_frozen(np.flatnonzero(self.piling).tolist())
        self.assigned = self._assigned()

    def _measure(self, variable: str) -> str:
        return "value" if variable in self.system.model.rate_rules else "amount"

    def _last_value(self, name: str, measure: str) -> float:
        if name not in self._species:
            return self._state.values[name]
        is_amount = measure == "amount" or (measure == "value" and self.system.model.species[name].symbol_is_amount)
        return self._species[name].amount if is_amount else self._species[name].concentration

    def _assigned(self) -> dict[str, Expression]:
        """Find the constants whose last value from an event is a formula of the initial values."""
        slots = self.system.slots.by_name
        return {
            name: formula
            for name, formula in final_formulas(self.system.model, self._state.events).items()
            if name in slots and slots[name].measure == "value"
            if math.isclose(self._initial.evaluate(formula), self._last_value(name, "value"), rel_tol=_SAME_VALUE)
        }

    def still(self) -> Mask:
        """Mark the variables that never leave their initial values, since what would move them is absent."""
        if self.system.inputs or self.system.model.event_rules:
            return np.zeros(len(self.y), dtype=bool)
        return self.final.equations.still(self.start)

    def history(self) -> str | None:
        """What makes the state depend on the whole way there, and not only on the equations at its end."""
        system, stoichiometry = self.system, self.equations.stoichiometry
        if not (self._last_assigned or system.inputs):
            return None
        for name in self._last_assigned:
            if name in system.slots.by_name and name not in self.assigned:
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
