"""libsbml's syntax trees to plain expressions, with function definitions expanded."""

import math
import sys
from collections.abc import Callable, Mapping
from functools import reduce
from itertools import combinations, pairwise
from typing import Any

import libsbml

from steadystate.errors import InputError, UnsupportedError
from steadystate.network.expression import Expression, substitute
from steadystate.readers.sbml.checks.numbers import scaled
from steadystate.readers.sbml.consistency import refuse_duplicates
from steadystate.readers.sbml.units import SBML_AVOGADRO

MAX_EXPANSION = 50_000  # The operations that one function call may expand to; a whole model may have 200 times more.

_CONSTANTS: dict[int, Expression] = {
    libsbml.AST_CONSTANT_E: math.e,
    libsbml.AST_CONSTANT_PI: math.pi,
    libsbml.AST_CONSTANT_TRUE: 1.0,
    libsbml.AST_CONSTANT_FALSE: 0.0,
    libsbml.AST_NAME_AVOGADRO: SBML_AVOGADRO,
    libsbml.AST_NAME_TIME: ("time",),
}
_NUMBERS = {libsbml.AST_INTEGER, libsbml.AST_REAL, libsbml.AST_REAL_E, libsbml.AST_RATIONAL}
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


def _operators() -> dict[int, Callable[..., Expression]]:
    named: dict[str, Callable[..., Expression]] = {
        "MINUS": _minus,
        "DIVIDE": _binary("divide"),
        "POWER": _binary("power"),
        "FUNCTION_POWER": _binary("power"),
        "FUNCTION_ROOT": _root,
        "FUNCTION_LOG": _log,
        "FUNCTION_LN": _unary("log"),
        "FUNCTION_ABS": _unary("fabs"),
        "FUNCTION_CEILING": _unary("ceil"),
        "FUNCTION_PIECEWISE": _piecewise,
        "FUNCTION_DELAY": _binary("delay"),
        "FUNCTION_RATE_OF": _rate_of,
        "FUNCTION_MAX": lambda *a: reduce(_binary("fmax"), a),
        "FUNCTION_MIN": lambda *a: reduce(_binary("fmin"), a),
        "FUNCTION_REM": _binary("fmod"),
        "FUNCTION_QUOTIENT": lambda a, b: ("trunc", ("divide", a, b)),
        "LOGICAL_AND": lambda *a: ("and", *a),
        "LOGICAL_OR": lambda *a: ("or", *a),
        "LOGICAL_NOT": lambda a: ("eq", a, 0.0),
        "LOGICAL_XOR": lambda *a: ("fmod", ("plus", 0.0, *[("ne", x, 0.0) for x in a]), 2.0),
        "LOGICAL_IMPLIES": lambda a, b: ("or", ("eq", a, 0.0), b),
        "RELATIONAL_EQ": _chain("eq"),
        "RELATIONAL_LT": _chain("lt"),
        "RELATIONAL_LEQ": _chain("le"),
        "RELATIONAL_GT": _chain("lt", reverse=True),
        "RELATIONAL_GEQ": _chain("le", reverse=True),
        "RELATIONAL_NEQ": lambda *a: ("and", *[("ne", x, y) for x, y in combinations(a, 2)]),
    }
    for name in "exp", "floor", "factorial":
        named[f"FUNCTION_{name.upper()}"] = _unary(name)
    reciprocals = {"sin": "CSC", "cos": "SEC", "tan": "COT", "sinh": "CSCH", "cosh": "SECH", "tanh": "COTH"}
    for name, reciprocal in reciprocals.items():
        named[f"FUNCTION_{name.upper()}"] = _unary(name)
        named[f"FUNCTION_ARC{name.upper()}"] = _unary(f"arc{name}")
        named[f"FUNCTION_{reciprocal}"] = lambda a, name=name: ("divide", 1.0, (name, a))
        named[f"FUNCTION_ARC{reciprocal}"] = lambda a, name=name: (f"arc{name}", ("divide", 1.0, a))
    return {getattr(libsbml, f"AST_{name}"): build for name, build in named.items()}


_OPERATORS = _operators()
_ASSOCIATIVE = {libsbml.AST_PLUS: ("plus", 0.0), libsbml.AST_TIMES: ("times", 1.0)}


class Formulas:
    """Converts the formulas of one libsbml model."""

    def __init__(self, model: Any) -> None:
        refuse_duplicates([function.getId() for function in model.getListOfFunctionDefinitions()], "function")
        self._definitions = {function.getId(): function for function in model.getListOfFunctionDefinitions()}
        self._functions: dict[str, tuple[list[str], Expression] | None] = {}
        self._expanded = 0
        self.warnings: list[str] = []
        self.has_rate_of = False
        self.has_delay = False

    def convert(self, node: Any, where: str, local: Mapping[str, str] | None = None) -> Expression:
        """`local` gives the model-wide names of local parameters."""
        kind = node.getType()
        if kind == libsbml.AST_NAME:
            name = node.getName()
            return local.get(name, name) if local else name
        if kind in _NUMBERS:
            return self._number(node, kind, where)
        if kind in _ASSOCIATIVE:
            operator, empty = _ASSOCIATIVE[kind]
            operands = [self.convert(child, where, local) for child in _flatten(node, kind)]
            return (operator, *operands) if operands else empty
        if kind in _CONSTANTS:
            return _CONSTANTS[kind]
        operands = [self.convert(node.getChild(i), where, local) for i in range(node.getNumChildren())]
        if kind == libsbml.AST_FUNCTION:
            return self._call(node.getName(), operands, where)
        if kind not in _OPERATORS:
            raise UnsupportedError(f"The formula for {where} uses {node.getName()}, which is not in SBML core.")
        self.has_rate_of |= kind == libsbml.AST_FUNCTION_RATE_OF
        self.has_delay |= kind == libsbml.AST_FUNCTION_DELAY
        if kind in _ROUNDING_SLACK and len(operands) == 1 and node.getChild(0).getType() in _INEXACT:
            operands = [("plus", operands[0], ("times", _ROUNDING_SLACK[kind], ("fabs", operands[0])))]
        try:
            return _OPERATORS[kind](*operands)
        except TypeError:
            operator = node.getName() or node.getOperatorName()
            raise InputError(f"The formula for {where} gives {operator} the wrong arguments.") from None

    def _number(self, node: Any, kind: int, where: str) -> float:
        if kind == libsbml.AST_REAL_E:  # libsbml multiplies by a power of ten, which rounds twice and may overflow.
            return float(scaled(repr(node.getMantissa()), str(node.getExponent())))
        if math.isnan(value := float(node.getValue())):
            self.warnings.append(f"The formula for {where} contains NaN (not a number).")
        return value

    def _function(self, name: str, where: str) -> tuple[list[str], Expression]:
        """Its arguments and its body."""
        definition = self._definitions.get(name)
        if definition is None or definition.getBody() is None:
            raise InputError(f"The formula for {where} calls the function {name}, which is not defined.")
        given = [definition.getArgument(i).getName() for i in range(definition.getNumArguments())]
        refuse_duplicates([argument or "" for argument in given], f"argument, in the function {name}:")
        # No identifier has a colon, so arguments cannot capture what an inner function takes from the model.
        arguments = {argument: f":{argument}" for argument in given}
        annotation = definition.getAnnotationString()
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


def _flatten(node: Any, kind: int) -> list[Any]:
    """The operands of a sum or product, which libsbml nests in pairs to the left."""
    operands: list[Any] = []
    while count := node.getNumChildren():
        operands += [node.getChild(i) for i in range(count - 1, 0, -1)]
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
