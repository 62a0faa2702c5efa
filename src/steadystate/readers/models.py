"""Any model file to a plain model, by its content rather than its suffix."""

import hashlib
import os
import re
from dataclasses import replace
from pathlib import Path

from steadystate.errors import InputError
from steadystate.network.model import Model
from steadystate.readers.cobra import models as cobra_models
from steadystate.readers.files import File, unpack
from steadystate.readers.text import decode, refuse_impostors


def parse_model(file: File) -> Model:
    warnings: list[str] = []
    model = _parse(unpack(file), file.name, warnings)
    if not model.species and not model.rate_rules:
        raise InputError(f"{file.name} has no species and no rate rules, so there is nothing to solve.")
    source = replace(model.source, name=file.name, sha256=hashlib.sha256(file.data).hexdigest())
    return replace(model, source=source, warnings=(*warnings, *model.warnings))


def _parse(data: bytes, name: str, warnings: list[str]) -> Model:
    if data.startswith(b"MATLAB"):
        from steadystate.readers.cobra.matlab import read_matlab

        return read_matlab(data, name)
    text = decode(data, name, warnings)
    refuse_impostors(text, name)
    start = text.lstrip()[:1]
    if start == "<":
        from steadystate.readers.sbml.model import read_sbml

        return read_sbml(text, name, Path(name).parent if os.path.isfile(name) else None)
    if start == "{":
        if '"format_version"' in text[:200]:
            raise InputError(f"{name} is a result of steadystate, not a model.")
        return cobra_models.read_json(text, name)
    if re.search(r"^(- )?metabolites:", text, re.MULTILINE):
        return cobra_models.read_yaml(text, name)
    raise InputError(f"{name} is not a model: it is neither SBML nor a COBRA JSON, YAML or MATLAB file.")
