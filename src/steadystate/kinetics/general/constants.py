"""The constants of a compiled model that are not built into it."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import casadi

from steadystate.network.model import Model, Species
from steadystate.network.scope import InitialScope, Value


class Slot(NamedTuple):
    symbol: Any
    initial: Value  # In terms of the settings.
    measure: str  # "value", or for a held species whose compartment changes, "amount" or "concentration".


class Slots:
    """Hands a running scope a number for each constant, or a symbol if a setting, an event or time can change it."""

    def __init__(self, model: Model, initial: InitialScope, inputs: Collection[str]) -> None:
        self.model = model
        self._initial = initial
        self._set_by_events = {name for event in model.event_rules.values() for name in event.assignments}
        self.by_name = {name: Slot(casadi.SX.sym("input"), 0.0, "value") for name in inputs}

    def value(self, name: str) -> Value:
        return self._slot(name, "value", lambda: self._initial.value(name))

    def amount(self, species: Species) -> Value:
        return self._slot(species.id, "amount", lambda: self._initial.amount(species))

    def concentration(self, species: Species) -> Value:
        return self._slot(species.id, "concentration", lambda: self._initial.concentration(species))

    def _slot(self, name: str, measure: str, initial: Callable[[], Value]) -> Value:
        if name not in self.by_name:
            value = initial()
            if isinstance(value, float) and name not in self._set_by_events:
                return value
            self.by_name[name] = Slot(casadi.SX.sym("constant"), value, measure)
        return self.by_name[name].symbol
