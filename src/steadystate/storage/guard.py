"""The one way to write an output.

    guard = Guard()
    guard.protect(Input("model.xml"))
    target = guard.claim("result.csv.gz", Kind(("csv", "json"), default="csv"))  # Before the work.
    target.write(render(result, target.format))

A claim is refused if the place cannot be written, if its suffix promises a format that it cannot have, or if it
is an input or another output. Inputs that come to light later, such as submodels, are checked against earlier claims.
"""

import hashlib
import os
import stat
import sys
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import IO, Any, NamedTuple

from steadystate.errors import InputError, OutputError
from steadystate.storage import atomic, streams
from steadystate.storage.spool import spooled
from steadystate.storage.suffixes import Form, Kind, form_of, packed

STREAM = "-"  # Standard input or output.

_BINARY = ("xlsx", "png", "pdf", "npz", "mat")


class Input(NamedTuple):
    """With `sha256`, the content stands in for a name that does not lead to it.

    That is so for a pipe, for `example:NAME`, and for a relative path after a change of directory.
    """

    name: str
    sha256: str | None = None


@dataclass(frozen=True)
class Target:
    """A place that a guard has cleared. Only `Guard.claim` makes one."""

    path: str
    form: Form
    _guard: "Guard"

    @property
    def format(self) -> str:
        return self.form.format

    @property
    def is_file(self) -> bool:
        return self.path != STREAM

    @property
    def is_terminal(self) -> bool:
        return not self.is_file and streams.is_terminal()

    def write(self, content: str | bytes) -> None:
        """`content` is in `format`; any compression is added here."""
        with staged([(self, content)]) as put_in_place:
            put_in_place()

    def write_pieces(self, pieces: Iterable[str | bytes]) -> None:
        """As `write`, for content that need not fit into memory. A file still appears whole or not at all."""
        data = map(_encoded, pieces)
        if self.is_file:
            with spooled(data, self.form, self.path) as content, self._guard._staged(self.path, content) as put:
                put()
        else:
            for piece in data:
                streams.write_stdout(piece)


@contextmanager
def staged(outputs: Iterable[tuple[Target, str | bytes]]) -> Iterator[Callable[[], None]]:
    """Write outputs that belong together, and yield the function that puts their files in place, in this order.

    If one cannot be written, no file has changed.
    """
    with ExitStack() as stack:
        steps = []
        for target, content in outputs:
            if target.is_file:
                data = packed(_encoded(content), target.form, target.path)
                steps.append(stack.enter_context(target._guard._staged(target.path, data)))
            else:
                streams.write_stdout(_encoded(content))

        def put_in_place() -> None:
            for step in steps:
                step()

        yield put_in_place


def _encoded(content: str | bytes) -> bytes:
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


class Guard:
    """The inputs and outputs of one run."""

    def __init__(self) -> None:
        self._inputs: dict[Hashable, str] = {}  # Names by identity.
        self._contents: dict[str, str] = {}  # Names by hash.
        self._outputs: dict[Hashable, str] = {}

    def protect(self, *inputs: Input) -> None:
        for name, sha256 in inputs:
            if (identity := _identity(name, sys.stdin)) is not None:
                self._inputs[identity] = "standard input" if name == STREAM else name
                if identity in self._outputs:
                    self._refuse_input(self._outputs[identity])
            if sha256 is not None and sha256 not in self._contents and digest(name) != sha256:
                self._contents[sha256] = name
                for path in self._outputs.values():
                    self._refuse_input(path)

    def claim(self, path: str | os.PathLike[str], kind: Kind, format: str | None = None) -> Target:
        """`format` is the one that the user asked for, if any."""
        name = os.fspath(path)
        self._refuse_input(name)
        form = form_of(name, kind, format)
        if name != STREAM:
            atomic.check_writable(name)
        elif form.format in _BINARY and streams.is_terminal():
            raise OutputError(f"A terminal cannot show {form.format}: give a file name.")
        self._take(name)
        return Target(name, form, self)

    def is_input(self, path: str) -> bool:
        return self._input_at(path) is not None

    def _input_at(self, path: str) -> str | None:
        named = self._inputs.get(_identity(path, sys.stdout))
        return named or (self._contents.get(digest(path) or "") if self._contents else None)

    def _refuse_input(self, path: str) -> None:
        if name := self._input_at(path):
            which = "" if name == path else f" ({name})"
            raise InputError(f"{_spoken(path)} would overwrite an input{which}. Choose another name.")

    def _take(self, path: str, *, again: bool = False) -> None:
        identity = _identity(path, sys.stdout)
        other = self._outputs.get(identity)
        if other is not None and not (other == path and (again or path == STREAM)):
            raise InputError(f"{_spoken(path)} would overwrite another output. Choose another name.")
        if identity is not None:
            self._outputs[identity] = path

    @contextmanager
    def _staged(self, path: str, data: bytes | IO[bytes]) -> Iterator[Callable[[], None]]:
        with atomic.staged(path, data) as replace:

            def put_in_place() -> None:
                # Two names of new files, such as R.csv and r.csv, may turn out to be one once the first is there.
                self._refuse_input(path)
                self._take(path, again=True)
                replaced = _identity(path, None)
                replace()
                self._release(replaced)
                self._take(path, again=True)

            yield put_in_place

    def _release(self, identity: Hashable) -> None:
        """Forget a file that is gone, because the system may give its number to a new one."""
        self._outputs.pop(identity, None)

    def remove(self, path: str) -> None:
        """Delete an outdated output."""
        self._refuse_input(path)
        removed = _identity(path, None)
        atomic.remove(path)
        self._release(removed)


def digest(path: str | os.PathLike[str]) -> str | None:
    """The SHA-256 of a regular file."""
    if os.fspath(path) == STREAM or not os.path.isfile(path):
        return None
    try:
        with open(path, "rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return None


def _identity(path: str, stream: Any) -> Hashable | None:
    """Equal for all spellings, links and letter cases of one file. None for a device or pipe, which loses nothing."""
    try:
        status = os.stat(stream.fileno() if path == STREAM else path)
    except (OSError, ValueError, AttributeError):  # A new file, or a stream that is closed or not a file.
        return None if path == STREAM else _place(path)
    if not stat.S_ISREG(status.st_mode):
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else _place(path)  # Some network drives number no files.


def _place(path: str) -> str:
    return os.path.normcase(os.path.realpath(path))


def _spoken(path: str) -> str:
    return "Standard output" if path == STREAM else path
