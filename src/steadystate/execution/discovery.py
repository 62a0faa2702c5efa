"""The models under some paths, each with its side files and a name of its own."""

import os
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from steadystate.errors import InputError, SteadyStateError, some
from steadystate.readers.examples import PREFIX, examples
from steadystate.readers.files import FOREIGN_SUFFIXES, MODEL_SUFFIXES, PACKED_SUFFIXES, read_file

SIDE_FILES = {"rate_constants": "rates", "initial": "initial"}
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
_MOST_NAMED = 10


class Found(NamedTuple):
    name: str  # Unique among the models, whatever the letter case.
    path: str
    side_files: dict[str, list[str]]  # More than one for a role is ambiguous.

    @property
    def files(self) -> list[str]:
        """The model, and the tables beside it."""
        model = str(examples().get(self.path.removeprefix(PREFIX), "")) if self.path.startswith(PREFIX) else self.path
        return [model, *(file for files in self.side_files.values() for file in files)]


def discover(
    paths: Iterable[str | os.PathLike[str]], output: Path, suffix: str, notify: Callable[[str], None] = lambda _: None
) -> list[Found]:
    """Results are to be `output/NAME + suffix`, so no name is chosen that would overwrite an input.

    `notify` gets a line for each kind of file that was skipped.
    """
    models: dict[str, str] = {}
    others: dict[str, str] = {}
    for given in [os.fspath(path) for path in paths]:
        if given == "-":
            raise InputError("Standard input cannot be part of a batch: give files or folders.")
        is_folder = os.path.isdir(given)
        for path in _walk(given, output) if is_folder else [given]:
            found = others if is_folder and not _is_model(path) else models
            found.setdefault(path if path.startswith(PREFIX) else os.path.abspath(path), path)
    sides = {path: _side_files(path) for path in models.values()}
    inputs = [*sides, *(file for roles in sides.values() for files in roles.values() for file in files)]
    used = set(map(os.path.abspath, inputs))
    for line in _skipped([path for place, path in others.items() if place not in used], output):
        notify(line)
    if not models:
        raise InputError("No model files were found.")
    inside = [Path(path).name for path in inputs if Path(path).absolute().parent.resolve() == output.resolve()]
    reserved = {
        "summary",
        *(name.casefold().removesuffix(suffix) for name in inside if name.casefold().endswith(suffix)),
    }
    names = _unique_names(list(models), reserved)
    return [Found(name, path, sides[path]) for name, path in zip(names, models.values())]


def _skipped(paths: list[str], output: Path) -> Iterator[str]:
    """Models of other programs are all named, with the way to export them. The output folder holds results too."""
    by_suffix: dict[str, list[str]] = {}
    for path in paths:
        name = path.lower().removesuffix(".gz").removesuffix(".bz2")
        by_suffix.setdefault(os.path.splitext(name)[1], []).append(path)
    for suffix, advice in FOREIGN_SUFFIXES.items():
        if foreign := by_suffix.pop(suffix, None):
            yield f"Skipped {', '.join(foreign)}. {'Each' if len(foreign) > 1 else 'It'} is {advice}."
    results = os.path.realpath(output)
    rest = [path for kind in by_suffix.values() for path in kind if os.path.realpath(os.path.dirname(path)) != results]
    if rest:
        yield f"Skipped what is neither a model nor a side file: {some(sorted(rest), _MOST_NAMED)}."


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
        yield from (os.path.join(folder, name) for name in sorted(files) if not _hidden(name))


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
