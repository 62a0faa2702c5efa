"""What each identifier of a model stands for, at the start and while the model runs.

A scope computes in floats. Where a value is of another type (a symbol, a polynomial), it hands the operation to
the function `apply`. One statement of SBML's semantics so serves evaluation, recognition and differentiation.
"""

import gc
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Protocol, TypeAlias

from steadystate.errors import InputError, UnsupportedError
from steadystate.network.expression import NUMERIC, Expression
from steadystate.network.model import Model, Reaction, Species

Value: TypeAlias = Any
Apply: TypeAlias = Callable[[str, Sequence[Value]], Value]

_DEEPEST = 20_000


class deep_formulas:
    """Make room for long chains of rules, and refuse those that are longer still."""

    def __enter__(self) -> None:
        self._before = sys.getrecursionlimit()
        sys.setrecursionlimit(max(self._before, _DEEPEST))

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        sys.setrecursionlimit(self._before)
        if kind is RecursionError:
            raise InputError("The model's formulas are nested too deeply.") from None


@contextmanager
def no_collection() -> Iterator[None]:
    """Reading and compiling make a great many objects and hardly a cycle, so the search for cycles only costs time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Scope:
    """The values of a model's identifiers, each worked out when first asked for."""

    def __init__(self, model: Model, time: float, apply: Apply | None) -> None:
        self.model = model
        self._time = time
        self._apply = apply
        self._values: dict[str, Value] = {}
        self._open: dict[str, None] = {}

    def _stored(self, name: str) -> Value:
        """The value of an identifier that no rule or kinetic law defines."""
        raise NotImplementedError

    def value(self, name: str) -> Value:
        if name not in self._values:
            self._values[name] = self._once(name, self._definition, name)
        return self._values[name]

    def evaluate(self, expression: Expression) -> Value:
        if isinstance(expression, str):
            return self.value(expression)
        if not isinstance(expression, tuple):
            return expression
        operator = expression[0]
        if operator == "time":
            return self._time
        if operator == "delay":
            return self.evaluate(expression[1])
        if operator == "rateOf":
            return self._once(f"rateOf({expression[1]})", self._rate_of, expression[1])
        return self.compute(operator, *[self.evaluate(operand) for operand in expression[1:]])

    def compute(self, operator: str, *operands: Value) -> Value:
        if self._apply is not None:
            for operand in operands:
                if not isinstance(operand, float):
                    return self._apply(operator, operands)
        return NUMERIC[operator](*operands)

    def volume(self, species: Species) -> Value:
        return self.value(species.compartment) if species.compartment in self.model.compartments else 1.0

    def amount(self, species: Species) -> Value:
        value = self.value(species.id)
        return value if species.symbol_is_amount else self.compute("times", value, self.volume(species))

    def concentration(self, species: Species) -> Value:
        value = self.value(species.id)
        return self.compute("divide", value, self.volume(species)) if species.symbol_is_amount else value

    def flux(self, reaction: Reaction) -> Value:
        """A reaction may share its identifier with a species, in a COBRA model or an invalid file."""
        key = f"the rate of {reaction.id}"
        if key not in self._values:
            if reaction.law is None:
                raise InputError(f"The model needs {key}, which has no kinetic law.")
            self._values[key] = self._once(key, self.evaluate, reaction.law)
        return self._values[key]

    def conversion_factor(self, species: Species) -> Value:
        return self.value(species.conversion_factor) if species.conversion_factor else 1.0

    def net_coefficient(self, reaction: Reaction, species: Species) -> Value:
        """The amount of a species that one unit of a reaction makes."""
        net = ("minus", reaction.products.get(species.id, 0.0), reaction.reactants.get(species.id, 0.0))
        return self.compute("times", self.evaluate(net), self.conversion_factor(species))

    def _once(self, key: str, work: Callable[[Any], Value], argument: Expression) -> Value:
        if key in self._open:
            chain = list(self._open)
            loop = " → ".join([*chain[chain.index(key) :], key])
            raise InputError(f"The model defines {key} in terms of itself: {loop}.")
        self._open[key] = None
        try:
            return work(argument)
        finally:
            del self._open[key]

    def _definition(self, name: str) -> Value:
        if name in self.model.assignment_rules:
            return self.evaluate(self.model.assignment_rules[name])
        model = self.model
        if name in model.species or name in model.parameters or name in model.compartments:
            return self._stored(name)
        if name in model.reactions:
            return self.flux(model.reactions[name])
        user = f" in the formula for {list(self._open)[-2]}" if len(self._open) > 1 else ""
        raise InputError(f"The model uses {name}{user}, but does not define it.")

    def _rate_of(self, name: str) -> Value:
        model = self.model
        if name in model.rate_rules:
            return self.evaluate(model.rate_rules[name])
        if name in model.assignment_rules:
            raise UnsupportedError(f"rateOf({name}) is not supported, because an assignment rule sets {name}.")
        species = model.species.get(name)
        if species is None:
            return 0.0
        if species.held and species.keeps_concentration:
            growth = self.evaluate(("rateOf", species.compartment)) if species.symbol_is_amount else 0.0
            return self.compute("times", self.concentration(species), growth)
        terms = [
            self.compute("times", self.net_coefficient(reaction, species), self.flux(reaction))
            for reaction in model.reactions.values()
            if not species.held and (name in reaction.reactants or name in reaction.products)
        ]
        change = self.compute("plus", 0.0, *terms)
        if species.symbol_is_amount:
            return change
        dilution = self.evaluate(("times", name, ("rateOf", species.compartment)))
        return self.compute("divide", self.compute("minus", change, dilution), self.volume(species))


