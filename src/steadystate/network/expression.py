"""Formulas as plain data: a number, an identifier, or a tuple (operator, *operands).

Readers reduce all of MathML to the operators of `NUMERIC`, and to "time", "delay" and "rateOf".
Truth values are 0 and 1.
"""

import math
import operator
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

Expression: TypeAlias = float | str | tuple[Any, ...]

ELEMENTARY = (
    "exp", "log", "log10", "fabs", "floor", "ceil", "sin", "cos", "tan", "sinh", "cosh", "tanh",
    "arcsin", "arccos", "arctan", "arcsinh", "arccosh", "arctanh", "fmin", "fmax", "fmod",
)  # fmt: skip
COMPARISONS = {"lt": operator.lt, "le": operator.le, "eq": operator.eq, "ne": operator.ne}
LARGEST_FACTORIAL = 170


def _ieee(function: Callable[..., Any]) -> Callable[..., float]:
    """A function that answers with infinity or NaN where Python would raise."""

    def quiet(*operands: float) -> float:
        with np.errstate(all="ignore"):
            return float(function(*operands))

    return quiet


def _factorial(value: float) -> float:
    return float(math.factorial(int(value))) if 0 <= value < LARGEST_FACTORIAL + 1 else math.nan


NUMERIC: dict[str, Callable[..., float]] = {
    "plus": lambda *terms: float(sum(terms)),
    "times": lambda *factors: float(math.prod(factors)),
    "minus": operator.sub,
    "divide": lambda top, bottom: top / bottom if bottom else _ieee(np.divide)(top, bottom),
    "power": _ieee(np.power),
    "factorial": _factorial,
    "trunc": _ieee(np.trunc),
    "if": lambda condition, then, otherwise: then if condition else otherwise,
    "and": lambda *operands: float(all(operands)),
    "or": lambda *operands: float(any(operands)),
    **{name: _ieee(getattr(np, name)) for name in ELEMENTARY},
    **{name: _ieee(compare) for name, compare in COMPARISONS.items()},
}


def substitute(expression: Expression, values: Mapping[str, Expression]) -> Expression:
    """Replace identifiers, all at once."""
    if isinstance(expression, tuple):
        return (expression[0], *[substitute(operand, values) for operand in expression[1:]])
    return values.get(expression, expression) if isinstance(expression, str) else expression


def operators(*expressions: Expression) -> set[str]:
    """Every operator that occurs in the expressions."""
    found, nodes = set[str](), [expression for expression in expressions if isinstance(expression, tuple)]
    while nodes:  # Level by level, which takes a fraction of the time of `subexpressions`.
        found.update([node[0] for node in nodes])
        nodes = [operand for node in nodes for operand in node if isinstance(operand, tuple)]
    return found


def subexpressions(*expressions: Expression) -> Iterator[tuple[Any, ...]]:
    """Every operation in the expressions, with its operands."""
    pending = [expression for expression in expressions if isinstance(expression, tuple)]
    while pending:
        yield (node := pending.pop())
        pending += [operand for operand in node if isinstance(operand, tuple)]


def identifiers(*expressions: Expression) -> set[str]:
    """Every identifier that occurs in the expressions."""
    operands = (operand for node in subexpressions(*expressions) for operand in node[1:])
    return {operand for operand in (*expressions, *operands) if isinstance(operand, str)}
