"""Ending the process on time while its main thread is busy.

Python runs a signal's handler only once the main thread is back from native code. Its arrival is also written to a
pipe, at once, and a thread that waits there ends the process if the main thread does not answer.
Outputs are written whole or not at all, and workers end with their parent, so nothing is left behind.
"""

import atexit
import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from functools import partial
from typing import NoReturn

from steadystate.cli import console

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_PATIENCE = 0.7  # The seconds that the main thread has to answer a signal.
_PAST_THE_LIMIT = 1.6  # A solve stops itself at the time limit. The process is ended if that takes this much longer.
_SHOW_CURSOR = "\r\x1b[2K\x1b[?25h"  # A progress line hides it.

_answered = threading.Event()
_ending = threading.RLock()  # Taken for good by whoever ends the process.
_on_duty = threading.Event()
_timed = threading.Event()


def start() -> None:
    """For a process that this package owns. SIGINT and SIGTERM then raise `KeyboardInterrupt(number)`."""
    for number in _SIGNALS:
        if number == signal.SIGTERM or signal.getsignal(number) is not signal.SIG_IGN:  # A background job ignores it.
            signal.signal(number, _interrupt)
    if sys.platform == "win32":  # Only a socket will do there.
        import socket

        reader, writer = socket.socketpair()
        writer.setblocking(False)
        signal.set_wakeup_fd(writer.detach(), warn_on_full_buffer=False)
        receive = reader.recv
    else:
        source, sink = map(_above_the_streams, os.pipe())
        os.set_blocking(sink, False)
        signal.set_wakeup_fd(sink, warn_on_full_buffer=False)
        os.register_at_fork(after_in_child=lambda: signal.set_wakeup_fd(-1))
        receive = partial(os.read, source)
    _in_background(threading.Thread(target=_watch, args=(receive,)))
    _on_duty.set()


def _above_the_streams(descriptor: int) -> int:
    """If a standard stream is closed, a new descriptor would take its place and receive its text."""
    if descriptor > 2:
        return descriptor
    higher = _above_the_streams(os.dup(descriptor))
    os.close(descriptor)
    return higher


def _in_background(thread: threading.Thread) -> None:
    """It must not receive the signals, which have to wake the main thread from its waits."""
    thread.daemon = True
    if sys.platform == "win32":
        thread.start()
    else:
        before = signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)
        thread.start()
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _interrupt(number: int, _: object) -> NoReturn:
    _answered.set()
    raise KeyboardInterrupt(number)


def _watch(receive: Callable[[int], bytes]) -> None:
    while (number := receive(1)[0]) not in _SIGNALS:
        pass
    if not _answered.wait(_PATIENCE):
        _end(128 + number, "Interrupted.")


@contextlib.contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """End the process, with the status of a solve that found nothing, if the block takes clearly longer."""
    if not _on_duty.is_set() or seconds > threading.TIMEOUT_MAX / 2:
        yield
        return
    message = f"No steady state found: the time limit of {seconds:g} s was reached before there was a result to write."
    done = threading.Event()
    _timed.set()

    def wait() -> None:
        done.wait(seconds + _PAST_THE_LIMIT)
        with _ending:
            if not done.is_set():
                _end(1, message)

    _in_background(threading.Thread(target=wait))
    try:
        yield
    finally:
        with _ending:  # No output may be begun once the end has.
            done.set()


def _end(status: int, message: str) -> None:
    with _ending:
        with contextlib.suppress(OSError, ValueError):
            if sys.stderr and sys.stderr.isatty():
                sys.stderr.write(_SHOW_CURSOR)
        console.say(message, "red", always=True)
        os._exit(status)


def hurry(status: int) -> None:
    """After a signal or under a time limit, exit without freeing a large model or waiting for an abandoned call."""
    if not (_answered.is_set() or _timed.is_set()):
        return
    atexit._run_exitfuncs()
    for stream in sys.stdout, sys.stderr:
        with contextlib.suppress(OSError, ValueError, AttributeError):
            stream.flush()
    os._exit(status)
