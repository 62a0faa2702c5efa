"""Syntax trees to plain expressions, with function definitions expanded."""

import math
import sys
from collections.abc import Callable, Mapping
from functools import reduce
from itertools import combinations, pairwise

from steadystate.errors import InputError, UnsupportedError
from steadystate.network.expression import Expression, substitute
from steadystate.readers.sbml.consistency import refuse_duplicates
from steadystate.readers.sbml.content import CALL, Function, Syntax

MAX_EXPANSION = 50_000  # The operations that one function call may expand to; a whole model may have 200 times more.

_RECIPROCALS = {"sin": "csc", "cos": "sec", "tan": "cot", "sinh": "csch", "cosh": "sech", "tanh": "coth"}
TRIGONOMETRY = [f"{arc}{name}" for arc in ("", "arc") for name in (*_RECIPROCALS, *_RECIPROCALS.values())]

_INEXACT = ("log", "root")
# A logarithm or a root is computed in several roundings, so one that is a whole number may fall just short of it.
_ROUNDING_SLACK = {"floor": 8 * sys.float_info.epsilon, "ceiling": -8 * sys.float_info.epsilon}
# How COPASI and Antimony mark a function that stands for something that their level of SBML lacks.
_DERIVATIVE = ("sbml.org/annotations/symbols", "/Derivative")
_DISTRIBUTION = "sbml.org/annotations/distribution"


def _unary(operator: str) -> Callable[..., Expression]:
    return lambda a: (operator, a)


def _binary(operator: str) -> Callable[..., Expression]:
    return lambda a, b: (operator, a, b)


def _chain(operator: str, *, reverse: bool = False) -> Callable[..., Expression]:
    return lambda *a: ("and", *[(operator, x, y) for x, y in pairwise(a[::-1] if reverse else a)])


def _minus(a: Expression, *b: Expression) -> Expression:
    return reduce(_binary("minus"), b, a) if b else ("times", -1.0, a)


def _piecewise(*parts: Expression) -> Expression:
    result: Expression = parts[-1] if len(parts) % 2 else math.nan
    for value, condition in reversed(list(zip(parts[::2], parts[1::2]))):
        result = ("if", condition, value, result)
    return result


def _root(degree: Expression, radicand: Expression | None = None) -> Expression:
    degree, radicand = (2.0, degree) if radicand is None else (degree, radicand)
    exponent = ("divide", 1.0, degree)
    if isinstance(degree, float) and degree % 2 == 1:
        return ("times", ("if", ("lt", radicand, 0.0), -1.0, 1.0), ("power", ("fabs", radicand), exponent))
    return ("power", radicand, exponent)


def _log(base: Expression, argument: Expression | None = None) -> Expression:
    base, argument = (10.0, base) if argument is None else (base, argument)
    return ("log10", argument) if base == 10 else ("divide", ("log", argument), ("log", base))


def _rate_of(target: Expression) -> Expression:
    if not isinstance(target, str):
        raise TypeError
    return ("rateOf", target)


def _operators() -> dict[str, Callable[..., Expression]]:
    named: dict[str, Callable[..., Expression]] = {
        "time": lambda: ("time",),
        "plus": lambda *a: ("plus", *a) if a else 0.0,
        "times": lambda *a: ("times", *a) if a else 1.0,
        "minus": _minus,
        "divide": _binary("divide"),
        "power": _binary("power"),
        "root": _root,
        "log": _log,
        "ln": _unary("log"),
        "abs": _unary("fabs"),
        "ceiling": _unary("ceil"),
        "piecewise": _piecewise,
        "delay": _binary("delay"),
        "rateOf": _rate_of,
        "max": lambda *a: reduce(_binary("fmax"), a),
        "min": lambda *a: reduce(_binary("fmin"), a),
        "rem": _binary("fmod"),
        "quotient": lambda a, b: ("trunc", ("divide", a, b)),
        "and": lambda *a: ("and", *a),
        "or": lambda *a: ("or", *a),
        "not": lambda a: ("eq", a, 0.0),
        "xor": lambda *a: ("fmod", ("plus", 0.0, *[("ne", x, 0.0) for x in a]), 2.0),
        "implies": lambda a, b: ("or", ("eq", a, 0.0), b),
        "eq": _chain("eq"),
        "lt": _chain("lt"),
        "leq": _chain("le"),
        "gt": _chain("lt", reverse=True),
        "geq": _chain("le", reverse=True),
        "neq": lambda *a: ("and", *[("ne", x, y) for x, y in combinations(a, 2)]),
    }
    for name in "exp", "floor", "factorial":
        named[name] = _unary(name)
    for name, reciprocal in _RECIPROCALS.items():
        named[name] = _unary(name)
        named[f"arc{name}"] = _unary(f"arc{name}")
        named[reciprocal] = lambda a, name=name: ("divide", 1.0, (name, a))
        named[f"arc{reciprocal}"] = lambda a, name=name: (f"arc{name}", ("divide", 1.0, a))
    return named


