"""The errors that libsbml reports while it reads. Those that would change the model stop it; the others pass."""

import re
from typing import Any

import libsbml

from steadystate.errors import InputError
from steadystate.readers.sbml.checks.attributes import SHAPING, check_unknown_attribute
from steadystate.readers.sbml.checks.numbers import restore_subnormals
from steadystate.readers.sbml.checks.tree import Tree

_UNKNOWN_ATTRIBUTE = re.compile(r"Attribute '([^']+)' is not part of the definition of .*<(\w+)>")
_MISTYPED_ATTRIBUTE = re.compile(r"The (?:\S+ )?(\w+) attribute")
_SHAPING_ATTRIBUTES = {attribute for attributes in SHAPING.values() for attribute in attributes}
_DROPS_CONTENT = {
    *range(libsbml.InvalidMathElement, libsbml.InvalidNoArgsPassedToFunctionDef + 1),
    *range(libsbml.BadMathML, libsbml.BadMathMLNodeType + 1),
    *range(libsbml.OnlyFuncDefsInListOfFuncDefs, libsbml.OnlyEventsInListOfEvents + 1),
    libsbml.InvalidReactantsProductsList,
    libsbml.OnlyLocalParamsInListOfLocalParams,
    libsbml.OnlyEventAssignInListOfEventAssign,
    libsbml.UnrecognizedElement,
}
# Parts that the equations do not use, and operators that libsbml reads in any level although only one allows them.
_HARMLESS = re.compile(
    r"'(layout|render)\w*'|<listOf(Layouts|GlobalRender\w+|Units|UnitDefinitions)>|(?<!\w)(unit|unitDefinition|units)\b"
    r"|<(max|min|rem|quotient|implies)>"
)
_HARMLESS_IN_COMP = {libsbml.CompAttributeRequiredMissing, libsbml.CompAttributeRequiredMustBeTrue}


def errors_of(document: Any) -> list[Any]:
    logged = map(document.getError, range(document.getNumErrors()))
    return [error for error in logged if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR]


def sentence(error: Any) -> str:
    specific = error.getMessage().strip().rpartition("\n")[2]
    sentence = error.getShortMessage() if specific.startswith("Reference:") else specific
    return " ".join(re.sub(r"http://www.sbml.org/\S+ ", "", sentence).split())


def check_reported_errors(tree: Tree, document: Any) -> list[str]:
    """Return warnings."""
    unknown: dict[tuple[str, str], None] = {}
    mistyped: dict[str, Any] = {}
    for error in errors_of(document):
        message = sentence(error)
        if error.getPackage() != "comp" and (attribute := _UNKNOWN_ATTRIBUTE.match(message)):
            unknown[attribute[2], attribute[1]] = None
        elif error.getErrorId() == libsbml.XMLAttributeTypeMismatch:
            if (attribute := _MISTYPED_ATTRIBUTE.search(message)) and attribute[1] in _SHAPING_ATTRIBUTES:
                mistyped.setdefault(attribute[1], error)
        elif _changes_the_model(error, message):
            raise _refusal(tree, error)
    restored = restore_subnormals(tree, document.getModel()) if mistyped else set()
    for name, error in mistyped.items():
        if name not in restored:
            raise _refusal(tree, error)
    return [warning for tag, name in unknown for warning in check_unknown_attribute(tree, tag, name)]


def _refusal(tree: Tree, error: Any) -> InputError:
    return InputError(f"{tree.name}, line {error.getLine()}: {sentence(error)}")


def _changes_the_model(error: Any, message: str) -> bool:
    """Whether libsbml dropped or misread something that the equations depend on."""
    code = error.getErrorId()
    if error.isFatal() or code == libsbml.RequiredPackagePresent:
        return True
    if error.getPackage() == "comp":
        return code not in _HARMLESS_IN_COMP
    return error.getPackage() in ("", "core") and code in _DROPS_CONTENT and not _HARMLESS.search(message)
