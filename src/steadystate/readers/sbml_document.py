"""SBML text to a libsbml document: errors that would change the model stop it, and submodels are flattened."""

import difflib
import re
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import libsbml

from steadystate.errors import InputError, UnsupportedError
from steadystate.readers.files import read_file, unpack
from steadystate.readers.markup import checked_sbml
from steadystate.readers.text import decode

MAX_INCLUDES = 100
MAX_SUBMODELS = 10_000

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


class Document(NamedTuple):
    sbml: Any
    text: str
    includes: tuple[str, ...] = ()


def read_document(text: str, name: str, folder: Path | None) -> Document:
    """`folder` is where the files of external submodels lie, if the model came from disk."""
    whole, lean = checked_sbml(text, name)
    document = _parse(lean, name)
    if document.getPlugin("comp") is None or not document.getModel().getPlugin("comp").getNumSubmodels():
        return Document(document, whole)
    return _flatten(_parse(whole, name), name, folder)


def _parse(text: str, name: str) -> Any:
    _check_numbers(text, name)
    document = libsbml.readSBMLFromString(text)
    errors = [document.getError(i) for i in range(document.getNumErrors())]
    errors = [error for error in errors if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR]
    for package in _REQUIRED.findall(text, 0, 20_000) if ":required" in text[:20_000] else ():
        if package in _UNSUPPORTED_PACKAGES:
            raise UnsupportedError(f"{name} needs the SBML package {package}, which is not supported.")
    for error in errors:
        if _changes_the_model(error):
            raise InputError(f"{name}, line {error.getLine()}: {_sentence(error)}")
    if document.getModel() is None:
        raise InputError(f"{name} holds no SBML model." + (f" {_sentence(errors[0])}" if errors else ""))
    return document


def _sentence(error: Any) -> str:
    specific = error.getMessage().strip().rpartition("\n")[2]
    sentence = error.getShortMessage() if specific.startswith("Reference:") else specific
    return " ".join(re.sub(r"http://www.sbml.org/\S+ ", "", sentence).split())


def _changes_the_model(error: Any) -> bool:
    """Whether libsbml dropped or misread something that the equations depend on."""
    code, message = error.getErrorId(), _sentence(error)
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


def _flatten(document: Any, name: str, folder: Path | None) -> Document:
    options = libsbml.ConversionProperties()
    options.addOption("flatten comp", True)
    options.addOption("performValidation", False)
    options.addOption("abortIfUnflattenable", "none")
    with tempfile.TemporaryDirectory() as scratch:
        included: dict[Path, tuple[Path, Any]] = {}
        _stage_includes(document, name, folder, Path(scratch), included)
        staged = {path.name: inner for path, inner in included.values()}
        _count_submodels(document, document.getModel(), staged, name, (), {})
        document.setLocationURI(f"file:{Path(scratch, 'model.xml').as_posix()}")
        document.getErrorLog().clearLog()
        if document.convert(options) != libsbml.LIBSBML_OPERATION_SUCCESS:
            causes = [_sentence(document.getError(i)) for i in range(document.getNumErrors())]
            raise InputError(f"{name}: its comp submodels cannot be flattened. {' '.join(causes[-2:])}")
    return Document(document, libsbml.writeSBMLToString(document), tuple(map(str, included)))


def _stage_includes(
    document: Any, name: str, folder: Path | None, scratch: Path, included: dict[Path, tuple[Path, Any]]
) -> None:
    """Copy the files of external submodels through the same guards, so that libsbml opens only the copies."""
    plugin = document.getPlugin("comp")
    for external in plugin.getListOfExternalModelDefinitions() if plugin else ():
        source = external.getSource()
        path = (folder / source.removeprefix("file:")).resolve() if folder else None
        if folder is None or path is None or "://" in source or not path.is_relative_to(folder.resolve()):
            raise UnsupportedError(
                f"{name} takes a comp submodel from {source!r}. Only files in or below the model's folder are read."
            )
        if path not in included:
            if len(included) >= MAX_INCLUDES:
                raise InputError(f"{name} includes more than {MAX_INCLUDES} files, which is the limit.")
            inner = _parse(checked_sbml(decode(unpack(read_file(path)), source), source)[0], source)
            included[path] = scratch / f"{len(included)}.xml", inner
            _stage_includes(inner, source, path.parent, scratch, included)
            included[path][0].write_text(libsbml.writeSBMLToString(inner), encoding="utf-8")
        external.setSource(included[path][0].name)


def _count_submodels(
    document: Any, model: Any, staged: dict[str, Any], name: str, parents: tuple[object, ...], known: dict[object, int]
) -> int:
    """How many submodels a model unfolds to. libsbml checks neither that nor circular references."""
    key = id(document), model.getId()
    if key in parents or len(parents) > 100:
        raise InputError(f"{name}: the comp submodel {model.getId()} contains itself, or is nested too deeply.")
    if key not in known:
        inner = []
        if model.getElementName() == "externalModelDefinition":
            other = staged[model.getSource()]
            inner = [(other, _definition(other, model.getModelRef()))]
        elif plugin := model.getPlugin("comp"):
            inner = [(document, _definition(document, sub.getModelRef())) for sub in plugin.getListOfSubmodels()]
        known[key] = 1 + sum(_count_submodels(*pair, staged, name, (*parents, key), known) for pair in inner if pair[1])
    if known[key] > MAX_SUBMODELS:
        raise InputError(f"{name} unfolds to more than {MAX_SUBMODELS:,} comp submodels, which is the limit.")
    return known[key]


def _definition(document: Any, reference: str) -> Any:
    plugin = document.getPlugin("comp")
    if reference in ("", document.getModel().getId()) or plugin is None:
        return document.getModel()
    return plugin.getModelDefinition(reference) or plugin.getExternalModelDefinition(reference)
