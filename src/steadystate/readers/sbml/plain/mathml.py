"""Everyday MathML to syntax trees. It must have passed `check_mathml` and `check_numbers`."""

import math
import sys
from xml.etree.ElementTree import Element

from steadystate.readers.sbml.checks.numbers import scaled
from steadystate.readers.sbml.checks.tree import MATHML
from steadystate.readers.sbml.content import CALL, TIME, Syntax
from steadystate.readers.sbml.formulas import TRIGONOMETRY
from steadystate.readers.sbml.plain.grammar import NotPlain
from steadystate.readers.sbml.plain.values import integer, real


def _tag(name: str) -> str:
    return f"{{{MATHML}}}{name}"


_MATH, _LAMBDA, _BVAR, _APPLY, _PIECEWISE = map(_tag, ("math", "lambda", "bvar", "apply", "piecewise"))
_CI, _CN, _CSYMBOL = map(_tag, ("ci", "cn", "csymbol"))
_QUALIFIERS = {"root": (_tag("degree"), 2.0), "log": (_tag("logbase"), 10.0)}  # With their defaults.
_CONSTANTS = {_tag("pi"): math.pi, _tag("exponentiale"): math.e, _tag("true"): 1.0, _tag("false"): 0.0}
_ONE, _TWO, _ONE_OR_TWO, _SEVERAL = range(1, 2), range(2, 3), range(1, 3), range(2, sys.maxsize)
_OPERAND_COUNTS = {
    **dict.fromkeys(("plus", "times", "and", "or", "xor"), _SEVERAL),
    **dict.fromkeys(("divide", "power", "root", "log", "eq", "neq", "lt", "leq", "gt", "geq"), _TWO),
    **dict.fromkeys(("exp", "ln", "abs", "floor", "ceiling", "factorial", "not", *TRIGONOMETRY), _ONE),
    "minus": _ONE_OR_TWO,
}
_OPERATORS = {_tag(name): name for name in _OPERAND_COUNTS}
_TIME = {"encoding": "text", "definitionURL": "http://www.sbml.org/sbml/symbols/time"}
_NUMBER_ATTRIBUTES = {"type", *(f"{{http://www.sbml.org/sbml/level3/version{n}/core}}units" for n in (1, 2))}
_SPACE = " \t\r\n"


def formula(holder: Element) -> Syntax:
    """Of an element that must have mathematics."""
    return _syntax(_only_child(holder.find(_MATH)))


def optional_formula(holder: Element) -> Syntax | None:
    return None if holder.find(_MATH) is None else formula(holder)


def function(definition: Element) -> tuple[list[str], Syntax]:
    """Its arguments and its body."""
    element = _only_child(definition.find(_MATH))
    if element.tag != _LAMBDA or element.keys() or not len(element):
        raise NotPlain
    *variables, body = element
    if any(variable.tag != _BVAR for variable in variables):
        raise NotPlain
    return [_name(_only_child(variable)) for variable in variables], _syntax(body)


def _only_child(element: Element | None) -> Element:
    if element is None or len(element) != 1 or element.keys():
        raise NotPlain
    return element[0]


def _syntax(element: Element) -> Syntax:
    tag = element.tag
    if tag == _CI:
        return _name(element)
    if tag == _CN:
        return _number(element)
    if tag == _CSYMBOL and element.attrib == _TIME:
        return TIME
    if element.keys():
        raise NotPlain
    if tag == _APPLY:
        return _application(*element)
    if tag == _PIECEWISE and not any(part.keys() for part in element):
        return "piecewise", "piecewise", [_syntax(operand) for part in element for operand in part]
    if tag not in _CONSTANTS:
        raise NotPlain
    return _CONSTANTS[tag]


def _name(element: Element) -> str:
    name = (element.text or "").strip(_SPACE)
    if element.tag != _CI or element.keys() or not (name.isidentifier() and name.isascii()):
        raise NotPlain
    return name


def _application(head: Element, *rest: Element) -> Syntax:
    operator = _OPERATORS.get(head.tag)
    if operator is None:
        return CALL, _name(head), list(map(_syntax, rest))
    if operator in _QUALIFIERS:
        tag, default = _QUALIFIERS[operator]
        operands = [_syntax(_only_child(rest[0])) if rest[0].tag == tag else default, _syntax(rest[-1])]
    else:
        operands = list(map(_syntax, rest))
    if head.keys() or len(operands) not in _OPERAND_COUNTS[operator]:
        raise NotPlain
    first = operands[0]
    if operator in ("plus", "times") and isinstance(first, tuple) and first[0] == operator:
        operands[:1] = first[2]  # libsbml cannot tell (a + b) + c from a + b + c.
    return operator, operator, operands


def _number(element: Element) -> float:
    kind, text = element.get("type", "real"), (element.text or "").strip(_SPACE)
    if not _NUMBER_ATTRIBUTES.issuperset(element.keys()):
        raise NotPlain
    if kind == "real":
        return real(text)
    if kind == "integer":
        return float(integer(text))
    if kind != "e-notation" or len(element) != 1 or element[0].keys() or element[0].text:
        raise NotPlain
    exponent = integer((element[0].tail or "").strip(_SPACE))
    return float(scaled(repr(real(text)), str(exponent)))
