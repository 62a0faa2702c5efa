"""Attributes that the file's level of SBML does not have. libsbml drops them, and the equations may depend on one."""

import difflib
import re

from steadystate.readers.sbml.checks.tree import Tree, local_name, namespace

_RULE = ("variable", "formula", "math", "type")
_REFERENCE = ("species", "stoichiometry", "denominator")
_SPECIES = (
    "compartment", "initialAmount", "initialConcentration", "hasOnlySubstanceUnits", "boundaryCondition", "constant",
    "conversionFactor",
)  # fmt: skip
# The elements that the equations come from, each with the attributes that shape them in some level.
SHAPING = {
    "model": ("conversionFactor",),
    "compartment": ("size", "volume", "spatialDimensions", "constant"),
    "parameter": ("value", "constant"),
    "localParameter": ("value",),
    "reaction": ("fast",),
    "kineticLaw": ("formula", "math"),
    "initialAssignment": ("symbol", "formula", "math"),
    "event": ("useValuesFromTriggerTime", "delay", "priority", "trigger"),
    "trigger": ("initialValue", "persistent", "formula", "math"),
    **dict.fromkeys(("species", "specie"), _SPECIES),
    **dict.fromkeys(("speciesReference", "specieReference"), _REFERENCE),
    **dict.fromkeys(("assignmentRule", "rateRule", "algebraicRule", "eventAssignment", "delay", "priority"), _RULE),
    **dict.fromkeys(("parameterRule", "compartmentVolumeRule", "speciesConcentrationRule"), _RULE),
    **dict.fromkeys(("specieConcentrationRule", "stoichiometryMath"), _RULE),
}
# Attributes of other levels that describe an element, unless it has them among those above.
_DESCRIPTIVE = {
    "id", "name", "metaid", "sboTerm", "charge", "outside", "compartmentType", "speciesType", "compartment",
    "reversible", "constant",
}  # fmt: skip
_AS_ASSUMED = {
    ("fast", "false"), ("denominator", "1"), ("hasOnlySubstanceUnits", "false"), ("spatialDimensions", "3"),
    ("initialValue", "true"), ("persistent", "true"), ("useValuesFromTriggerTime", "true"), ("type", "scalar"),
}  # fmt: skip
_NAMES = {"compartment", "conversionFactor", "formula"}
_BLANK = re.compile(r"""=\s*["']\s*["']""")
_TRUTH_VALUES = {"true", "false", "yes", "no", "on", "off"}
_RESEMBLANCE = 0.7  # By difflib's ratio, "boundary" is 0.64 of "boundaryCondition": fragments are sought separately.
_SHORTEST_FRAGMENT = 3


def check_blanks(tree: Tree) -> None:
    """libsbml takes `boundaryCondition=""` for false. For a name, it is the same as none."""
    if not _BLANK.search(tree.text):
        return
    for tag, shaping in SHAPING.items():
        for element in tree.core(tag):
            for name in shaping:
                if name not in _NAMES and not element.get(name, "given").strip():
                    tree.refuse(element, f"the attribute {name} of <{tag}> is empty.")


def check_unknown_attribute(tree: Tree, tag: str, attribute: str) -> list[str]:
    """Refuse it if its name or its value could belong in the equations. Otherwise return a warning, if one is due."""
    name = attribute.rpartition(":")[2]
    tags = {tag, tag.replace("species", "specie"), *(["parameter"] if tag == "localParameter" else [])}
    if tag.endswith("Rule"):  # libsbml reports the rules of Level 1 under the names that they have later.
        tags = {other for other in SHAPING if other.endswith("Rule")} if tree.root.get("level") == "1" else tags
    shaping, warnings = SHAPING.get(tag, ()), []
    if not shaping or (name not in shaping and (name in _DESCRIPTIVE or name.lower().endswith("units"))):
        return []
    for element in tree.core(*sorted(tags)):
        for key, value in element.items():
            if local_name(key) != name or bool(namespace(key)) != (":" in attribute):
                continue
            if (name, value.strip()) in _AS_ASSUMED or _belongs_to_a_tool(tree, key, shaping):
                continue
            if _resembles(name, shaping) or _is_mathematical(tree, value):
                tree.refuse(
                    element,
                    f"<{tag}> has no attribute {attribute} in this level of SBML, and dropping "
                    f"{attribute}={value[:40]!r} could change the equations. Correct or remove it.",
                )
            warnings = [f"The attribute {attribute} of <{tag}> is not SBML, and was ignored."]
    return warnings


def _belongs_to_a_tool(tree: Tree, key: str, shaping: tuple[str, ...]) -> bool:
    return bool(namespace(key)) and not tree.is_core(key) and local_name(key) not in shaping


def _resembles(name: str, shaping: tuple[str, ...]) -> bool:
    name, known = name.lower(), [other.lower() for other in shaping]
    fragment = len(name) >= _SHORTEST_FRAGMENT and any(name in other or other in name for other in known)
    return fragment or bool(difflib.get_close_matches(name, known, cutoff=_RESEMBLANCE))


def _is_mathematical(tree: Tree, value: str) -> bool:
    """Whether it starts with a number, is a truth value, or is a formula: one that is about the model's identifiers."""
    if re.match(r"\s*[+-]?\.?\d", value) or value.strip().lower() in _TRUTH_VALUES:
        return True
    variables = re.findall(r"\b[^\W\d]\w*\b(?!\s*\()", value)
    symbols = tree.core("species", "specie", "parameter", "localParameter", "compartment")
    return bool(variables) and {element.get("id") or element.get("name") for element in symbols}.issuperset(variables)
