"""Models in formats that are not read, known by their content or their suffix, and how to export each."""

import os
import re

from steadystate.errors import InputError
from steadystate.readers.files import FOREIGN_SUFFIXES, PACKED_SUFFIXES

_HEAD = 2**16
_BIONETGEN = re.compile(
    r"^[ \t]*begin[ \t]+(model|parameters|molecule[ _]types|seed[ _]species|species)\b", re.MULTILINE
)
_NETWORK = re.compile(r"^[ \t]*begin[ \t]+reactions\b", re.MULTILINE)
_ROOT = re.compile(r"(?:\s|<\?[^>]*>|<!--.*?-->|<!DOCTYPE[^>]*>)*+<([\w:.-]+)([^>]*)", re.DOTALL)


def plain_suffix(name: str) -> str:
    """The suffix beneath that of any compression."""
    stem, suffix = os.path.splitext(name.lower())
    return os.path.splitext(stem)[1] if suffix in PACKED_SUFFIXES else suffix


def refuse_foreign_content(text: str, name: str) -> None:
    if root := _ROOT.match(text, 0, _HEAD):
        suffix = {"COPASI": ".cps", "vcml": ".vcml"}.get(root[1], ".cellml" if "cellml.org" in root[2] else "")
        if root[1].rpartition(":")[2] != "sbml":
            refuse_foreign_suffix(suffix, name)
    elif _BIONETGEN.search(text, 0, _HEAD):
        refuse_foreign_suffix(".net" if _NETWORK.search(text) else ".bngl", name)
    elif text.startswith("# Created by Octave"):
        raise InputError(f"{name} is in Octave's text format: save it again with `save -v7`.")


def refuse_foreign_suffix(suffix: str, name: str) -> None:
    if suffix in FOREIGN_SUFFIXES:
        raise InputError(f"{name} is {FOREIGN_SUFFIXES[suffix]}.")
