"""Exact derivatives of a compiled system by its settings, and of what is observed by its state."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import casadi
import numpy as np

from steadystate.arrays import Indices, Mask, Matrix, Vector, finite_or_zero, from_entries, stack
from steadystate.kinetics.general.compiled import Compiled, column
from steadystate.kinetics.general.processes import Adjustable, Coefficient, Operation
from steadystate.kinetics.general.symbols import Symbols
from steadystate.kinetics.general.system import System
from steadystate.network.expression import Expression
from steadystate.network.scope import InitialScope, Value

_MOST_DENSE = 300  # Up to this many processes and constants, dense products are the faster.
_STEP = 1e-6  # The relative change of a setting that shows whether its derivative holds.
_STEP_FROM_ZERO, _SECOND_ORDER_FROM_ZERO = 1e-20, 1e-30
_LINEAR = 1e-3  # How much of a step's effect its derivative may miss,
_ROUNDING = 1e-11  # and how much of the value itself.


class Derivative:
    """A Jacobian, compiled. Where a formula gives no number, as x^n ln x does at 0, the entry is 0."""

    def __init__(self, inputs: list[Any], values: Any, symbols: Any, *, dense: bool) -> None:
        jacobian = casadi.jacobian(values, symbols)
        self._function, self._shape = Compiled(inputs, [jacobian]), (values.numel(), symbols.numel())
        self._rows, self._columns = (np.array(places, dtype=np.intp) for places in jacobian.sparsity().get_triplet())
        self._dense = dense

    def __call__(self, *arguments: Vector) -> Matrix:
        entries = finite_or_zero(self._function(*arguments)[0])
        return from_entries(entries, self._rows, self._columns, self._shape, dense=self._dense)

    def reading(self, symbols: Mask) -> Mask:
        """Mark the values whose formulas have any of some symbols, even where the slope is zero."""
        return np.isin(np.arange(self._shape[0]), self._rows[symbols[self._columns]])


class Entries(NamedTuple):
    """Places in N."""

    rows: Indices
    processes: Indices


class Parts(NamedTuple):
    """Where each kind of value stands among all that is computed from the state and the constants."""

    rates: slice
    coefficients: slice
    fluxes: slice
    concentrations: slice
    others: slice


class Sensitivities:
    """For a system that has come to rest: its inputs are those of a given time, and `assigned` has the formula of
    constants that an event last gave to each of some others. `stopped` marks processes that N leaves out.

    `entries` are the coefficients of those processes, and all coefficients that a setting can change.
    """

    def __init__(self, system: System, assigned: Mapping[str, Expression], stopped: Mask) -> None:
        self.system, self._time = system, casadi.SX.sym("time")
        found = [
            (i, j, coefficient)
            for j, process in enumerate(system.structures.processes)
            for i, coefficient in process.column.items()
            if stopped[j] or isinstance(coefficient, tuple)
        ]
        self.entries = Entries(*(np.array([entry[k] for entry in found], dtype=np.intp) for k in range(2)))
        coefficients = column([self._symbolic(coefficient) for _, _, coefficient in found])
        blocks = [system.v, coefficients, system.observed[2], system.observed[1], system.observed[3]]
        ends = np.cumsum([0, *(block.numel() for block in blocks)]).tolist()
        self.parts = Parts(*map(slice, ends, ends[1:]))
        self._values, running = column(blocks), [system.y, system.p]
        self.values = Compiled(running, [self._values])
        self.dense = system.dense and max(len(system.processes), system.p.numel(), len(system.settings)) <= _MOST_DENSE
        self.by_state = Derivative(running, self._values, system.y, dense=self.dense)
        self.by_constants = Derivative(running, self._values, system.constants, dense=self.dense)
        given, timed = column([system.initial[0], self._final_constants(assigned)]), [system.given, self._time]
        self._given = Compiled(timed, [given])
        self._given_by_settings = Derivative(timed, given, system.given, dense=self.dense)

    def _symbolic(self, coefficient: Coefficient) -> Value:
        if isinstance(coefficient, Adjustable):
            return self.system._numbers[coefficient.place]
        if isinstance(coefficient, Operation):
            left, right = self._symbolic(coefficient.left), self._symbolic(coefficient.right)
            if coefficient.operator == "plus":
                return left + right
            return left * right if coefficient.operator == "times" else left / right
        return float(coefficient)

    def _final_constants(self, assigned: Mapping[str, Expression]) -> Any:
        system, symbols = self.system, Symbols()
        scope = InitialScope(system.model, symbols.apply, dict(zip(system.settings, system.given.elements())))
        initial = zip(system.slots.by_name, system.initial[1].elements())
        final = column([scope.evaluate(assigned[name]) if name in assigned else value for name, value in initial])
        if symbols.roots:
            softening = column([symbol for root in symbols.roots for symbol in (root.knee, root.slope)])
            final = casadi.substitute(final, softening, casadi.DM.zeros(softening.numel()))
        if system.inputs:
            final[: len(system.inputs)] = casadi.substitute(
                column(system.inputs_at(self._time)), system.constants, final
            )
        return final

    def given_by_settings(self, settings: Vector, time: float) -> tuple[Matrix, Matrix]:
        """The derivatives of the initial state, and of the final constants."""
        both, size = self._given_by_settings(settings, np.array([time])), len(self.system.variables)
        return both[:size], both[size:]

    def rough(self, y: Vector, p: Vector, settings: Vector, sizes: Vector, time: float) -> Mask:
        """The settings that stand on a step, a kink or the root of zero, where a formula's derivative is not true.

        The first settings are moved at once, by a share of their `sizes`.
        A group that strays from its derivative is halved.
        """
        size, moment, count = len(y), np.array([time]), self.system.constants.numel()
        before = self._given(settings, moment)[0]

        def computed(values: Vector) -> Vector:
            given = self._given(np.concatenate([values, others]), moment)[0]
            moved = np.concatenate([p[:count] + (given - before)[size:], p[count:]])
            return np.concatenate([given[:size], self.values(y, moved)[0]])

        by_start, by_constants = self.given_by_settings(settings, time)
        slopes = stack(by_start, self.by_constants(y, p) @ by_constants)[:, : len(sizes)]
        settings, others, sizes = settings[: len(sizes)], settings[len(sizes) :], finite_or_zero(sizes)
        here, magnitudes = computed(settings), abs(slopes)
        terms = np.abs(here) + np.r_[np.zeros(size), abs(self.by_state(y, p)) @ np.abs(y)] + magnitudes @ np.abs(sizes)
        steps = np.where(sizes == 0, _STEP_FROM_ZERO, _STEP * sizes) * np.linspace(1, 2, len(sizes))

        def strays(step: Vector) -> bool:
            allowed = _LINEAR * (magnitudes @ np.abs(step)) + _ROUNDING * terms + _SECOND_ORDER_FROM_ZERO
            return bool(
                (np.isfinite(here) & ~(np.abs(computed(settings + step) - here - slopes @ step) <= allowed)).any()
            )

        rough, groups = np.zeros(len(settings), dtype=bool), [np.arange(len(settings))]
        while groups:
            group, step = groups.pop(), np.zeros(len(settings))
            step[group] = steps[group]
            if strays(step) or strays(np.where(sizes == 0, 0.0, -step)):  # What is zero may have no values below.
                if len(group) > 1:
                    groups += np.array_split(group, 2)
                else:
                    rough[group] = True
        return rough
