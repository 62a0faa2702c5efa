"""What the formulas of a running model depend on: its state, explicit time, or neither."""

from collections.abc import Iterable

from steadystate.network.expression import Expression
from steadystate.network.model import Model, Species


class On:
    """Flags. They are plain integers, on which the operators take a tenth of the time of an enumeration's."""

    NOTHING = 0  # Constant, at least between two events.
    STATE = 1
    TIME = 2


class Variation:
    """Looks through rules, and remembers each identifier's answer. `inputs` follow time."""

    def __init__(self, model: Model, inputs: Iterable[str] = ()) -> None:
        self._model = model
        self._known: dict[str, int] = dict.fromkeys(inputs, On.TIME)

    def of(self, expression: Expression) -> int:
        """A combination of the flags of `On`."""
        if isinstance(expression, str):
            if expression not in self._known:
                self._known[expression] = On.STATE  # A circular definition ends here; a scope reports it.
                self._known[expression] = self._of_identifier(expression)
            return self._known[expression]
        if not isinstance(expression, tuple):
            return 0
        operator, *operands = expression
        if operator == "time":
            return On.TIME
        if operator == "rateOf":
            return On.STATE
        found = 0
        for operand in operands[:1] if operator == "delay" else operands:
            found |= self.of(operand)
        return found

    def _of_identifier(self, name: str) -> int:
        model = self._model
        if name in model.assignment_rules:
            return self.of(model.assignment_rules[name])
        if name in model.rate_rules:
            return On.STATE
        if name in model.species:
            return self._of_species(model.species[name])
        if name in model.parameters or name in model.compartments:
            return On.NOTHING
        return On.STATE  # The rate of a reaction.

    def _of_species(self, species: Species) -> int:
        return On.NOTHING if species.held and not self.of(species.compartment or 0.0) else On.STATE


def identifiers(*expressions: Expression) -> list[str]:
    """The identifiers that occur in the expressions, each once."""
    found: dict[str, None] = {}
    pending = list(expressions)
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            found[node] = None
        elif isinstance(node, tuple):
            pending += node[1:]
    return list(found)
