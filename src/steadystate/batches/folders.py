"""What a batch and a comparison do alike before they start."""

import logging
import os
from collections.abc import Iterable, Sequence

from steadystate.execution.discovery import Found
from steadystate.storage.folder import Folder
from steadystate.storage.guard import Guard, Input
from steadystate.storage.suffixes import unpacked
from steadystate.writers.inputs import is_result
from steadystate.writers.text import delimited, printable


def log(line: str) -> None:
    logging.getLogger("steadystate").warning("%s", printable(line))


def guard_for(
    models: Iterable[Found], rate_constants: str | os.PathLike[str] | None, initial: str | os.PathLike[str] | None
) -> Guard:
    tables = [rate_constants, None if initial is None or is_result(initial) else initial]
    guard = Guard()
    guard.protect(*(Input(file) for model in models for file in model.files))
    guard.protect(*(Input(os.fspath(table)) for table in tables if table is not None))
    return guard


def adopt_table(folder: Folder, name: str, columns: Sequence[str]) -> None:
    """The first release left its closing table out of the journal, so that is known by its header."""
    header = delimited(columns, []).encode()
    if (folder.path / name).is_file() and unpacked(folder.path / name, len(header)) == header:
        folder.adopt(name)
