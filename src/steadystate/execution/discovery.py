"""The models under some paths, each with its side files and a name of its own."""

import os
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from steadystate.errors import InputError, SteadyStateError
from steadystate.readers.examples import PREFIX
from steadystate.readers.files import MODEL_SUFFIXES, PACKED_SUFFIXES, read_file

SIDE_FILES = {"rate_constants": "rates", "initial": "initial"}
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")


class Found(NamedTuple):
    name: str  # Unique among the models, whatever the letter case.
    path: str
    side_files: dict[str, list[str]]  # More than one for a role is ambiguous.


def discover(paths: Iterable[str | os.PathLike[str]], output: Path, suffix: str) -> list[Found]:
    """Results are to be `output/NAME + suffix`, so no name is chosen that would overwrite an input."""
    models: dict[str, str] = {}
    for given in [os.fspath(path) for path in paths]:
        if given == "-":
            raise InputError("Standard input cannot be part of a batch: give files or folders.")
        for path in _walk(given, output) if os.path.isdir(given) else [given]:
            models.setdefault(path if path.startswith(PREFIX) else os.path.abspath(path), path)
    if not models:
        raise InputError("No model files were found.")
    sides = {path: _side_files(path) for path in models.values()}
    inputs = [*sides, *(file for roles in sides.values() for files in roles.values() for file in files)]
    inside = [Path(path).name for path in inputs if Path(path).absolute().parent.resolve() == output.resolve()]
    reserved = {
        "summary",
        *(name.casefold().removesuffix(suffix) for name in inside if name.casefold().endswith(suffix)),
    }
    names = _unique_names(list(models), reserved)
    return [Found(name, path, sides[path]) for name, path in zip(names, models.values())]


def stem(path: str) -> str:
    name = Path(path.removeprefix(PREFIX)).name
    for suffixes in PACKED_SUFFIXES, MODEL_SUFFIXES:
        base, suffix = os.path.splitext(name)
        name = base if suffix.lower() in suffixes else name
    return name


def _walk(top: str, output: Path) -> Iterator[str]:
    def refuse(error: OSError) -> None:
        raise InputError(f"Cannot read the folder {error.filename}: {error.strerror}.")

    seen = {os.path.realpath(output)}
    for folder, folders, files in os.walk(top, onerror=refuse, followlinks=True):
        seen.add(os.path.realpath(folder))
        folders[:] = sorted(
            name for name in folders if not _hidden(name) and os.path.realpath(os.path.join(folder, name)) not in seen
        )
        yield from (
            path for name in sorted(files) if not _hidden(name) and _is_model(path := os.path.join(folder, name))
        )


def _hidden(name: str) -> bool:
    return name.startswith((".", "__MACOSX", "~$"))


def _is_model(path: str) -> bool:
    """XML and archives always count, so that a broken one gets its row. JSON and YAML serve other ends too."""
    base, suffix = os.path.splitext(path.lower())
    if suffix in (".gz", ".bz2"):
        return os.path.splitext(base)[1] in MODEL_SUFFIXES
    if suffix not in (".json", ".yaml", ".yml") or not os.path.isfile(path):
        return suffix in MODEL_SUFFIXES + PACKED_SUFFIXES
    try:
        data = read_file(path).data.replace(b"\0", b"")
    except SteadyStateError:
        return True
    is_broken = re.match(rb"\s*(<|version https://git-lfs|\Z)", data) is not None
    return is_broken or (b'"format_version"' not in data[:200] and re.search(rb'\bmetabolites"?\s*:', data) is not None)


def _side_files(path: str) -> dict[str, list[str]]:
    base = os.path.join(os.path.dirname(path), stem(path))
    return {
        role: [file for suffix in _TABLE_SUFFIXES if os.path.exists(file := f"{base}.{mark}{suffix}")]
        for role, mark in SIDE_FILES.items()
        if not path.startswith(PREFIX)
    }


def _unique_names(paths: list[str], reserved: Collection[str]) -> list[str]:
    """NAME where that is free; otherwise with its suffix, or with as many of its folders as tell it apart."""
    in_folder = Counter((os.path.dirname(path), stem(path).casefold()) for path in paths)
    bases = [
        Path(path).name.replace(".", "_")
        if in_folder[os.path.dirname(path), stem(path).casefold()] > 1 or stem(path).casefold() in reserved
        else stem(path)
        for path in paths
    ]
    folders = [Path(path).parent.parts[1:] for path in paths]
    names = list(bases)
    for depth in range(1, max(map(len, folders)) + 1):
        counts = Counter(name.casefold() for name in names)
        for k, name in enumerate(names):
            if counts[name.casefold()] > 1:
                names[k] = "__".join([*folders[k][-depth:], bases[k]])
    taken = set(reserved)
    for k, name in enumerate(names):
        while name.casefold() in taken or name.casefold().endswith(".seeds"):
            name += "_"
        names[k] = name
        taken.add(name.casefold())
    return names
