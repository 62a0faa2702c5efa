"""Elements and text that stand where libsbml would drop them, or would take them for something else."""

import re
from xml.etree.ElementTree import Element

from steadystate.readers.sbml.checks.tree import MATHML, Tree, local_name, namespace

_TOKENS = ("ci", "cn", "csymbol")
_CONTAINERS = ("math", "apply", "piecewise", "piece", "otherwise", "lambda", "bvar", "degree", "logbase", "semantics")
_CONSTANTS = ("true", "false", "pi", "exponentiale", "infinity", "notanumber")
_OPERANDS = {f"{{{MATHML}}}{name}" for name in (*_TOKENS, *_CONSTANTS, "apply", "piecewise", "semantics")}
_MATH = f"{{{MATHML}}}math"
_QUALIFIERS = {"root": "degree", "log": "logbase"}
_OPERAND_COUNTS = {"piece": 2, "otherwise": 1, "degree": 1, "logbase": 1}

_NEED_MATHEMATICS = (
    "assignmentRule", "rateRule", "algebraicRule", "initialAssignment", "eventAssignment", "trigger", "delay",
    "priority", "stoichiometryMath",
)  # fmt: skip
_HOLD_NO_TEXT = (
    "compartment", "species", "specie", "parameter", "localParameter", "speciesReference", "specieReference",
    "reaction", "kineticLaw", "event", *_NEED_MATHEMATICS,
)  # fmt: skip
_ONE_OF_EACH = {"model", "math", "kineticLaw", "trigger", "delay", "priority", "stoichiometryMath"}
_WORD = re.compile(r"\w")


def check_mathml(tree: Tree) -> None:
    _check_placement(tree)
    _check_text(tree)
    for element in tree.mathml("apply"):
        _check_application(tree, element)
    _check_parts(tree)


def _check_placement(tree: Tree) -> None:
    """MathML counts only as the <math> of an element that takes one."""
    holders = tree.core("kineticLaw", "functionDefinition", "constraint", *_NEED_MATHEMATICS)
    holders += [
        element for tag, elements in tree.by_tag.items() if not _is_sbml_or_mathml(tree, tag) for element in elements
    ]
    placed = {child for holder in holders for child in holder if child.tag == _MATH}
    for element in tree.mathml("math"):
        if element not in placed:
            tree.refuse(element, "<math> stands in an element that has no mathematics.")
    inside = sum(len(list(element.iter())) for element in placed)
    if inside < sum(len(elements) for tag, elements in tree.by_tag.items() if namespace(tag) == MATHML):
        known = {inner for element in placed for inner in element.iter()}
        stray = next(item for item in tree.root.iter() if namespace(item.tag) == MATHML and item not in known)
        tree.refuse(stray, f"<{local_name(stray.tag)}> stands outside any <math>.")


def _is_sbml_or_mathml(tree: Tree, tag: str) -> bool:
    return tree.is_core(tag) or namespace(tag) == MATHML


def _check_text(tree: Tree) -> None:
    for element in tree.mathml(*_CONTAINERS):
        if stray := ((element.text or "") + "".join([child.tail or "" for child in element])).strip():
            tree.refuse(element, f"the text {stray[:40]!r} stands in MathML outside any <cn> or <ci>.")
    for element in tree.mathml("ci", "csymbol", *_CONSTANTS):
        if len(element):
            tree.refuse(element, f"<{local_name(element.tag)}> cannot hold <{local_name(element[0].tag)}>.")


def _check_application(tree: Tree, element: Element) -> None:
    if not len(element):
        tree.refuse(element, "<apply> is empty.")
    operator, *operands = element
    name = local_name(operator.tag)
    if name not in _TOKENS and (len(operator) or (operator.text or "").strip()):
        tree.refuse(operator, f"<{name}> comes first in <apply>, so it must be an empty operator.")
    if name in _QUALIFIERS:
        if operands and local_name(operands[0].tag) == _QUALIFIERS[name]:
            del operands[0]
        if len(operands) != 1:
            tree.refuse(element, f"<{name}> takes one operand, after an optional <{_QUALIFIERS[name]}>.")
    for operand in operands:
        if operand.tag not in _OPERANDS:
            tree.refuse(operand, f"<{local_name(operand.tag)}> cannot be an operand of <{name}>.")


def _check_parts(tree: Tree) -> None:
    for name, count in _OPERAND_COUNTS.items():
        for element in tree.mathml(name):
            if len(element) != count or any(child.tag not in _OPERANDS for child in element):
                tree.refuse(element, f"<{name}> must hold exactly {('one operand', 'two operands')[count - 1]}.")
    for element in tree.mathml("piecewise"):
        kinds = [local_name(child.tag) for child in element]
        if kinds[-1:] not in (["piece"], ["otherwise"]) or any(kind != "piece" for kind in kinds[:-1]):
            tree.refuse(element, "<piecewise> must hold <piece> elements, and then at most one <otherwise>.")


def check_elements(tree: Tree, level: tuple[int, int]) -> list[str]:
    """Return warnings. From Level 3 Version 2 on, mathematics may be absent; the element then has no effect."""
    for element in tree.core(*_HOLD_NO_TEXT):
        if element.text and _WORD.search(element.text):
            tree.refuse(element, f"<{local_name(element.tag)}> cannot hold the text {element.text.strip()[:40]!r}.")
    for element in tree.core("species"):
        if element.get("initialAmount") is not None and element.get("initialConcentration") is not None:
            tree.refuse(element, f"the species {element.get('id')} has an initialAmount and an initialConcentration.")
    lacking = [(element, "mathematics") for element in tree.core(*_NEED_MATHEMATICS) if element.find("{*}math") is None]
    lacking += [(element, "trigger") for element in tree.core("event") if element.find("{*}trigger") is None]
    warnings = []
    for element, part in lacking:
        target = element.get("variable") or element.get("symbol") or element.get("id")
        fault = f"<{local_name(element.tag)}>{f' for {target}' if target else ''} has no {part}"
        if level >= (3, 2):
            warnings.append(f"The {fault}, so it has no effect.")
        elif level >= (2, 1) or element.get("formula") is None:
            tree.refuse(element, f"the {fault}.")
    return list(dict.fromkeys(warnings))


def check_repeats(tree: Tree) -> None:
    """Of two kinetic laws or two triggers, libsbml keeps the second. It joins two lists."""
    parents = tree.core("reaction", "kineticLaw", "event", "functionDefinition", *_NEED_MATHEMATICS, "speciesReference")
    for element in [tree.root, *parents]:
        if len(element) > 1:
            _check_children_differ(tree, element)


def _check_children_differ(tree: Tree, element: Element) -> None:
    if len({child.tag for child in element}) < len(element):
        seen = set()
        for child in element:
            name = local_name(child.tag)
            if name in seen and name in _ONE_OF_EACH:
                tree.refuse(child, f"<{local_name(element.tag)}> has a second <{name}>.")
            seen.add(name)


def check_version(tree: Tree) -> None:
    """libsbml ends the process at a <stoichiometryMath> unless the namespace is that of the document's version."""
    if tree.root.get("level", "").strip() != "2" or not tree.core("stoichiometryMath"):
        return
    version = tree.root.get("version", "").strip()
    expected = "http://www.sbml.org/sbml/level2" + ("" if version == "1" else f"/version{version}")
    if tree.namespace != expected or version not in ("1", "2", "3", "4", "5"):
        cause = f"the version {version[:20]!r} of SBML Level 2 does not fit the namespace {tree.namespace[:80]!r}."
        tree.refuse(tree.root, cause)
