"""Writing a file so that it is either whole or as it was before. Outputs get here only through `guard`."""

import contextlib
import os
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

from steadystate.errors import OutputError

_TEMPORARY = ".steadystate-{}.tmp"
_TOKEN_BYTES = 6
# Windows cannot replace or delete a file that is open. Virus scanners and indexers let go within these pauses.
_PAUSES = (0.02, 0.1, 0.4, 1.0) if sys.platform == "win32" else ()


def write_file(path: str | os.PathLike[str], data: bytes | IO[bytes]) -> None:
    with staged(path, data) as put_in_place:
        put_in_place()


@contextlib.contextmanager
def staged(path: str | os.PathLike[str], data: bytes | IO[bytes]) -> Iterator[Callable[[], None]]:
    """Write the data beside `path`, and yield the function that puts it in place. A full disk shows before that.

    A device or a pipe cannot be replaced, so it gets the data at once.
    """
    if os.path.exists(path) and not os.path.isfile(path):
        with _as_output_error(path), open(path, "wb") as stream:
            _put(data, stream)
        yield lambda: None
        return
    target = Path(os.path.realpath(path))
    temporary = target.with_name(_TEMPORARY.format(secrets.token_hex(_TOKEN_BYTES)))

    def put_in_place() -> None:
        with _as_output_error(path):
            _patiently(lambda: temporary.replace(target))

    try:
        with _as_output_error(path):
            if not _write_nameless(temporary, data):
                with temporary.open("xb") as stream:
                    _put(data, stream)
            if target.exists():
                shutil.copymode(target, temporary)
        yield put_in_place
    finally:
        with contextlib.suppress(OSError):
            temporary.chmod(0o600)  # Windows deletes no read-only file.
        with contextlib.suppress(OSError):
            temporary.unlink()


@contextlib.contextmanager
def _as_output_error(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"Cannot write {path}: {_cause(error)}.") from None


def _put(data: bytes | IO[bytes], stream: IO[bytes]) -> None:
    if isinstance(data, bytes):
        stream.write(data)
    else:
        data.seek(0)
        shutil.copyfileobj(data, stream)


def _cause(error: OSError) -> str:
    is_open = bool(_PAUSES) and isinstance(error, PermissionError)
    return f"{error.strerror}. If it is open in another program, close it" if is_open else str(error.strerror)


def _patiently(action: Callable[[], object]) -> None:
    for pause in _PAUSES:
        with contextlib.suppress(PermissionError):
            action()
            return
        time.sleep(pause)
    action()


def _write_nameless(path: Path, data: bytes | IO[bytes]) -> bool:
    """On Linux a file can get its name after it is written, so that even a kill leaves no partial file."""
    if sys.platform != "linux" or not hasattr(os, "O_TMPFILE"):
        return False
    with contextlib.ExitStack() as stack:
        try:
            folder = os.open(path.parent, os.O_RDONLY)
            stack.callback(os.close, folder)
            stream = stack.enter_context(open(os.open(path.parent, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb"))
            _put(data, stream)
            stream.flush()
            os.link(f"/proc/self/fd/{stream.fileno()}", path.name, dst_dir_fd=folder)
        except OSError:  # Not every file system can. A real fault comes back when writing by name.
            return False
    return True


def check_writable(path: str | os.PathLike[str]) -> None:
    """Fail before a long solve rather than after it."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(path) or os.fspath(path).endswith(("/", os.sep)):
        raise OutputError(f"Cannot write {path}: it is a folder.")
    if os.path.exists(path) and not os.path.isfile(path):
        return
    if not os.path.isdir(target.parent):
        raise OutputError(f"Cannot write {path}: the folder {Path(path).parent} does not exist.")
    if not os.access(target.parent, os.W_OK):
        raise OutputError(f"Cannot write {path}: the folder is not writable.")


def clear_leftovers(folder: Path) -> None:
    """Clear away what a killed run may have left half written."""
    for leftover in folder.glob(_TEMPORARY.format("[0-9a-f]" * 2 * _TOKEN_BYTES)):
        remove(leftover)


def remove(path: str | os.PathLike[str]) -> None:
    try:
        _patiently(lambda: Path(path).unlink(missing_ok=True))
    except OSError as error:
        raise OutputError(f"Cannot remove the outdated {path}: {_cause(error)}.") from None
