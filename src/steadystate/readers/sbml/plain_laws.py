"""Kinetic laws of plain arithmetic, read without libsbml.

They are most of the text of a large kinetic model. libsbml takes several times as long, and cannot be interrupted.
"""

import re
import sys
from xml.etree.ElementTree import Element

from steadystate.network.expression import Expression
from steadystate.readers.sbml.checks.numbers import scaled
from steadystate.readers.sbml.checks.tree import MATHML, Tree

_MATH, _APPLY, _CI, _CN = (f"{{{MATHML}}}{name}" for name in ("math", "apply", "ci", "cn"))
# Each operator's name in a formula, and its number of operands. None stands for two or more.
_OPERATORS = {
    f"{{{MATHML}}}{tag}": (name, count)
    for tag, name, count in (
        ("plus", "plus", None),
        ("times", "times", None),
        ("minus", "minus", 2),
        ("divide", "divide", 2),
        ("power", "power", 2),
        ("exp", "exp", 1),
        ("ln", "log", 1),
    )
}
_DESCRIPTIVE = {"metaid", "sboTerm"}
_INTEGER = re.compile(r"-?\d{1,9}", re.ASCII)  # libsbml refuses one of more than 32 bits.
_EXPONENT = re.compile(r"\s*-?\d{1,3}\s*", re.ASCII)
_LAW = re.compile(r"(<kineticLaw\b[^<>]*(?<!/)>)\s*<math\b[^<>]*(?<!/)>.*?</math>(\s*</kineticLaw>)?", re.DOTALL)


class _NotPlain(Exception):
    pass


def plain_laws(tree: Tree) -> list[Expression | None]:
    """For each reaction, its law as written, or None if that is for libsbml. The tree must have passed its checks."""
    reactions, tag = tree.core("reaction"), tree.core_tag("kineticLaw")
    if tree.root.get("level") not in ("2", "3") or not tree.mathml("apply"):
        return [None] * len(reactions)
    return [_law(reaction.find(tag)) for reaction in reactions]


def without_laws(text: str, tree: Tree, laws: list[Expression | None]) -> str:
    """Local parameters stay, and lines keep their numbers. The text stays whole unless every law is found in it."""
    if "<!" in text or not any(laws) or len(laws) != len(tree.core("kineticLaw")):
        return text
    remaining = iter(laws)

    def cut(match: re.Match[str]) -> str:
        if next(remaining, None) is None:
            return match[0]
        kept = "" if match[2] else match[1]
        return kept + "\n" * (match[0].count("\n") - kept.count("\n"))

    shorter, count = _LAW.subn(cut, text)
    return shorter if count == len(laws) else text


def _law(law: Element | None) -> Expression | None:
    if law is None or not len(law) or not _DESCRIPTIVE.issuperset(law.keys()):
        return None
    math = law[0]
    if math.tag != _MATH or math.keys() or len(math) != 1 or math[0].tag != _APPLY:
        return None
    try:
        return _formula(math[0])
    except (_NotPlain, RecursionError):
        return None


def _formula(element: Element) -> Expression:
    tag = element.tag
    if tag == _CN:
        return _number(element)
    if element.keys():
        raise _NotPlain
    if tag == _CI and (name := (element.text or "").strip(" \t\r\n")).isidentifier() and name.isascii():
        return name
    if tag != _APPLY or element[0].tag not in _OPERATORS or element[0].keys():
        raise _NotPlain
    operator, count = _OPERATORS[element[0].tag]
    operands = [_formula(child) for child in element[1:]]
    if operator == "minus" and len(operands) == 1:
        return ("times", -1.0, operands[0])
    if len(operands) != count if count else len(operands) < 2:
        raise _NotPlain
    if count is None and element[1].tag == _APPLY and element[1][0].tag == element[0].tag:
        return (*operands[0], *operands[1:])  # type: ignore[misc]  # As libsbml's pairs are flattened.
    return (operator, *operands)


def _number(element: Element) -> float:
    kind, text = element.get("type", "real"), (element.text or "").strip(" \t\r\n")
    if element.keys() not in ([], ["type"]) or not text.isascii() or text != text.strip():
        raise _NotPlain
    if kind == "e-notation" and len(element) == 1 and _EXPONENT.fullmatch(exponent := element[0].tail or ""):
        text = scaled(text, exponent)
    elif len(element) or not (kind == "real" or (kind == "integer" and _INTEGER.fullmatch(text))):
        raise _NotPlain
    if 0 < abs(value := float(text)) < sys.float_info.min:
        raise _NotPlain
    return value
