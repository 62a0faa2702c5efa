"""Standard output as a place for data."""

import errno
import os
import sys

from steadystate.errors import OutputError


def is_terminal() -> bool:
    return sys.stdout is not None and sys.stdout.isatty()


def write_stdout(data: bytes) -> None:
    """As bytes, so that every platform gets UTF-8 and \\n line ends."""
    if sys.stdout is None:
        raise OutputError("Cannot write to standard output: it is closed.")
    try:
        rest = memoryview(data)
        while rest:
            rest = rest[sys.stdout.buffer.write(rest) :]
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        if sys.platform == "win32" and error.errno == errno.EINVAL:  # How Windows reports a closed pipe.
            raise BrokenPipeError from None
        abandon_stdout()
        raise OutputError(f"Cannot write to standard output: {error.strerror}.") from None


def abandon_stdout() -> None:
    """Keep Python from trying standard output again, and complaining, as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
