"""Explicit time, taken out of a model's formulas.

An input is a largest part of a formula that depends on time and on no variable. Each becomes a parameter, so the
equations are the same whether the inputs follow time or stand at their limits.
"""

from dataclasses import replace
from typing import NamedTuple

from steadystate.network.expression import Expression
from steadystate.network.model import Event, Model, Reaction
from steadystate.network.variation import On, Variation, identifiers


class Input(NamedTuple):
    formula: Expression  # Of time and constants, with the rules that it uses written out.
    user: str  # The first rule, reaction or event in which it stands.

    @property
    def constants(self) -> list[str]:
        return identifiers(self.formula)


def without_time(model: Model) -> tuple[Model, dict[str, Input]]:
    """The model with a parameter in place of each input, and the inputs by the names of those parameters."""
    lifter = _Lifter(model)
    lifted = replace(
        model,
        assignment_rules={name: lifter.lift(rule, name) for name, rule in model.assignment_rules.items()},
        rate_rules={name: lifter.lift(rule, name) for name, rule in model.rate_rules.items()},
        reactions={name: lifter.reaction(reaction) for name, reaction in model.reactions.items()},
        event_rules={name: lifter.event(event, f"the event {name}") for name, event in model.event_rules.items()},
        algebraic_equations=tuple(lifter.lift(rule, "an algebraic rule") for rule in model.algebraic_equations),
    )
    return replace(lifted, parameters={**model.parameters, **dict.fromkeys(lifter.inputs, 0.0)}), lifter.inputs


class _Lifter:
    def __init__(self, model: Model) -> None:
        self._rules = model.assignment_rules
        self._variation = Variation(model)
        self._names: dict[Expression, str] = {}
        self.inputs: dict[str, Input] = {}

    def lift(self, expression: Expression, user: str) -> Expression:
        variation = self._variation.of(expression)
        if variation == On.TIME:
            return self._input(self._written_out(expression), user)
        if not (isinstance(expression, tuple) and variation & On.TIME):
            return expression
        operator, *operands = expression
        if operator in ("plus", "times"):
            # Together they may have a limit that none has alone, as in t·exp(−t).
            stateless = [operand for operand in operands if not self._variation.of(operand) & On.STATE]
            if len(stateless) > 1:
                operands = [(operator, *stateless), *(operand for operand in operands if operand not in stateless)]
        return (operator, *[self.lift(operand, user) for operand in operands])

    def reaction(self, reaction: Reaction) -> Reaction:
        return replace(
            reaction,
            law=None if reaction.law is None else self.lift(reaction.law, reaction.id),
            reactants={name: self.lift(value, reaction.id) for name, value in reaction.reactants.items()},
            products={name: self.lift(value, reaction.id) for name, value in reaction.products.items()},
        )

    def event(self, event: Event, user: str) -> Event:
        return replace(
            event,
            trigger=self.lift(event.trigger, user),
            delay=self.lift(event.delay, user),
            priority=None if event.priority is None else self.lift(event.priority, user),
            assignments={name: self.lift(value, user) for name, value in event.assignments.items()},
        )

    def _input(self, formula: Expression, user: str) -> str:
        if formula not in self._names:
            self._names[formula] = f"input {len(self._names) + 1}"  # No identifier has a space.
            self.inputs[self._names[formula]] = Input(formula, user)
        return self._names[formula]

    def _written_out(self, expression: Expression) -> Expression:
        if not self._variation.of(expression):
            return expression
        if isinstance(expression, str):
            return self._written_out(self._rules[expression])
        assert isinstance(expression, tuple)
        if expression[0] == "delay":
            return self._written_out(expression[1])
        return (expression[0], *[self._written_out(operand) for operand in expression[1:]])
