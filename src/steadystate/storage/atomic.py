"""Writing a file so that it is either whole or as it was before."""

import contextlib
import os
import secrets
import shutil
from pathlib import Path

from steadystate.errors import OutputError

_TEMPORARY = ".steadystate-{}.tmp"


def write_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # A device or a pipe cannot be replaced.
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"Cannot write {path}: {error.strerror}.") from None


def _replace(target: Path, data: bytes) -> None:
    temporary = target.with_name(_TEMPORARY.format(secrets.token_hex(6)))
    try:
        if not _write_nameless(temporary, data):
            with temporary.open("xb") as stream:
                stream.write(data)
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except BaseException:
        with contextlib.suppress(OSError):
            temporary.unlink()
        raise


def _write_nameless(path: Path, data: bytes) -> bool:
    """On Linux a file can get its name after it is written, so that even a kill leaves no partial file."""
    if not hasattr(os, "O_TMPFILE"):
        return False
    with contextlib.ExitStack() as stack:
        try:
            folder = os.open(path.parent, os.O_RDONLY)
            stack.callback(os.close, folder)
            stream = stack.enter_context(open(os.open(path.parent, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb"))
            stream.write(data)
            stream.flush()
            os.link(f"/proc/self/fd/{stream.fileno()}", path.name, dst_dir_fd=folder)
        except OSError:  # Not every file system can. A real fault comes back when writing by name.
            return False
    return True


def check_writable(path: str | os.PathLike[str]) -> None:
    """Fail before a long solve rather than after it."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(path):
        raise OutputError(f"Cannot write {path}: it is a folder.")
    if os.path.exists(path) and not os.path.isfile(path):
        return
    if not os.path.isdir(target.parent):
        raise OutputError(f"Cannot write {path}: the folder {Path(path).parent} does not exist.")
    if not os.access(target.parent, os.W_OK):
        raise OutputError(f"Cannot write {path}: the folder is not writable.")


def prepare_folder(folder: Path) -> None:
    """Make an output folder, and clear away what a killed run may have left half written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for leftover in folder.glob(_TEMPORARY.format("*")):
            leftover.unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(f"Cannot write to the folder {folder}: {error.strerror}.") from None


def remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(f"Cannot remove the outdated {path}: {error.strerror}.") from None
