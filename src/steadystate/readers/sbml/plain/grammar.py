"""The namespaces, elements and attributes that a plain document may have, outside its formulas."""

import re
from functools import cache
from itertools import chain
from typing import NamedTuple, TypeAlias
from xml.etree.ElementTree import Element

from steadystate.readers.sbml.checks.tree import MATHML, Tree

Level: TypeAlias = tuple[int, int]  # With the version.

_SBML = "http://www.sbml.org/sbml/level"
_LEVELS = {
    f"{_SBML}2": (2, 1),
    **{f"{_SBML}2/version{version}": (2, version) for version in (2, 3, 4, 5)},
    **{f"{_SBML}3/version{version}/core": (3, version) for version in (1, 2)},
}
FBC = f"{_SBML}3/version1/fbc/version2"
_PACKAGES = {FBC, *(f"{_SBML}3/version1/{name}/version1" for name in ("groups", "layout", "render"))}
_LAYOUT_OF_LEVEL_2 = ("http://projects.eml.org/bcb/sbml/level2", "http://projects.eml.org/bcb/sbml/render/level2")
_DECLARATION = re.compile(r"""xmlns(?::([^\s=]+))?\s*=\s*("[^"]*"|'[^']*')""")
_MEANINGFUL_ANNOTATION = "sbml.org/annotations/"  # It marks a function as a derivative or a random draw.
_DESCRIPTIVE = ("id", "name", "metaid", "sboTerm")
_PROSE = ("notes", "annotation")


class NotPlain(Exception):
    """The document is one for libsbml."""


class _Shape(NamedTuple):
    attributes: frozenset[str]
    children: frozenset[str]
    is_list: bool  # Otherwise no child may come twice.


def plain_level(tree: Tree) -> Level:
    """The level of a document that keeps to the grammar."""
    level = _LEVELS.get(tree.namespace)
    if level is None or (tree.root.get("level"), tree.root.get("version")) != tuple(map(str, level)):
        raise NotPlain
    if _MEANINGFUL_ANNOTATION in tree.text:
        raise NotPlain
    _check_namespaces(tree, level)
    if any(value != "false" for name, value in tree.root.items() if name.endswith("}required")):
        raise NotPlain
    shapes = _shapes(tree.namespace, has_fbc=f"{{{FBC}}}required" in tree.root.attrib)
    for tag, elements in tree.by_tag.items():
        if tag in shapes:  # Any other is within a formula, or is not among the children that its parent may have.
            _check_shape(elements, shapes[tag])
    return level


def _check_namespaces(tree: Tree, level: Level) -> None:
    """libsbml goes by what is declared, and by prefixes. The tree keeps neither."""
    known = {tree.namespace, *(_PACKAGES if level >= (3, 1) else ())}
    for prefix, quoted in set(_DECLARATION.findall(tree.text)):
        address = quoted[1:-1]
        if "&" in address or (address.startswith(_SBML) and address not in known):
            raise NotPlain
        if prefix and address in (tree.namespace, MATHML) and f"<{prefix}:" in tree.text:
            raise NotPlain


def _check_shape(elements: list[Element], shape: _Shape) -> None:
    if not shape.attributes.issuperset(chain.from_iterable(map(Element.keys, elements))):
        raise NotPlain
    parents = list(filter(len, elements))
    if not shape.children.issuperset([child.tag for parent in parents for child in parent]):
        raise NotPlain
    for parent in () if shape.is_list else parents:
        if len(parent) > 1 and len({child.tag for child in parent}) < len(parent):
            raise NotPlain


@cache
def _shapes(core: str, *, has_fbc: bool) -> dict[str, _Shape]:
    def tag(name: str) -> str:
        return f"{{{MATHML if name == 'math' else core}}}{name}"

    attributes, children = _attributes(_LEVELS[core], has_fbc), _children(_LEVELS[core])
    return {
        tag(name): _Shape(
            frozenset([*_DESCRIPTIVE, *attributes.get(name, "").split()]),
            frozenset(map(tag, [*children.get(name, "").split(), *(() if name.startswith("listOf") else _PROSE)])),
            is_list=name.startswith("listOf"),
        )
        for name in {"sbml", *" ".join(children.values()).split()} - {"math"}
    }


def _attributes(level: Level, has_fbc: bool) -> dict[str, str]:
    found = {
        "sbml": "level version",
        "model": "",
        "unit": "kind exponent multiplier scale offset",
        "compartment": "size spatialDimensions units constant outside",
        "species": "compartment initialAmount initialConcentration substanceUnits spatialSizeUnits "
        "hasOnlySubstanceUnits boundaryCondition constant charge",
        "parameter": "value units constant",
        "localParameter": "value units",
        "initialAssignment": "symbol",
        "assignmentRule": "variable",
        "rateRule": "variable",
        "reaction": "reversible compartment",
        "speciesReference": "species stoichiometry",
        "kineticLaw": "timeUnits substanceUnits",
        "event": "timeUnits",
        "trigger": "",
        "eventAssignment": "variable",
    }

    def allow(element: str, *names: str) -> None:
        found[element] = " ".join([found[element], *names])

    allow("sbml", *(f"{{{package}}}required" for package in (*_PACKAGES, *_LAYOUT_OF_LEVEL_2)))
    if level < (3, 2):
        allow("reaction", "fast")
    if level >= (2, 4):
        allow("event", "useValuesFromTriggerTime")
    if level >= (3, 1):
        allow("model", "substanceUnits timeUnits volumeUnits areaUnits lengthUnits extentUnits conversionFactor")
        allow("species", "conversionFactor")
        allow("speciesReference", "constant")
        allow("trigger", "initialValue persistent")
    if has_fbc:
        allow("model", f"{{{FBC}}}strict")
        allow("species", f"{{{FBC}}}charge", f"{{{FBC}}}chemicalFormula")
        allow("reaction", f"{{{FBC}}}lowerFluxBound", f"{{{FBC}}}upperFluxBound")
    return found


def _children(level: Level) -> dict[str, str]:
    """`checked_sbml` has taken out the lists of modifiers, all but the empty ones."""
    found = {
        "sbml": "model",
        "model": "listOfFunctionDefinitions listOfUnitDefinitions listOfCompartments listOfSpecies listOfParameters "
        "listOfRules listOfReactions listOfEvents",
        "listOfFunctionDefinitions": "functionDefinition",
        "listOfUnitDefinitions": "unitDefinition",
        "unitDefinition": "listOfUnits",
        "listOfUnits": "unit",
        "listOfCompartments": "compartment",
        "listOfSpecies": "species",
        "listOfParameters": "parameter",
        "listOfInitialAssignments": "initialAssignment",
        "listOfRules": "assignmentRule rateRule",
        "listOfReactions": "reaction",
        "reaction": "listOfReactants listOfProducts listOfModifiers kineticLaw",
        "listOfReactants": "speciesReference",
        "listOfProducts": "speciesReference",
        "kineticLaw": "math listOfLocalParameters" if level >= (3, 1) else "math listOfParameters",
        "listOfLocalParameters": "localParameter",
        "listOfEvents": "event",
        "event": "trigger delay listOfEventAssignments",
        "listOfEventAssignments": "eventAssignment",
        **dict.fromkeys(("functionDefinition", "initialAssignment", "assignmentRule", "rateRule"), "math"),
        **dict.fromkeys(("trigger", "delay", "priority", "eventAssignment"), "math"),
    }
    if level >= (2, 2):
        found["model"] += " listOfInitialAssignments"
    if level >= (3, 1):
        found["event"] += " priority"
    return found
