"""A kinetic model, compiled once as a function of its state and its parameters, with exact sparse derivatives.

y          the state: the amounts of the reacting species, then the variables of rate rules and algebraic rules
settings   the values that stay adjustable, from which the initial state and the constants follow
constants  the inputs, and whatever else a setting or an event can change
p          what every function takes beside y: the constants, the softening of roots, and the switches' modes
v          the rates of the processes
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import casadi
import numpy as np

from steadystate import deadline
from steadystate.arrays import DENSE_LIMIT, Indices, Mask, Matrix, Vector
from steadystate.errors import InputError
from steadystate.kinetics.general.compiled import Compiled, column, depending, jacobian, needed
from steadystate.kinetics.general.constants import Slots
from steadystate.kinetics.general.processes import Process, Processes
from steadystate.kinetics.general.structure import Structures
from steadystate.kinetics.general.symbols import LIVE, Symbols
from steadystate.network.algebraic import algebraic_unknowns
from steadystate.network.inputs import Input, without_time
from steadystate.network.model import Model
from steadystate.network.scope import Apply, InitialScope, RunningScope, Scope, Value, no_collection
from steadystate.network.variation import Variation

_FIRST_GUESS = 1.0  # For the variable of an algebraic rule that has no value. At 0 most rules are singular.


class System:
    """`settings` are identifiers as `--set` takes them. Unless `timed`, time stands at `model.time`."""

    @no_collection()
    def __init__(self, model: Model, settings: Sequence[str] = (), *, timed: bool = False) -> None:
        self.unknowns = algebraic_unknowns(model)
        self.model = model = _with_unknowns_as_variables(model, self.unknowns)
        self.settings = list(dict.fromkeys([*settings, *self.unknowns]))
        self.inputs: dict[str, Input] = {}
        running, self.inputs = without_time(model) if timed else (model, {})
        reacting = model.reacting()
        self.variables = [*(species.id for species in reacting), *model.rate_rules]
        self.is_species: Mask = np.array([name in model.species for name in self.variables], dtype=bool)
        self.dense = len(self.variables) <= DENSE_LIMIT
        self.y, self.given = casadi.SX.sym("y", len(self.variables)), casadi.SX.sym("setting", len(self.settings))

        at_start, self._symbols = Symbols(), Symbols(switching=True)
        initial = InitialScope(model, at_start.apply, dict(zip(self.settings, self.given.elements())))
        self.slots = Slots(running, initial, self.inputs)
        scope = RunningScope(self.slots, dict(zip(self.variables, self.y.elements())), self._symbols.apply)
        self._build_processes(scope)
        self._build_observables(scope)
        self._build_events(scope)
        self._build_parameters()
        start = [
            *(initial.amount(species) for species in deadline.paced(reacting)),
            *map(initial.value, model.rate_rules),
        ]
        self.initial = _unsoftened(at_start, [start, [slot.initial for slot in self.slots.by_name.values()]])
        self.start = Compiled([self.given], self.initial)

        self.rates = Compiled([self.y, self.p], [self.v])
        derivative = jacobian(self.v, self.y)
        self.derivatives = Compiled([self.y, self.p], [derivative])
        triplet = derivative.sparsity().get_triplet()
        self.dv_rows: Indices = np.array(triplet[0], dtype=np.intp)
        self.dv_columns: Indices = np.array(triplet[1], dtype=np.intp)
        self.observe = Compiled([self.y, self.p], self.observed)
        self.structures = Structures(self._found, self.v, self._numbers, self.y, self.p, self.constants)

    def _build_processes(self, scope: Scope) -> None:
        index = {name: i for i, name in enumerate(self.variables)}
        processes = Processes(scope, Variation(scope.model, self.inputs), index)
        self._found = [*processes.found, *self._corrections(scope, [index[name] for name in self.unknowns])]
        self._numbers = column(processes.numbers)
        self.processes = [process.name for process in self._found]
        self.reaction_of = [process.reaction for process in self._found]
        self.fast: Mask = np.array([process.fast for process in self._found], dtype=bool)
        self.v = column([process.rate for process in self._found])

    def _corrections(self, scope: Scope, rows: list[int]) -> list[Process]:
        """Each algebraic unknown is moved by a fast process, whose rate is Newton's correction to it."""
        if not rows:
            return []
        residuals = column([scope.evaluate(equation) for equation in scope.model.algebraic_equations])
        try:
            corrections = casadi.solve(casadi.jacobian(residuals, self.y[rows]), -residuals)
        except RuntimeError:
            raise InputError("The algebraic rules do not determine their variables.") from None
        return [
            Process(f"the algebraic rule for {name}", rate, {row: 1}, fast=True)
            for name, row, rate in zip(self.unknowns, rows, column([corrections]).elements())
        ]

    def _build_observables(self, scope: Scope) -> None:
        model = scope.model
        set_by_events = [name for event in model.event_rules.values() for name in event.assignments]
        changing = dict.fromkeys([*model.rate_rules, *model.assignment_rules, *set_by_events])
        self.others = [name for name in changing if name not in model.species]
        self.observed = [
            column([scope.amount(species) for species in model.species.values()]),
            column([scope.concentration(species) for species in model.species.values()]),
            column([scope.flux(reaction) for reaction in deadline.paced(model.reactions.values())]),
            column([scope.value(name) for name in self.others]),
        ]
        self._volumes = [scope.volume(species) for species in model.species.values()]
        used = {name: None for item in self.inputs.values() for name in item.constants}
        self.input_constants = {name: scope.value(name) for name in used}

    def _build_events(self, scope: Scope) -> None:
        events = scope.model.event_rules.values()
        self.triggers = column([self._symbols.truth_of(scope.evaluate(event.trigger)) for event in events])
        self._event_values = [
            column([scope.evaluate(event.delay) for event in events]),
            column([-np.inf if event.priority is None else scope.evaluate(event.priority) for event in events]),
            column([scope.evaluate(value) for event in events for value in event.assignments.values()]),
        ]

    def _build_parameters(self) -> None:
        roots, switches = self._symbols.roots, self._symbols.switches
        self.constants = column([slot.symbol for slot in self.slots.by_name.values()])
        self.input_symbols = column([self.slots.by_name[name].symbol for name in self.inputs])
        softening = column([*(root.knee for root in roots), *(root.slope for root in roots)])
        modes = column([switch.mode for switch in switches])
        self.p = column([self.constants, softening, modes])
        self.softening = slice(self.constants.numel(), self.constants.numel() + softening.numel())
        self.modes = slice(self.softening.stop, self.p.numel())
        self.exact_tail: Vector = np.r_[np.zeros(softening.numel()), np.full(len(switches), LIVE)]
        self.truths = column([switch.truth for switch in switches])
        self.gaps = column([switch.left - switch.right for switch in switches])
        of_state = depending(self.truths, column([self.y, self.input_symbols]))
        # Comparisons of constants never flip, and those in observables alone decide nothing.
        self.in_rates: Mask = of_state & needed(self.v, modes) if switches else of_state
        self.in_triggers: Mask = of_state & needed(self.triggers, modes) if switches else of_state

    @cached_property
    def switches(self) -> Compiled:
        """The truth of each comparison, its left side and its right side."""
        found = self._symbols.switches
        sides = column([switch.left for switch in found]), column([switch.right for switch in found])
        return Compiled([self.y, self.p], [self.truths, *sides])

    @cached_property
    def staircases(self) -> Compiled | None:
        """The values that are rounded to whole numbers, where they depend on the state."""
        values = column(self._symbols.staircases)
        varying = np.flatnonzero(depending(values, self.y)).tolist()
        return Compiled([self.y, self.p], [values[varying]]) if varying else None

    @cached_property
    def powers(self) -> Compiled | None:
        """The base and the exponent of each root."""
        roots = self._symbols.roots
        outputs = [column([root.base for root in roots]), column([root.exponent for root in roots])]
        return Compiled([self.y, self.p], outputs) if roots else None

    @cached_property
    def events(self) -> Compiled:
        """The trigger, delay and priority of each event, all their assigned values, and each species' volume."""
        return Compiled([self.y, self.p], [self.triggers, *self._event_values, column(self._volumes)])

    @cached_property
    def constants_of_inputs(self) -> Compiled:
        return Compiled([self.y, self.p], [column(list(self.input_constants.values()))])

    @cached_property
    def acting_inputs(self) -> Mask:
        """The inputs that a rate or a trigger uses. The others feed observables, or are read as an event fires."""
        return needed(column([self.v, self.triggers]), self.input_symbols)

    @cached_property
    def in_events(self) -> Mask:
        """The variables that some trigger depends on."""
        return needed(self.triggers, self.y)

    @cached_property
    def timed_events(self) -> list[str]:
        """The events whose triggers depend on no variable, and on nothing that an event sets."""
        rules, slots = self.model.event_rules, self.slots.by_name
        assigned = {name for event in rules.values() for name in event.assignments if name in slots}
        if not assigned.isdisjoint(self.input_constants):
            return []
        changing = depending(self.triggers, column([self.y, *(slots[name].symbol for name in assigned)]))
        return [name for name, changes in zip(rules, changing) if not changes]

    @cached_property
    def by_settings(self) -> Compiled:
        """∂v/∂constants, and the derivatives of the initial state and the constants by the settings. All dense."""
        blocks = [(self.v, self.constants), *((values, self.given) for values in self.initial)]
        outputs = [casadi.densify(casadi.jacobian(values, symbols)) for values, symbols in blocks]
        return Compiled([self.y, self.p, self.given], outputs)

    def sparse_dv(self, entries: Vector) -> Matrix:
        """∂v/∂y from what `derivatives` gives, which comes column by column."""
        from scipy.sparse import csc_array

        starts = np.searchsorted(self.dv_columns, np.arange(len(self.variables) + 1))
        return csc_array((entries, self.dv_rows, starts), shape=(len(self.processes), len(self.variables)))

    @cached_property
    def inputs_in_time(self) -> Compiled:
        """The inputs, as a function of time and p."""
        time = casadi.SX.sym("time")
        return Compiled([time, self.p], [column(self.inputs_at(time))])

    def inputs_at(self, time: Any) -> list[Any]:
        """The inputs as expressions of a symbol for time."""
        symbols = Symbols()
        scope = _InputScope(self.model, time, symbols.apply, self.input_constants)
        return _unsoftened(symbols, [[scope.evaluate(item.formula) for item in self.inputs.values()]])[0].elements()

    def values_in(self, model: Model) -> Vector:
        """The settings of a model that differs from the compiled one in nothing else."""
        scope = InitialScope(_with_unknowns_as_variables(model, self.unknowns))
        return np.array([scope.value(name) for name in self.settings], dtype=float)


class _InputScope(Scope):
    def __init__(self, model: Model, time: Any, apply: Apply, constants: Mapping[str, Value]) -> None:
        super().__init__(model, time, apply)
        self._values.update(constants)


def _with_unknowns_as_variables(model: Model, unknowns: list[str]) -> Model:
    """A rate rule with no terms makes each part of the state."""
    if not unknowns:
        return model
    guesses = {name: _FIRST_GUESS for name in unknowns if model.parameters.get(name, 0.0) is None}
    rules = {**model.rate_rules, **dict.fromkeys(unknowns, 0.0)}
    return replace(model, rate_rules=rules, parameters={**model.parameters, **guesses})


def _unsoftened(symbols: Symbols, lists: list[list[Any]]) -> list[Any]:
    """Columns in which every root is exact, and so undefined for a negative base."""
    columns = [column(values) for values in lists]
    if not symbols.roots:
        return columns
    knees = column([*(root.knee for root in symbols.roots), *(root.slope for root in symbols.roots)])
    exact = casadi.DM([-np.inf] * len(symbols.roots) + [0.0] * len(symbols.roots))
    return [casadi.substitute(values, knees, exact) for values in columns]
