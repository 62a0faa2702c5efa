"""`example:NAME`: the models that ship with this package and with cobra."""

import os
from importlib.util import find_spec
from pathlib import Path

from steadystate.arguments import described
from steadystate.errors import ArgumentError, InputError
from steadystate.readers.files import File, read_file

PREFIX = "example:"


def examples() -> dict[str, Path]:
    package = Path(__file__).parent.parent
    # A wheel carries models/ inside the package; a checkout has it at the top.
    folder = package / "models" if (package / "models").is_dir() else package.parent.parent / "models"
    paths = sorted(folder.glob("*.xml"))
    if (cobra := find_spec("cobra")) and cobra.origin:
        paths += sorted(Path(cobra.origin).with_name("data").glob("*.xml.gz"))
    return {path.name.partition(".")[0]: path for path in paths}


def example_path(reference: str) -> Path:
    known, name = examples(), reference.removeprefix(PREFIX)
    if name not in known:
        raise InputError(f"There is no example {name!r}. The examples are {', '.join(known)}.")
    return known[name]


def read_model_file(reference: str | os.PathLike[str]) -> File:
    """The bytes behind a path, `-` or `example:NAME`."""
    if not isinstance(reference, str | os.PathLike):
        raise ArgumentError(f"A path is expected, not {described(reference)}.")
    name = os.fsdecode(reference)
    return File(name, read_file(example_path(name)).data) if name.startswith(PREFIX) else read_file(name)
