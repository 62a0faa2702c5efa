"""Delays in initial assignments, which look at the time before the start.

SBML lets initial assignments and assignment rules hold at all those times, and keeps everything else constant.
"""

from steadystate.errors import UnsupportedError
from steadystate.network.expression import Expression, identifiers, operators
from steadystate.network.model import Model


def without_initial_delays(model: Model) -> dict[str, Expression]:
    """The initial assignments, with time shifted back in place of each delay."""

    def undelayed(expression: Expression, time: Expression, where: str) -> Expression:
        if not isinstance(expression, tuple):
            return expression
        if expression[0] == "time":
            return time
        if expression[0] != "delay":
            return (expression[0], *[undelayed(operand, time, where) for operand in expression[1:]])
        _, delayed, lag = expression
        if "rateOf" in operators(delayed) or _uses_a_history(model, delayed):
            raise UnsupportedError(
                f"The initial assignment to {where} has a delay of something that changes before time 0, "
                "which is not supported. Give it a value of its own."
            )
        return undelayed(delayed, ("minus", time, undelayed(lag, time, where)), where)

    return {name: undelayed(formula, ("time",), name) for name, formula in model.initial_assignments.items()}


def _uses_a_history(model: Model, expression: Expression) -> bool:
    """Whether an identifier in it depends on time, through any chain of definitions."""
    laws = {name: reaction.law for name, reaction in model.reactions.items() if reaction.law is not None}
    definitions = {**laws, **model.initial_assignments, **model.assignment_rules}
    implicit = model.not_constant & identifiers(*model.algebraic_equations)
    seen: set[str] = set()
    pending = identifiers(expression)
    while pending:
        seen.add(name := pending.pop())
        formulas = [definitions.get(name, 0.0), *(model.algebraic_equations if name in implicit else ())]
        if name in model.species:
            formulas.append(model.species[name].compartment)
        if operators(*formulas) & {"time", "rateOf"}:
            return True
        pending |= identifiers(*formulas) - seen
    return False
