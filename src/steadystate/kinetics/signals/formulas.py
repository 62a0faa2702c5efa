"""Formulas of time alone, evaluated at many times at once."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from steadystate.arrays import Vector
from steadystate.network.expression import COMPARISONS, ELEMENTARY, NUMERIC, Expression

TIME: Expression = ("time",)
WAVES = ("sin", "cos", "tan")
STAIRS = ("floor", "ceil", "trunc", "factorial", "fmod")

_ON_ARRAYS: dict[str, Callable[..., Any]] = {
    "plus": lambda *terms: reduce(np.add, terms),
    "times": lambda *factors: reduce(np.multiply, factors),
    "minus": np.subtract,
    "divide": np.divide,
    "power": np.power,
    "trunc": np.trunc,
    "sign": np.sign,
    "if": np.where,
    "and": lambda *operands: reduce(np.logical_and, operands, np.True_) * 1.0,
    "or": lambda *operands: reduce(np.logical_or, operands, np.False_) * 1.0,
    **{name: getattr(np, name) for name in ELEMENTARY},
    **{name: lambda a, b, compare=compare: compare(a, b) * 1.0 for name, compare in COMPARISONS.items()},
}


def at(formula: Expression, times: Vector) -> Vector:
    with np.errstate(all="ignore"):
        return _value(formula, times) + np.zeros(len(times))


def _value(formula: Expression, times: Vector) -> Any:
    if not isinstance(formula, tuple):
        return formula
    if formula == TIME:
        return times
    operator = _ON_ARRAYS.get(formula[0]) or np.vectorize(NUMERIC[formula[0]], otypes=[float])
    return operator(*[_value(operand, times) for operand in formula[1:]])


def folded(formula: Expression, decided: Callable[[Expression], float | None]) -> Expression:
    """The formula without what no longer matters. `decided` gives a comparison's value if it never changes again."""
    if not isinstance(formula, tuple) or formula == TIME:
        return formula
    operator = formula[0]
    operands = [folded(operand, decided) for operand in formula[1:]]
    numbers = [operand for operand in operands if isinstance(operand, float)]
    if len(numbers) == len(operands):
        return float(NUMERIC[operator](*numbers))
    if operator == "if" and isinstance(operands[0], float):
        return operands[1] if operands[0] else operands[2]
    if operator in ("times", "and") and 0.0 in numbers:
        return 0.0
    if operator == "or" and any(numbers):
        return 1.0
    if operator in COMPARISONS and (value := decided((operator, *operands))) is not None:
        return value
    return (operator, *operands)


def future(now: float) -> Vector:
    """Times from `now` to the end of the floats: 5% apart at first, and sparse beyond any model's time scales."""
    return now + _OFFSETS[np.searchsorted(_OFFSETS, now * 1e-12) :]


_OFFSETS = np.r_[np.geomspace(1e-15, 1e18, 1600), np.geomspace(1e20, 1e300, 141)]
