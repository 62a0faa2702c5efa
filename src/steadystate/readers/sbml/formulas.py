"""libsbml's syntax trees to plain expressions, with function definitions expanded."""

import math
import sys
from collections.abc import Callable, Mapping
from functools import partial, reduce
from itertools import combinations, pairwise
from typing import Any

import libsbml

from steadystate.errors import InputError, UnsupportedError
from steadystate.network.expression import Expression, substitute
from steadystate.readers.sbml.checks.numbers import scaled
from steadystate.readers.sbml.consistency import refuse_duplicates
from steadystate.readers.sbml.units import SBML_AVOGADRO

MAX_EXPANSION = 50_000  # The operations that one function call may expand to; a whole model may have 200 times more.

_RECIPROCALS = {"sin": "csc", "cos": "sec", "tan": "cot", "sinh": "csch", "cosh": "sech", "tanh": "coth"}
_CONSTANTS = {
    libsbml.AST_CONSTANT_E: math.e,
    libsbml.AST_CONSTANT_PI: math.pi,
    libsbml.AST_CONSTANT_TRUE: 1.0,
    libsbml.AST_CONSTANT_FALSE: 0.0,
    libsbml.AST_NAME_AVOGADRO: SBML_AVOGADRO,
}
_NUMBERS = {libsbml.AST_INTEGER, libsbml.AST_REAL, libsbml.AST_RATIONAL, libsbml.AST_REAL_E}
_ASSOCIATIVE = {libsbml.AST_PLUS, libsbml.AST_TIMES}

_INEXACT = {libsbml.AST_FUNCTION_LOG, libsbml.AST_FUNCTION_ROOT}
# A logarithm or a root is computed in several roundings, so one that is a whole number may fall just short of it.
_ROUNDING_SLACK = {
    libsbml.AST_FUNCTION_FLOOR: 8 * sys.float_info.epsilon,
    libsbml.AST_FUNCTION_CEILING: -8 * sys.float_info.epsilon,
}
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
    odd = ("times", ("if", ("lt", radicand, 0.0), -1.0, 1.0), ("power", ("fabs", radicand), exponent))
    if isinstance(degree, float):
        return odd if degree % 2 == 1 else ("power", radicand, exponent)
    return ("if", ("eq", ("fabs", ("fmod", degree, 2.0)), 1.0), odd, ("power", radicand, exponent))


def _log(base: Expression, argument: Expression | None = None) -> Expression:
    base, argument = (10.0, base) if argument is None else (base, argument)
    return ("log10", argument) if base == 10 else ("divide", ("log", argument), ("log", base))


def _rate_of(target: Expression) -> Expression:
    if not isinstance(target, str):
        raise TypeError
    return ("rateOf", target)


def _reciprocal_of(function: str, a: Expression) -> Expression:
    return ("divide", 1.0, (function, a))


def _of_reciprocal(function: str, a: Expression) -> Expression:
    return (function, ("divide", 1.0, a))


def _operators() -> dict[int, Callable[..., Expression]]:
    """For each type of node, the function that builds its expression from those of its operands."""
    by_type: dict[int, Callable[..., Expression]] = {
        libsbml.AST_NAME_TIME: lambda: ("time",),
        libsbml.AST_PLUS: lambda *a: ("plus", *a) if a else 0.0,
        libsbml.AST_TIMES: lambda *a: ("times", *a) if a else 1.0,
        libsbml.AST_MINUS: _minus,
        libsbml.AST_DIVIDE: _binary("divide"),
        libsbml.AST_POWER: _binary("power"),
        libsbml.AST_FUNCTION_POWER: _binary("power"),
        libsbml.AST_FUNCTION_ROOT: _root,
        libsbml.AST_FUNCTION_LOG: _log,
        libsbml.AST_FUNCTION_LN: _unary("log"),
        libsbml.AST_FUNCTION_ABS: _unary("fabs"),
        libsbml.AST_FUNCTION_CEILING: _unary("ceil"),
        libsbml.AST_FUNCTION_PIECEWISE: _piecewise,
        libsbml.AST_FUNCTION_DELAY: _binary("delay"),
        libsbml.AST_FUNCTION_RATE_OF: _rate_of,
        libsbml.AST_FUNCTION_MAX: lambda *a: reduce(_binary("fmax"), a),
        libsbml.AST_FUNCTION_MIN: lambda *a: reduce(_binary("fmin"), a),
        libsbml.AST_FUNCTION_REM: _binary("fmod"),
        libsbml.AST_FUNCTION_QUOTIENT: lambda a, b: ("trunc", ("divide", a, b)),
        libsbml.AST_LOGICAL_AND: lambda *a: ("and", *a),
        libsbml.AST_LOGICAL_OR: lambda *a: ("or", *a),
        libsbml.AST_LOGICAL_NOT: lambda a: ("eq", a, 0.0),
        libsbml.AST_LOGICAL_XOR: lambda *a: ("fmod", ("plus", 0.0, *[("ne", x, 0.0) for x in a]), 2.0),
        libsbml.AST_LOGICAL_IMPLIES: lambda a, b: ("or", ("eq", a, 0.0), b),
        libsbml.AST_RELATIONAL_EQ: _chain("eq"),
        libsbml.AST_RELATIONAL_LT: _chain("lt"),
        libsbml.AST_RELATIONAL_LEQ: _chain("le"),
        libsbml.AST_RELATIONAL_GT: _chain("lt", reverse=True),
        libsbml.AST_RELATIONAL_GEQ: _chain("le", reverse=True),
        libsbml.AST_RELATIONAL_NEQ: lambda *a: ("and", *[("ne", x, y) for x, y in combinations(a, 2)]),
    }
    named = {name: _unary(name) for name in ("exp", "floor", "factorial")}
    for name, reciprocal in _RECIPROCALS.items():
        named[name] = _unary(name)
        named[f"arc{name}"] = _unary(f"arc{name}")
        named[reciprocal] = partial(_reciprocal_of, name)
        named[f"arc{reciprocal}"] = partial(_of_reciprocal, f"arc{name}")
    return by_type | {getattr(libsbml, f"AST_FUNCTION_{name.upper()}"): build for name, build in named.items()}


