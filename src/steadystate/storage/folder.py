"""An output folder that may also hold a user's files.

A file is the folder's own while it has the hash that the journal recorded. Only such files are ever deleted.
"""

import contextlib
import hashlib
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from steadystate.errors import OutputError
from steadystate.storage.atomic import clear_leftovers
from steadystate.storage.guard import Guard, Target, digest, staged
from steadystate.storage.journal import Entry, Journal
from steadystate.storage.lock import locked
from steadystate.storage.suffixes import Kind


class Folder:
    """Nothing in it changes before the first `store`, `withdraw` or `discard`."""

    def __init__(self, path: Path, guard: Guard, force: bool, notify: Callable[[str], None]) -> None:
        self.path, self.guard = path, guard
        self._force, self._notify = force, notify
        self._journal = Journal(path)
        self._hashes = {name: sha for entry in self._journal.entries.values() for name, sha in entry.files.items()}
        self._targets: dict[str, Target] = {}
        self._withdrawn: set[str] = set()
        self._is_changed = False

    @property
    def has_journal(self) -> bool:
        """Whether an earlier run wrote here."""
        return self._journal.existed

    def owns(self, name: str) -> bool:
        return name in self._hashes and digest(self.path / name) == self._hashes[name]

    def adopt(self, name: str) -> None:
        """Count a file as the folder's own, for releases that wrote it without an entry."""
        if name not in self._hashes and (sha := digest(self.path / name)):
            self._journal.entries[name] = Entry("", None, {name: sha}, {})
            self._hashes[name] = sha

    def claim(self, names: Iterable[str]) -> list[Path]:
        """Clear the names with the guard, and return the files in the way that are not the folder's own."""
        names = list(names)
        for name in names:
            self._targets[name] = self.guard.claim(self.path / name, Kind((Path(name).suffix[1:],)))
        return [self.path / name for name in names if self._is_foreign(name)]

    def _is_foreign(self, name: str) -> bool:
        path = self.path / name
        is_emptied = name in self._hashes and path.is_file() and path.stat().st_size == 0  # As after a power cut.
        return os.path.lexists(path) and not (self.owns(name) or is_emptied)

    def reusable(self, key: str, fingerprint: str) -> dict[str, Any] | None:
        """The row of a job that need not be done again."""
        entry = self._journal.entries.get(key)
        if entry is None or entry.fingerprint != fingerprint:
            return None
        return entry.row if all(digest(self.path / name) == sha for name, sha in entry.files.items()) else None

    def store(
        self,
        key: str,
        files: Mapping[str, bytes],
        source: str = "",
        fingerprint: str | None = None,
        row: dict[str, Any] | None = None,
    ) -> list[str]:
        """Write claimed files in place of what `key` had, and return the names of those that had no successor."""
        if not self._force:  # One may have appeared since it was claimed.
            refuse_foreign([self.path / name for name in files if self._is_foreign(name)])
        self._begin_changes()
        earlier = self._files_of([key])
        hashes = {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
        with staged((self._targets[name], data) for name, data in files.items()) as put_in_place:
            removed = self.discard(name for name in earlier if name not in files)
            try:
                self.withdraw(name for name in earlier if name in files)
                # The entry goes first: without its files it is harmless, but files without an entry would be orphans.
                self._journal.append(key, Entry(source, fingerprint, hashes, row or {}))
            finally:  # Even an orphan is better than no result.
                put_in_place()
                self._withdrawn.difference_update(files)
        self._hashes |= hashes
        return removed

    def results_of(self, source: str, key: str | None = None) -> list[str]:
        """The results of an input in every format and under every name, and those of `key`."""
        keys = [name for name, entry in self._journal.entries.items() if entry.source == source or name == key]
        return list(filter(self.owns, self._files_of(keys)))

    def discard(self, names: Iterable[str]) -> list[str]:
        """Remove outdated files, and say so. Return the names of those that were the folder's own."""
        removed = self._remove(names)
        self._tell(removed)
        return removed

    def tell_kept(self, names: Iterable[str], *, up_to_date: bool) -> None:
        if paths := ", ".join(str(self.path / name) for name in names):
            doubt = "which had the same inputs" if up_to_date else "whose inputs may have been other ones"
            self._notify(f"Kept {paths} from an earlier run, {doubt}.")

    def withdraw(self, names: Iterable[str]) -> None:
        """Remove files that are due to be written again. Any that is not gets named when the run ends."""
        self._withdrawn.update(self._remove(names))

    def tell_withdrawn(self) -> None:
        self._tell(sorted(self._withdrawn))

    def _files_of(self, keys: Iterable[str]) -> list[str]:
        entries = self._journal.entries
        return list(dict.fromkeys(name for key in keys if key in entries for name in entries[key].files))

    def _tell(self, removed: list[str]) -> None:
        if removed:
            self._notify(f"Removed the outdated {', '.join(str(self.path / name) for name in removed)}.")

    def _remove(self, names: Iterable[str]) -> list[str]:
        self._begin_changes()
        removed = [name for name in names if self.owns(name) and not self.guard.is_input(str(self.path / name))]
        for name in removed:
            self.guard.remove(str(self.path / name))
        return removed

    def _begin_changes(self) -> None:
        if not self._is_changed:
            self._is_changed = True
            clear_leftovers(self.path)
            self._journal.compact()


def refuse_foreign(paths: list[Path]) -> None:
    if paths:
        raise OutputError(
            f"These files are in the way, and were not written by a batch or have been changed since: "
            f"{', '.join(map(str, paths))}. Move them, choose another folder, or replace them with --force."
        )


@contextlib.contextmanager
def opened(path: Path, guard: Guard, force: bool, notify: Callable[[str], None]) -> Iterator[Folder]:
    """The folder, made if need be, and locked. One that was made in vain is taken away again."""
    made = [folder for folder in (path, *path.parents) if not os.path.lexists(folder)]
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"Cannot write to the folder {path}: {error.strerror}.") from None
    folder = None
    try:
        with locked(path):
            folder = Folder(path, guard, force, notify)
            yield folder
    finally:
        if folder is not None:  # Otherwise it is another run's.
            folder.tell_withdrawn()
            with contextlib.suppress(OSError):
                for empty in made:
                    empty.rmdir()