_OPERATORS = _operators()


class Formulas:
    """Converts the formulas of one model."""

    def __init__(self, functions: list[Function]) -> None:
        refuse_duplicates([function.id for function in functions], "function")
        self._definitions = {function.id: function for function in functions}
        self._functions: dict[str, tuple[list[str], Expression] | None] = {}
        self._expanded = 0
        self.warnings: list[str] = []
        self.has_rate_of = False
        self.has_delay = False

    def convert(self, node: Syntax, where: str, local: Mapping[str, str] | None = None) -> Expression:
        """`local` gives the model-wide names of local parameters."""
        if isinstance(node, str):
            return local.get(node, node) if local else node
        if isinstance(node, float):
            if math.isnan(node):
                self.warnings.append(f"The formula for {where} contains NaN (not a number).")
            return node
        operator, spelling, children = node
        operands = [self.convert(child, where, local) for child in children]
        if operator == CALL:
            return self._call(spelling, operands, where)
        if operator not in _OPERATORS:
            element = spelling or "an operator"
            raise UnsupportedError(f"The formula for {where} uses {element}, which is not in SBML core.")
        self.has_rate_of |= operator == "rateOf"
        self.has_delay |= operator == "delay"
        if operator in _ROUNDING_SLACK and len(children) == 1 and _is_inexact(children[0]):
            operands = [("plus", operands[0], ("times", _ROUNDING_SLACK[operator], ("fabs", operands[0])))]
        try:
            return _OPERATORS[operator](*operands)
        except TypeError:
            raise InputError(f"The formula for {where} gives {spelling} the wrong arguments.") from None

    def _function(self, name: str, where: str) -> tuple[list[str], Expression]:
        """Its arguments and its body."""
        definition = self._definitions.get(name)
        if definition is None or definition.body is None:
            raise InputError(f"The formula for {where} calls the function {name}, which is not defined.")
        given, annotation = definition.arguments, definition.annotation
        refuse_duplicates(given, f"argument, in the function {name}:")
        # No identifier has a colon, so arguments cannot capture what an inner function takes from the model.
        arguments = {argument: f":{argument}" for argument in given}
        if len(given) == 1 and all(mark in annotation for mark in _DERIVATIVE):
            self.has_rate_of = True
            return [arguments[given[0]]], ("rateOf", arguments[given[0]])
        body = self.convert(definition.body, name, arguments)
        if isinstance(body, float) and math.isnan(body):
            raise UnsupportedError(
                f"The formula for {where} calls the function {name}, whose body is NaN: "
                "it stands for something that only the tool that wrote the file can compute."
            )
        if _DISTRIBUTION in annotation:
            self.warnings.append(f"The function {name} is marked as a random draw. Its formula was used instead.")
        return list(arguments.values()), body

    def _call(self, name: str, operands: list[Expression], where: str) -> Expression:
        if name not in self._functions:
            self._functions[name] = None
            self._functions[name] = self._function(name, where)
        function = self._functions[name]
        if function is None:
            raise InputError(f"The function {name} calls itself.")
        if len(function[0]) != len(operands):
            raise InputError(f"The formula for {where} gives {name} {len(operands)} arguments, not {len(function[0])}.")
        expanded = substitute(function[1], dict(zip(function[0], operands)))
        size = _size(expanded, {})
        self._expanded += size
        if size > MAX_EXPANSION or self._expanded > 200 * MAX_EXPANSION:
            raise InputError(
                f"The function {name} expands past the limit of {MAX_EXPANSION:,} operations for one call, "
                f"or {200 * MAX_EXPANSION:,} for all."
            )
        return expanded


def _is_inexact(node: Syntax) -> bool:
    return isinstance(node, tuple) and node[0] in _INEXACT


def _size(expression: Expression, known: dict[int, int]) -> int:
    if not isinstance(expression, tuple):
        return 0
    if id(expression) not in known:
        known[id(expression)] = 1 + sum([_size(operand, known) for operand in expression[1:]])
    return known[id(expression)]