class InitialScope(Scope):
    """The values at time 0. `given` overrides what the model says of an identifier."""

    def __init__(self, model: Model, apply: Apply | None = None, given: Mapping[str, Value] | None = None) -> None:
        super().__init__(model, 0.0, apply)
        self._values.update(given or {})
        self._given = set(self._values)

    def amount(self, species: Species) -> Value:
        declared = not any(
            species.id in others
            for others in (self._given, self.model.initial_assignments, self.model.assignment_rules)
        )
        if declared and species.initial_is_amount and species.initial is not None:
            return species.initial
        return super().amount(species)

    def _stored(self, name: str) -> Value:
        model = self.model
        if name in model.initial_assignments:
            return self.evaluate(model.initial_assignments[name])
        if (species := model.species.get(name)) is not None:
            if species.initial is None:
                raise InputError(f"Species {name} has no initial value. Give one with --set {name}=VALUE.")
            if species.initial_is_amount == species.symbol_is_amount:
                return species.initial
            return self.compute(
                "divide" if species.initial_is_amount else "times", species.initial, self.volume(species)
            )
        if name in model.compartments:
            size = model.compartments[name]
            return 1.0 if size is None else size
        if (value := model.parameters[name]) is None:
            raise InputError(f"Parameter {name} has no value. Give one with --set {name}=VALUE.")
        return value


class Constants(Protocol):
    """Where a running model finds the values that its state does not hold."""

    model: Model

    def value(self, name: str) -> Value: ...

    def amount(self, species: Species) -> Value: ...

    def concentration(self, species: Species) -> Value: ...


def is_resized(model: Model, compartment: str) -> bool:
    """Whether a rule or an event can change the size of a compartment."""
    if compartment in model.rate_rules or compartment in model.assignment_rules:
        return True
    return any(compartment in event.assignments for event in model.event_rules.values())


class RunningScope(Scope):
    """The values in a given state: the amounts of reacting species, and the variables of rate rules."""

    def __init__(self, constants: Constants, state: Mapping[str, Value], apply: Apply | None = None) -> None:
        super().__init__(constants.model, constants.model.time, apply)
        self._constants = constants
        self._state = state

    def amount(self, species: Species) -> Value:
        if species.id in self._state and species.id not in self.model.rate_rules:
            return self._state[species.id]
        return super().amount(species)

    def _stored(self, name: str) -> Value:
        model = self.model
        if name in model.rate_rules:
            return self._state[name]
        species = model.species.get(name)
        if species is None or not (name in self._state or is_resized(model, species.compartment)):
            return self._constants.value(name)
        if species.held and species.keeps_concentration:
            concentration = self._constants.concentration(species)
            if species.symbol_is_amount:
                return self.compute("times", concentration, self.volume(species))
            return concentration
        # A species that nothing changes keeps its amount when its compartment changes size.
        amount = self._state[name] if name in self._state else self._constants.amount(species)
        return amount if species.symbol_is_amount else self.compute("divide", amount, self.volume(species))
