"""Flattening the submodels of SBML's comp package."""

import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import libsbml

from steadystate.errors import InputError, UnsupportedError
from steadystate.readers.files import unpack
from steadystate.readers.markup import checked_sbml
from steadystate.readers.neighbours import OnDisk, Place
from steadystate.readers.sbml.checks.reported import errors_of, sentence
from steadystate.readers.sbml.checks.written import checked_tree
from steadystate.readers.sbml.document import parse_document
from steadystate.readers.sbml.prefix import with_usual_prefix
from steadystate.readers.text import decode

MAX_INCLUDES = 100
MAX_SUBMODELS = 10_000


class Included(NamedTuple):
    """Another file that a submodel comes from."""

    copy: Path
    document: Any
    text: str


def has_submodels(document: Any) -> bool:
    return document.getPlugin("comp") is not None and document.getModel().getPlugin("comp").getNumSubmodels() > 0


def flatten(document: Any, name: str, place: Place | None, warnings: list[str]) -> dict[Place, Included]:
    """Flatten in place, and return the other files that were read."""
    options = libsbml.ConversionProperties()
    options.addOption("flatten comp", True)
    options.addOption("performValidation", False)
    options.addOption("abortIfUnflattenable", "none")
    with tempfile.TemporaryDirectory() as scratch:
        included: dict[Place, Included] = {}
        _stage_includes(document, name, place, Path(scratch), included, warnings)
        staged = {item.copy.name: item.document for item in included.values()}
        _count_submodels(document, document.getModel(), staged, name, (), {})
        document.setLocationURI(f"file:{Path(scratch, 'model.xml').as_posix()}")
        document.getErrorLog().clearLog()
        if document.convert(options) != libsbml.LIBSBML_OPERATION_SUCCESS:
            causes = [sentence(document.getError(i)) for i in range(document.getNumErrors())]
            raise InputError(f"{name}: its comp submodels cannot be flattened. {' '.join(causes[-2:])}")
        if skipped := [sentence(error) for error in errors_of(document) if error.getPackage() == "comp"]:
            raise InputError(f"{name}: its comp submodels cannot be flattened. {skipped[0]}")
    return included


def files_on_disk(included: dict[Place, Included]) -> tuple[str, ...]:
    return tuple(str(place.path) for place in included if isinstance(place, OnDisk))


def _stage_includes(
    document: Any, name: str, place: Place | None, scratch: Path, included: dict[Place, Included], warnings: list[str]
) -> None:
    """Copy the files of external submodels through the same guards, so that libsbml opens only the copies."""
    plugin = document.getPlugin("comp")
    for external in plugin.getListOfExternalModelDefinitions() if plugin else ():
        source = external.getSource()
        if place is None:
            raise UnsupportedError(
                f"{name} takes a comp submodel from {source!r}. Only files in or below the model's folder are read, "
                "so give the model by its path."
            )
        if (other := place.neighbour(source)) not in included:
            if len(included) >= MAX_INCLUDES:
                raise InputError(f"{name} includes more than {MAX_INCLUDES} files, which is the limit.")
            whole, lean = checked_sbml(with_usual_prefix(decode(unpack(other.read()), source), source), source)
            inner = parse_document(checked_tree(lean, source), warnings)
            included[other] = Included(scratch / f"{len(included)}.xml", inner, whole)
            _stage_includes(inner, source, other, scratch, included, warnings)
            included[other].copy.write_text(libsbml.writeSBMLToString(inner), encoding="utf-8")
        external.setSource(included[other].copy.name)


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
