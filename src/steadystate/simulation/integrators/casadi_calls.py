"""Calling CasADi: it takes an exception from a signal handler for a failed step, and it talks on standard error."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def interrupts_kept() -> Iterator[None]:
    """Raise again, on the way out, whatever a handler of SIGINT or SIGTERM raised meanwhile."""
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers: dict[int, Any] = {number: found for number in numbers if callable(found := signal.getsignal(number))}
    raised: list[BaseException] = []

    def handle(number: int, frame: object) -> None:
        try:
            handlers[number](number, frame)
        except BaseException as error:
            raised.append(error)
            raise

    for number in handlers:
        signal.signal(number, handle)
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if raised:
            raise raised[0] from None


class _Silence:
    """Standard error, less what the threads inside CasADi write. It prints the failures that CVODES recovers from."""

    lock = threading.Lock()

    def __init__(self, stream: Any) -> None:
        self.stream = stream
        self.threads: set[int] = set()

    def write(self, text: str) -> int:
        return len(text) if threading.get_ident() in self.threads else self.stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


@contextmanager
def silenced() -> Iterator[None]:
    with _Silence.lock:
        silence = sys.stderr if isinstance(sys.stderr, _Silence) else _Silence(sys.stderr)
        silence.threads.add(threading.get_ident())
        sys.stderr = silence
    try:
        yield
    finally:
        with _Silence.lock:
            silence.threads.discard(threading.get_ident())
            if not silence.threads and sys.stderr is silence:
                sys.stderr = silence.stream
