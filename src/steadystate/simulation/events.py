"""SBML's events: which are triggered, which wait, in what order they are carried out, and what they change."""

import math
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Vector
from steadystate.errors import InputError
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.system import System
from steadystate.results.steady import FiredEvent


class Pending(NamedTuple):
    time: float
    event: int
    values: Vector | None  # Of its assignments, if they were taken when it was triggered.


class Schedule:
    """Keeps the triggers, and the events that wait or have fired. Events are numbered in the model's order."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._names, self._events = list(system.model.event_rules), list(system.model.event_rules.values())
        self._ends = np.cumsum([0, *(len(event.assignments) for event in self._events)])
        self.triggers = np.array([event.initially_true for event in self._events], dtype=bool)
        self.pending: list[Pending] = []
        self.fired: list[FiredEvent] = []
        self.ties: dict[tuple[str, str], None] = {}  # Pairs whose order is open, and matters.

    @property
    def next_time(self) -> float:
        return min((item.time for item in self.pending), default=math.inf)

    def triggers_at(self, equations: Equations, y: Vector) -> Vector:
        return self._system.events(y, equations.p)[0] != 0 if self._events else self.triggers

    def carry_out_next(self, equations: Equations, y: Vector, time: float) -> tuple[Vector, Vector] | None:
        """Look at the triggers, and carry out the first event that is due. Returns the new state and constants."""
        if not self._events:
            return None
        triggers, delays, priorities, values, _ = self._system.events(y, equations.p)
        self._note_triggers(triggers != 0, delays, values, time)
        if not (due := [item for item in self.pending if item.time <= time]):
            return None
        chosen = max(due, key=lambda item: priorities[item.event])  # Among equals, the one that has waited longest.
        assigned = self._assigned(chosen, values)
        for other in due:
            if other is not chosen and priorities[other.event] == priorities[chosen.event]:
                rival = self._assigned(other, values)
                if any(rival.get(name, value) != value for name, value in assigned.items()):
                    self.ties[self._names[chosen.event], self._names[other.event]] = None
        self.pending = [item for item in self.pending if item is not chosen]
        self.fired.append(FiredEvent(self._names[chosen.event], time))
        if undefined := [name for name, value in assigned.items() if not math.isfinite(value)]:
            raise InputError(f"The event {self.fired[-1].id} gives {undefined[0]} a value that is not a finite number.")
        return _after(equations, y, assigned)

    def _note_triggers(self, triggers: Vector, delays: Vector, values: Vector, time: float) -> None:
        self.pending = [item for item in self.pending if triggers[item.event] or self._events[item.event].persistent]
        for k in np.flatnonzero(triggers & ~self.triggers).tolist():
            if not delays[k] >= 0:
                raise InputError(f"The event {self._names[k]} has a delay that is negative or not a number.")
            taken = values if self._events[k].values_from_trigger_time else None
            self.pending += [Pending(time + float(delays[k]), k, taken)] if delays[k] < math.inf else []
        self.triggers = triggers

    def _assigned(self, item: Pending, now: Vector) -> dict[str, float]:
        values = (now if item.values is None else item.values)[self._ends[item.event] : self._ends[item.event + 1]]
        return dict(zip(self._events[item.event].assignments, values.tolist()))


def _after(equations: Equations, y: Vector, assigned: dict[str, float]) -> tuple[Vector, Vector]:
    """Apply an event's assignments. A species that it does not set keeps its amount if the compartment is resized."""
    system, model = equations.system, equations.system.model
    y, p = y.copy(), np.r_[equations.constants, system.exact_tail]
    places = {name: (p, k) for k, name in enumerate(system.slots.by_name)}
    places |= {name: (y, i) for i, name in enumerate(system.variables)}
    before = dict(zip(model.species, system.events(y, p)[-1].tolist()))
    for name, value in assigned.items():
        if name not in model.species:
            values, k = places[name]
            values[k] = value
    after = dict(zip(model.species, system.events(y, p)[-1].tolist()))
    for name, species in model.species.items():
        if name not in places:
            continue
        values, k = places[name]
        slot = system.slots.by_name.get(name)
        stores_amount = slot.measure == "amount" if slot else name not in model.rate_rules
        if name in assigned:
            values[k] = assigned[name] * (before[name] if stores_amount and not species.symbol_is_amount else 1.0)
        if name in model.rate_rules and not species.symbol_is_amount:
            values[k] *= before[name] / after[name]
    return y, p[: len(equations.constants)]
