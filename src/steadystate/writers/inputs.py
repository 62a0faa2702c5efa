"""The files that a result came from, which no output may replace."""

import os
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from steadystate.storage.guard import Input
from steadystate.storage.suffixes import unpacked
from steadystate.writers.tables.result import COLUMNS, QUANTILES
from steadystate.writers.tables.workbook import header_of

if TYPE_CHECKING:
    from steadystate.network.model import Source

_FIRST_COLUMNS = COLUMNS[: COLUMNS.index("kinetics") + 1]  # Every release has written these.
_LARGEST_RESULT = 2**27


def is_result(path: str | os.PathLike[str]) -> bool:
    """Whether a file is a result as `solve` writes it. With a column or a sheet added, it is the user's own table."""
    data = unpacked(path, _LARGEST_RESULT) if os.path.isfile(path) else b""
    if re.match(rb'\{\s*"format_version": \d+,\s*"status":', data):
        return True
    first_line = data.partition(b"\n")[0].decode("utf-8-sig", errors="replace").strip()
    header = header_of(data) if data.startswith(b"PK") else re.split("[,\t]", first_line)
    return tuple(header[: len(_FIRST_COLUMNS)]) == _FIRST_COLUMNS and set(header) <= {*COLUMNS, *QUANTILES}


def source_inputs(source: "Source") -> list[Input]:
    """The files that a model came from."""
    return [*([Input(source.name, source.sha256)] if source.sha256 else []), *map(Input, source.includes)]


def recorded_inputs(provenance: Mapping[str, Any]) -> list[Input]:
    """The model and every table that a provenance names, but for an earlier result given as initial values."""
    files = [Input(provenance["input"], provenance["sha256"])]
    files += [
        Input(table["file"], table.get("sha256"))
        for role, table in provenance.items()
        if isinstance(table, Mapping) and "file" in table
        if not (role == "initial" and is_result(table["file"]))
    ]
    return [file for file in files if file.sha256]