_OPERATORS = _operators()


class Formulas:
    """Converts the formulas of one model."""

    def __init__(self, functions: list[Any]) -> None:
        refuse_duplicates([function.getId() for function in functions], "function")
        self._definitions = {function.getId(): function for function in functions}
        self._functions: dict[str, tuple[list[str], Expression] | None] = {}
        self._expanded = 0
        self.warnings: list[str] = []
        self.has_rate_of = False
        self.has_delay = False

    def convert(self, node: Any, where: str, local: Mapping[str, str] | None = None) -> Expression:
        """Turn a syntax tree into an expression. `local` gives the model-wide names of local parameters."""
        kind = node.getType()
        if kind == libsbml.AST_NAME:
            name = node.getName()
            return local.get(name, name) if local else name
        if kind in _NUMBERS:
            return self._number(node, kind, where)
        if kind in _CONSTANTS:
            return _CONSTANTS[kind]
        children = _operands(node, kind)
        operands = [self.convert(child, where, local) for child in children]
        if kind == libsbml.AST_FUNCTION:
            return self._call(_spelling(node), operands, where)
        if kind not in _OPERATORS:
            element = _spelling(node) or "an operator"
            raise UnsupportedError(f"The formula for {where} uses {element}, which is not in SBML core.")
        self.has_rate_of |= kind == libsbml.AST_FUNCTION_RATE_OF
        self.has_delay |= kind == libsbml.AST_FUNCTION_DELAY
        if kind in _ROUNDING_SLACK and len(children) == 1 and children[0].getType() in _INEXACT:
            operands = [("plus", operands[0], ("times", _ROUNDING_SLACK[kind], ("fabs", operands[0])))]
        try:
            return _OPERATORS[kind](*operands)
        except TypeError:
            raise InputError(f"The formula for {where} gives {_spelling(node)} the wrong arguments.") from None

    def _number(self, node: Any, kind: int, where: str) -> float:
        if kind == libsbml.AST_REAL_E:  # libsbml multiplies by a power of ten, which rounds twice and may overflow.
            return float(scaled(repr(node.getMantissa()), str(node.getExponent())))
        if math.isnan(value := float(node.getValue())):
            self.warnings.append(f"The formula for {where} contains NaN (not a number).")
        return value

    def _function(self, name: str, where: str) -> tuple[list[str], Expression]:
        """Convert a function definition, and return its arguments and its body."""
        definition = self._definitions.get(name)
        if definition is None or definition.getBody() is None:
            raise InputError(f"The formula for {where} calls the function {name}, which is not defined.")
        given = [definition.getArgument(k).getName() or "" for k in range(definition.getNumArguments())]
        annotation = definition.getAnnotationString()
        refuse_duplicates(given, f"argument, in the function {name}:")
        # No identifier has a colon, so arguments cannot capture what an inner function takes from the model.
        arguments = {argument: f":{argument}" for argument in given}
        if len(given) == 1 and all(mark in annotation for mark in _DERIVATIVE):
            self.has_rate_of = True
            return [arguments[given[0]]], ("rateOf", arguments[given[0]])
        body = self.convert(definition.getBody(), name, arguments)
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


def _spelling(node: Any) -> str:
    return node.getName() or node.getOperatorName() or ""


def _operands(node: Any, kind: int) -> list[Any]:
    """The children of a node. Those of a sum or a product, which libsbml nests in pairs to the left, are joined."""
    if kind not in _ASSOCIATIVE:
        return [node.getChild(k) for k in range(node.getNumChildren())]
    operands: list[Any] = []
    while count := node.getNumChildren():
        operands += [node.getChild(k) for k in range(count - 1, 0, -1)]
        node = node.getChild(0)
        if node.getType() != kind:
            operands.append(node)
            break
    return operands[::-1]


def _size(expression: Expression, known: dict[int, int]) -> int:
    if not isinstance(expression, tuple):
        return 0
    if id(expression) not in known:
        known[id(expression)] = 1 + sum([_size(operand, known) for operand in expression[1:]])
    return known[id(expression)]
