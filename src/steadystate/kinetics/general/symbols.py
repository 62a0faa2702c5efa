"""The operators of a formula on CasADi symbols."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

import casadi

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
    """A power whose exponent may be positive and fractional."""

    base: Any
    exponent: Value
    knee: Any
    slope: Any


class Switch(NamedTuple):
    """A comparison. `mode` is the truth value that formulas see in its place, or LIVE."""

    left: Value
    right: Value
    truth: Any
    mode: Any


LIVE = -1.0


class Symbols:
    """Builds expressions, and notes where they are not smooth.

    An integrator strays below zero by rounding, so a fractional power of a negative number counts as 0. A root is
    also infinitely steep at zero, so below a knee it follows a straight line. Knee and slope are symbols, which are 0
    except during integration. With a knee of −∞ the power is exact, and so undefined for a negative base.

    With `switching`, every comparison, absolute value, minimum and maximum is a switch that can be held on either
    side. An integrator then sees smooth equations between flips, and stability is judged on each side of a kink.
    """

    def __init__(self, *, switching: bool = False) -> None:
        self.roots: list[Root] = []
        self.switches: list[Switch] = []
        self.staircases: list[Any] = []  # What is rounded to a whole number.
        self._switching = switching
        self._truths: dict[int, Any] = {}  # The expressions that are conditions already, by their hash.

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
            return casadi.if_else(self.truth_of(condition), then, otherwise)
        if name in ("floor", "ceil", "trunc", "factorial", "fmod"):
            self.staircases.append(operands[0] / operands[1] if name == "fmod" else operands[0])
        if name == "factorial":
            whole = casadi.floor(operands[0])
            value = sum((whole == k) * float(math.factorial(k)) for k in range(LARGEST_FACTORIAL + 1))
            return casadi.if_else(value > 0, value, math.nan)
        if name in ("and", "or"):
            operands = [self.truth_of(operand) for operand in operands]
        if self._switching and name in (*COMPARISONS, "fabs", "fmin", "fmax"):
            return self._switched(name, *operands)
        return self._as_truth(_SIMPLE[name](*operands)) if name in ("and", "or") else _SIMPLE[name](*operands)

    def truth_of(self, value: Value) -> Value:
        """Read a value as a condition. A number is true unless it is 0, and that comparison is a switch too."""
        is_number = self._switching and isinstance(value, _SX) and value.element_hash() not in self._truths
        return self._switched("ne", value) if is_number else value

    def _as_truth(self, value: Any) -> Any:
        self._truths[value.element_hash()] = value
        return value

    def _switched(self, name: str, left: Value, right: Value = 0.0) -> Value:
        truth, mode = COMPARISONS.get(name, COMPARISONS["lt"])(left, right), _SX.sym("mode")
        self.switches.append(Switch(left, right, truth, mode))
        seen = casadi.if_else(mode == LIVE, truth, mode)
        if name == "fabs":
            return casadi.if_else(seen, -left, left)
        if name in ("fmin", "fmax"):
            return casadi.if_else(seen, left, right) if name == "fmin" else casadi.if_else(seen, right, left)
        return self._as_truth(seen)

    def _power(self, base: Value, exponent: Value) -> Value:
        fixed = isinstance(exponent, float)
        if fixed and exponent in (0, 1):
            return base if exponent else 1.0
        if isinstance(base, float) or (fixed and (exponent.is_integer() or exponent < 0)):
            return _SX.binary(casadi.OP_CONSTPOW if fixed else casadi.OP_POW, base, exponent)
        self.roots.append(root := Root(base, exponent, _SX.sym("knee"), _SX.sym("slope")))
        fractional = 1.0 if fixed else casadi.logic_and(exponent != casadi.floor(exponent), exponent > 0)
        straight = casadi.logic_and(base <= root.knee, fractional)
        return casadi.if_else(straight, base * root.slope, casadi.if_else(straight, 1, base) ** exponent)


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
