"""libsbml's syntax trees to plain ones."""

import math
from typing import Any

import libsbml

from steadystate.readers.sbml.checks.numbers import scaled
from steadystate.readers.sbml.content import CALL, TIME, Syntax
from steadystate.readers.sbml.formulas import TRIGONOMETRY
from steadystate.readers.sbml.units import SBML_AVOGADRO

_CONSTANTS: dict[int, Syntax] = {
    libsbml.AST_CONSTANT_E: math.e,
    libsbml.AST_CONSTANT_PI: math.pi,
    libsbml.AST_CONSTANT_TRUE: 1.0,
    libsbml.AST_CONSTANT_FALSE: 0.0,
    libsbml.AST_NAME_AVOGADRO: SBML_AVOGADRO,
    libsbml.AST_NAME_TIME: TIME,
}
_NUMBERS = {libsbml.AST_INTEGER, libsbml.AST_REAL, libsbml.AST_RATIONAL}
_ASSOCIATIVE = {libsbml.AST_PLUS: "plus", libsbml.AST_TIMES: "times"}
_FUNCTIONS = (
    "power", "root", "log", "ln", "exp", "abs", "floor", "ceiling", "factorial", "piecewise", "delay", "max", "min",
    "rem", "quotient", *TRIGONOMETRY,
)  # fmt: skip
_OPERATORS = {
    libsbml.AST_FUNCTION: CALL,
    libsbml.AST_FUNCTION_RATE_OF: "rateOf",
    **{
        getattr(libsbml, f"AST_{family}{name.upper()}"): name
        for family, names in {
            "": ("minus", "divide", "power"),
            "FUNCTION_": _FUNCTIONS,
            "LOGICAL_": ("and", "or", "not", "xor", "implies"),
            "RELATIONAL_": ("eq", "neq", "lt", "leq", "gt", "geq"),
        }.items()
        for name in names
    },
}


def syntax(node: Any) -> Syntax:
    kind = node.getType()
    if kind == libsbml.AST_NAME:
        return node.getName()
    if kind in _NUMBERS:
        return float(node.getValue())
    if kind == libsbml.AST_REAL_E:  # libsbml multiplies by a power of ten, which rounds twice and may overflow.
        return float(scaled(repr(node.getMantissa()), str(node.getExponent())))
    if kind in _CONSTANTS:
        return _CONSTANTS[kind]
    if kind in _ASSOCIATIVE:
        return _ASSOCIATIVE[kind], _ASSOCIATIVE[kind], [syntax(child) for child in _flatten(node, kind)]
    operands = [syntax(node.getChild(i)) for i in range(node.getNumChildren())]
    return _OPERATORS.get(kind, "unknown"), node.getName() or node.getOperatorName() or "", operands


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
