"""One run at a time in a folder. The system holds the lock, so it ends with the process, however that ends."""

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from steadystate.errors import OutputError

if sys.platform == "win32":
    import msvcrt

    def _open(folder: Path) -> int:
        """Windows locks only files. It deletes this one when the last process lets go of it."""
        return os.open(folder / ".steadystate-lock", os.O_CREAT | os.O_RDWR | os.O_TEMPORARY)

    def _acquire(descriptor: int) -> bool:
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        except PermissionError:
            return False
        return True

else:
    import fcntl

    def _open(folder: Path) -> int:
        return os.open(folder, os.O_RDONLY)

    def _acquire(descriptor: int) -> bool:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        except OSError:  # Some cluster file systems have no locks, and must still be usable.
            pass
        return True


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    try:
        descriptor = _open(folder)
    except OSError as error:
        raise OutputError(f"Cannot write to the folder {folder}: {error.strerror}.") from None
    try:
        if not _acquire(descriptor):
            raise OutputError(f"Another batch is running in {folder}. Wait for it, or choose another folder.")
        yield
    finally:
        os.close(descriptor)
