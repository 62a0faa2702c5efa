"""Numbers as they are written. libsbml reads `<cn>1,5</cn>` as 1, and `value=""` as 0, without a word."""

import math
import re
import sys
from typing import Any
from xml.etree.ElementTree import Element

from steadystate.readers.sbml.checks.tree import Tree, local_name

_REAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_INTEGER = re.compile(r"[+-]?\d+(\.0*)?", re.ASCII)
_SPECIAL = re.compile(r"[+-]?(inf|infinity|nan)", re.IGNORECASE)
_PARTS = {"real": [_REAL], "integer": [_INTEGER], "e-notation": [_REAL, _INTEGER], "rational": [_INTEGER, _INTEGER]}
# For each attribute that holds a real number: the elements that have it, and libsbml's name for it.
REAL_ATTRIBUTES = {
    "size": (("compartment",), "Size"),
    "volume": (("compartment",), "Size"),
    "initialAmount": (("species", "specie"), "InitialAmount"),
    "initialConcentration": (("species",), "InitialConcentration"),
    "value": (("parameter", "localParameter"), "Value"),
    "stoichiometry": (("speciesReference", "specieReference"), "Stoichiometry"),
}


def check_numbers(tree: Tree) -> None:
    for number in tree.mathml("cn"):
        _check_mathml_number(tree, number)
    for attribute, (tags, _) in REAL_ATTRIBUTES.items():
        for text, element in {element.get(attribute): element for element in tree.core(*tags)}.items():
            if text is None or _SPECIAL.fullmatch(text := text.strip()):
                continue
            if not _REAL.fullmatch(text):
                tree.refuse(element, f"the {attribute} {text[:40]!r} is not a valid number.")
            _check_range(tree, element, text)


def _check_mathml_number(tree: Tree, number: Element) -> None:
    parts = [(text or "").strip() for text in (number.text, *(separator.tail for separator in number))]
    kind = number.get("type", "real").strip()
    patterns = _PARTS.get(kind, [])
    well_formed = (
        len(parts) <= len(patterns)
        and all(pattern.fullmatch(part) for pattern, part in zip(patterns, parts))
        and all(map(_is_separator, number))
        and number.get("base", "10").strip() == "10"
    )
    if not well_formed:
        written = " <sep/> ".join(parts)[:40]
        tree.refuse(number, f"{written!r} is not a valid decimal number of the type {kind[:20]!r} in MathML.")
    _check_range(tree, number, parts[0])
    if kind == "e-notation" and len(parts) == 2:
        _check_range(tree, number, scaled(parts[0], parts[1].partition(".")[0]))
    if kind == "rational" and len(parts) == 2 and not float(parts[1]):
        tree.refuse(number, "a rational number has the denominator 0.")


def _is_separator(element: Element) -> bool:
    """libsbml would take what a <sep> holds for the exponent."""
    return local_name(element.tag) == "sep" and not len(element) and not (element.text or "").strip()


def scaled(mantissa: str, exponent: str) -> str:
    """One decimal number for mantissa · 10^exponent, which `float` then rounds only once."""
    digits, _, own_exponent = mantissa.lower().partition("e")
    return f"{digits}e{float(own_exponent or 0) + float(exponent):.0f}"


def _check_range(tree: Tree, element: Element, text: str) -> None:
    value = float(text) if _REAL.fullmatch(text) else math.inf
    if math.isinf(value) or (not value and re.search("[1-9]", text.lower().partition("e")[0])):
        tree.refuse(element, f"{text[:40]} is beyond the range of a floating-point number.")


def restore_subnormals(tree: Tree, sbml: Any) -> set[str]:
    """Set the values below 2.2e-308, which libsbml writes but does not read. Return the attributes concerned."""
    model = tree.core("model")[0]
    restored = set()
    for attribute, (tags, setter) in REAL_ATTRIBUTES.items():
        for element in tree.core(*tags):
            if 0 < abs(value := float(element.get(attribute, 0))) < sys.float_info.min:
                if (target := _counterpart(element, model, sbml)) is None:
                    tree.refuse(element, f"the {attribute} {value} is too small to be read here.")
                getattr(target, f"set{setter}")(value)
                restored.add(attribute)
    return restored


def _counterpart(element: Element, model: Element, sbml: Any) -> Any:
    """libsbml's object for a compartment, species or parameter of the main model."""
    name = element.get("id") or element.get("name", "")
    if any(element in listing for listing in model):
        return sbml.getSpecies(name) or sbml.getParameter(name) or sbml.getCompartment(name)
    for index, reaction in enumerate(model.iterfind("{*}listOfReactions/{*}reaction")):
        if element in reaction.iterfind("{*}kineticLaw/*/*"):
            return sbml.getReaction(index).getKineticLaw().getParameter(name)
    return None
