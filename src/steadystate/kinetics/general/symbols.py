"""The operators of a formula on CasADi symbols, and compiled functions that are cheap to call."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

import casadi
import numpy as np

from steadystate.arrays import Vector
from steadystate.network.expression import COMPARISONS, ELEMENTARY, LARGEST_FACTORIAL
from steadystate.network.scope import Value

_SX = casadi.SX
_SIMPLE = {
    "trunc": lambda value: casadi.sign(value) * casadi.floor(casadi.fabs(value)),
    "and": lambda *operands: reduce(casadi.logic_and, operands, _SX(1)),
    "or": lambda *operands: reduce(casadi.logic_or, operands, _SX(0)),
    **{name: getattr(casadi, name.replace("arc", "a")) for name in ELEMENTARY},
    **COMPARISONS,
}
# The Python wrappers try every overload in turn, which costs five times as much as naming the operation.
_BINARY = {"plus": casadi.OP_ADD, "times": casadi.OP_MUL, "minus": casadi.OP_SUB, "divide": casadi.OP_DIV}


class Root(NamedTuple):
    base: Any
    exponent: float
    knee: Any
    slope: Any


class Symbols:
    """Builds expressions, and notes the fractional powers in them.

    An integrator strays below zero by rounding, so a fractional power of a negative number counts as 0; `bases`
    lists what must therefore be checked at a solution. A root is also infinitely steep at zero, so below a knee it
    follows a straight line. Knee and slope are symbols, which are 0 except during integration.
    """

    def __init__(self) -> None:
        self.bases: list[Any] = []
        self.roots: list[Root] = []

    def apply(self, name: str, operands: Sequence[Value]) -> Value:
        if name in ("plus", "times"):
            return _associative(name, operands)
        if name == "divide" and isinstance(operands[1], float) and operands[1] == 1:
            return operands[0]
        if name in _BINARY:
            return _SX.binary(_BINARY[name], *operands)
        if name == "power":
            return self._power(*operands)
        if name == "if":
            condition, then, otherwise = operands
            if isinstance(condition, float):
                return then if condition else otherwise
            return casadi.if_else(condition, then, otherwise)
        if name == "factorial":
            whole = casadi.floor(operands[0])
            return sum((whole == k) * float(math.factorial(k)) for k in range(LARGEST_FACTORIAL + 1))
        return _SIMPLE[name](*operands)

    def _power(self, base: Value, exponent: Value) -> Value:
        fixed = isinstance(exponent, float)
        if fixed and exponent in (0, 1):
            return base if exponent else 1.0
        if isinstance(base, float) or (fixed and (exponent.is_integer() or exponent < 0)):
            return _SX.binary(casadi.OP_CONSTPOW if fixed else casadi.OP_POW, base, exponent)
        if fixed:
            self.bases.append(base)
            above, below = base > 0, 0
            if exponent < 1:
                self.roots.append(root := Root(base, exponent, _SX.sym("knee"), _SX.sym("slope")))
                above, below = base > root.knee, base * root.slope
            return casadi.if_else(above, casadi.if_else(above, base, 1) ** exponent, below)
        fractional = exponent != casadi.floor(exponent)
        self.bases.append(base * fractional)
        vanishes = casadi.logic_and(base <= 0, casadi.logic_and(fractional, exponent > 0))
        return casadi.if_else(vanishes, 0, casadi.if_else(vanishes, 1, base) ** exponent)


def _associative(name: str, operands: Sequence[Value]) -> Value:
    numbers = [operand for operand in operands if isinstance(operand, float)]
    number, neutral = (math.prod(numbers), 1) if name == "times" else (sum(numbers), 0)
    if name == "times" and number == 0:
        return 0.0
    symbols = [operand for operand in operands if not isinstance(operand, float)]
    result = symbols[0]
    for operand in symbols[1:] if number == neutral else [*symbols[1:], number]:
        result = _SX.binary(_BINARY[name], result, operand)
    return result


def column(values: Sequence[Value]) -> Any:
    return casadi.densify(casadi.vertcat(_SX(0, 1), *values))


class Compiled:
    """A CasADi function of vectors, called through fixed buffers. A sparse output comes as its nonzeros."""

    def __init__(self, inputs: Sequence[Any], outputs: Sequence[Any]) -> None:
        self._function = casadi.Function("f", list(inputs), list(outputs))
        self._buffer, self._evaluate = self._function.buffer()
        self._inputs = [np.zeros(symbol.numel()) for symbol in inputs]
        self._outputs = [np.zeros(output.nnz()) for output in outputs]
        for arrays, attach in (self._inputs, self._buffer.set_arg), (self._outputs, self._buffer.set_res):
            for k, array in enumerate(arrays):
                attach(k, array.data)

    def __call__(self, *arguments: Vector) -> list[Vector]:
        for array, argument in zip(self._inputs, arguments):
            array[:] = argument
        self._evaluate()
        return [array.copy() for array in self._outputs]
