"""SBML text to a libsbml document. Errors that would change the model stop it; the others pass."""

import difflib
import re
from typing import Any

import libsbml

from steadystate.errors import InputError, UnsupportedError

_UNSUPPORTED_PACKAGES = ("arrays", "distrib", "dyn", "multi", "qual", "spatial")
_REQUIRED = re.compile(r"""\s(\w+):required\s*=\s*["'](?:true|1)""")
_NUMBER = re.compile(r"<(?:\w+:)?cn\b([^>]*)>([^<]*)<")
_VALUES = (
    "stoichiometry", "denominator", "initialAmount", "initialConcentration", "boundaryCondition",
    "hasOnlySubstanceUnits", "conversionFactor", "value", "size", "volume", "constant", "fast",
)  # fmt: skip
_DROPS_CONTENT = {
    *range(libsbml.InvalidMathElement, libsbml.InvalidNoArgsPassedToFunctionDef + 1),
    *range(libsbml.BadMathML, libsbml.BadMathMLNodeType + 1),
    *range(libsbml.OnlyFuncDefsInListOfFuncDefs, libsbml.OnlyEventsInListOfEvents + 1),
    libsbml.InvalidReactantsProductsList,
    libsbml.OnlyLocalParamsInListOfLocalParams,
    libsbml.UnrecognizedElement,
}
# Parts that the equations do not use, and operators that libsbml reads in any level although only one allows them.
_HARMLESS = re.compile(r"layout|render|unit|<(max|min|rem|quotient|implies)>", re.IGNORECASE)


def parse_document(text: str, name: str) -> Any:
    _check_numbers(text, name)
    document = libsbml.readSBMLFromString(text)
    errors = [document.getError(i) for i in range(document.getNumErrors())]
    errors = [error for error in errors if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR]
    for package in _REQUIRED.findall(text, 0, 20_000) if ":required" in text[:20_000] else ():
        if package in _UNSUPPORTED_PACKAGES:
            raise UnsupportedError(f"{name} needs the SBML package {package}, which is not supported.")
    for error in errors:
        if _changes_the_model(error):
            raise InputError(f"{name}, line {error.getLine()}: {sentence(error)}")
    if document.getModel() is None:
        raise InputError(f"{name} holds no SBML model." + (f" {sentence(errors[0])}" if errors else ""))
    return document


def sentence(error: Any) -> str:
    specific = error.getMessage().strip().rpartition("\n")[2]
    sentence = error.getShortMessage() if specific.startswith("Reference:") else specific
    return " ".join(re.sub(r"http://www.sbml.org/\S+ ", "", sentence).split())


def _changes_the_model(error: Any) -> bool:
    """Whether libsbml dropped or misread something that the equations depend on."""
    code, message = error.getErrorId(), sentence(error)
    if error.isFatal() or code == libsbml.RequiredPackagePresent:
        return True
    if error.getPackage() not in ("", "core"):
        return False
    if code == libsbml.XMLAttributeTypeMismatch:
        return any(f" {attribute} attribute" in message for attribute in _VALUES)
    if unknown := re.match(r"Attribute '(\w+)' is not part", message):  # A misspelt value would be lost.
        return unknown[1] not in _VALUES and bool(difflib.get_close_matches(unknown[1], _VALUES, cutoff=0.85))
    return code in _DROPS_CONTENT and not _HARMLESS.search(message)


def _check_numbers(text: str, name: str) -> None:
    """libsbml reads <cn>1,5</cn> as 1 without a word."""
    for match in _NUMBER.finditer(text):
        try:
            valid = "_" not in match[2] and (float(match[2]).is_integer() or "integer" not in match[1])
        except ValueError:
            valid = False
        if not valid:
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(f"{name}, line {line}: {match[2].strip()[:40]!r} is not a valid number in MathML.")
