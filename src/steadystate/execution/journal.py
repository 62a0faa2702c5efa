"""What an output folder holds, so that a rerun skips what is done and no outdated result survives."""

import hashlib
import json
from pathlib import Path
from typing import Any, NamedTuple

from steadystate.errors import OutputError
from steadystate.execution.tasks import Output
from steadystate.storage.atomic import remove, write_file

NAME = ".steadystate-journal"


class _Entry(NamedTuple):
    source: str
    fingerprint: str | None  # None if the output must not be reused.
    files: dict[str, str]  # The hash of each.
    row: dict[str, Any]


class Journal:
    """One JSON line is appended for each finished job. A later line replaces an earlier; a torn one is ignored."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._entries: dict[str, _Entry] = {}
        path = folder / NAME
        for line in path.read_bytes().splitlines() if path.is_file() else ():
            try:
                key, *fields = json.loads(line)
                entry = _Entry(*fields)
                if all(Path(name).name == name for name in entry.files):
                    self._entries[key] = entry
            except (ValueError, TypeError):
                continue
        write_file(path, "".join(self._line(key) for key in self._entries))

    def _line(self, key: str) -> str:
        return json.dumps([key, *self._entries[key]]) + "\n"

    def _intact(self, name: str, digest: str) -> bool:
        path = self._folder / name
        return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == digest

    def reusable(self, key: str, fingerprint: str) -> dict[str, Any] | None:
        entry = self._entries.get(key)
        if entry and entry.fingerprint == fingerprint and all(self._intact(*file) for file in entry.files.items()):
            return entry.row
        return None

    def discard(self, key: str) -> None:
        """Remove the file `key`, and what was written with it."""
        remove(self._folder / key)
        self._remove_files(key)

    def discard_source(self, source: str) -> None:
        """Remove the results of an input in every format and under every name."""
        for key in [key for key, entry in self._entries.items() if entry.source == source]:
            self._remove_files(key)

    def _remove_files(self, key: str) -> None:
        entry = self._entries.pop(key, None)
        for name, digest in entry.files.items() if entry else ():
            if self._intact(name, digest):
                remove(self._folder / name)

    def store(self, key: str, source: str, fingerprint: str, output: Output) -> None:
        """The entry goes first: without its files it is harmless, but files without an entry would be orphans."""
        digests = {name: hashlib.sha256(data).hexdigest() for name, data in output.files.items()}
        self._entries[key] = _Entry(source, fingerprint if output.reusable else None, digests, output.row)
        try:
            with (self._folder / NAME).open("a", encoding="utf-8") as stream:
                stream.write(self._line(key))
        except OSError as error:
            raise OutputError(f"Cannot write to the folder {self._folder}: {error.strerror}.") from None
        for name, data in output.files.items():
            write_file(self._folder / name, data)
