"""The record of what was written to an output folder, and from what."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from steadystate.errors import OutputError
from steadystate.storage.atomic import write_file

NAME = ".steadystate-journal"


class Entry(NamedTuple):
    source: str
    fingerprint: str | None  # None if the output must not be reused.
    files: dict[str, str]  # The hash of each.
    row: dict[str, Any]


class Journal:
    """One JSON line is appended for each finished job. A later line replaces an earlier; a torn one is ignored."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / NAME
        self.existed = self._path.is_file()
        self.entries = dict(self._read()) if self.existed else {}

    def _read(self) -> Iterator[tuple[str, Entry]]:
        try:
            lines = self._path.read_bytes().splitlines()
        except OSError as error:
            raise OutputError(f"Cannot read {self._path}: {error.strerror}.") from None
        for line in lines:
            try:
                key, *fields = json.loads(line)
                entry = Entry(*fields)
                is_sound = isinstance(key, str) and isinstance(entry.files, dict) and isinstance(entry.row, dict)
                if is_sound and all(Path(name).name == name for name in entry.files):
                    yield key, entry
            except (ValueError, TypeError):
                continue

    def _line(self, key: str) -> bytes:
        return (json.dumps([key, *self.entries[key]]) + "\n").encode()

    def compact(self) -> None:
        write_file(self._path, b"".join(map(self._line, self.entries)))

    def append(self, key: str, entry: Entry) -> None:
        self.entries[key] = entry
        try:
            with self._path.open("ab") as stream:
                stream.write(self._line(key))
        except OSError as error:
            raise OutputError(f"Cannot write to the folder {self._path.parent}: {error.strerror}.") from None
