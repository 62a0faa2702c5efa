"""Any model file to a plain model, by its content rather than its suffix."""

import hashlib
import os
import re
from dataclasses import replace

from steadystate.errors import InputError
from steadystate.network.model import Model
from steadystate.network.scope import no_collection
from steadystate.readers.antimony import antimony_to_sbml, looks_like_antimony
from steadystate.readers.cobra.records import read_json, read_yaml
from steadystate.readers.files import File, Unpacked, unpacked
from steadystate.readers.foreign import plain_suffix, refuse_foreign_content, refuse_foreign_suffix
from steadystate.readers.matrices.containers import holds_arrays
from steadystate.readers.neighbours import Place, place_of
from steadystate.readers.text import decode, refuse_impostors

_COBRA_YAML = re.compile(r"""^[ \t]*(- +)?["']?metabolites["']?[ \t]*:""", re.MULTILINE)


def parse_model(file: File) -> Model:
    try:
        content = unpacked(file)
    except InputError:
        refuse_foreign_suffix(os.path.splitext(file.name.lower())[1], file.name)  # Some are zip archives.
        raise
    warnings = list(content.warnings)
    with no_collection():
        model = _parse(content, file.name, warnings)
    if not model.species and not model.rate_rules:
        raise InputError(f"{file.name} has no species and no rate rules, so there is nothing to solve.")
    source = replace(model.source, name=file.name, sha256=hashlib.sha256(file.data).hexdigest())
    return replace(model, source=source, warnings=(*warnings, *model.warnings))


def _parse(content: Unpacked, name: str, warnings: list[str]) -> Model:
    if holds_arrays(content.data):
        from steadystate.readers.matrices.models import read_arrays

        return read_arrays(content.data, name)
    text = decode(content.data, name, warnings)
    refuse_impostors(text, name)
    refuse_foreign_content(text, name)
    start, suffix = text.lstrip()[:1], plain_suffix(content.member or name)
    if start == "<":
        return _read_sbml(text, name, place_of(name, content))
    if start == "{":
        if '"format_version"' in text[:200]:
            raise InputError(f"{name} is a result of steadystate, not a model.")
        return read_json(text, name)
    if suffix != ".ant" and _COBRA_YAML.search(text):
        return read_yaml(text, name)
    refuse_foreign_suffix(suffix, name)
    if suffix == ".ant" or looks_like_antimony(text):
        return _read_sbml(antimony_to_sbml(text, name, warnings), f"{name} (as SBML)", None)
    first_line = text.lstrip()[:40].partition("\n")[0]
    raise InputError(
        f"{name} is not a model: it is neither SBML, Antimony nor a COBRA JSON, YAML or MATLAB file. "
        f"It starts with {first_line!r}."
    )


def _read_sbml(text: str, name: str, place: Place | None) -> Model:
    from steadystate.readers.sbml.model import read_sbml

    return read_sbml(text, name, place)
