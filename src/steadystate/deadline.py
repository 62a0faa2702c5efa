"""The time limit of the work in hand, for long loops and native calls that know nothing of a solve."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import TypeVar

from steadystate.outcomes import Note

Value = TypeVar("Value")

_WAKE = 0.05  # How often a waiting thread looks up, in seconds. On Windows it hears no signal in between.
# Work that can say where it had got to checks the limit itself, between its steps. It gets this long to do so,
_GRACE = 0.3
_WRAPPING_UP = 0.6  # and then this long to describe that point.
_STRIDE = 1024  # The items of a loop between two looks at the clock. Small models never get that far.


class LimitReached(Exception):
    """Unwinds a solve. The route that catches it reports the point it had reached."""

    def __init__(self, cause: Note) -> None:
        super().__init__(cause)
        self.cause = cause


class _Limit:
    def __init__(self, end: float, cause: Note) -> None:
        self.cause = cause
        self.next, self.last = end + _GRACE, end + _GRACE + _WRAPPING_UP


_LIMIT: ContextVar[_Limit | None] = ContextVar("limit", default=None)
_LATEST_START: ContextVar[float] = ContextVar("latest_start", default=math.inf)


@contextmanager
def counted_from(moment: float) -> Iterator[None]:
    """The time limit of a solve that begins later runs from this moment, on the clock of `time.perf_counter`."""
    token = _LATEST_START.set(moment)
    try:
        yield
    finally:
        _LATEST_START.reset(token)


def latest_start() -> float:
    return _LATEST_START.get()


class until:
    """Set the limit for this thread, on the clock of `time.perf_counter`."""

    def __init__(self, end: float, cause: Note) -> None:
        self._limit = _Limit(end, cause) if end < math.inf else None

    def __enter__(self) -> None:
        self._token = _LIMIT.set(self._limit)

    def __exit__(self, *_: object) -> None:
        _LIMIT.reset(self._token)


def check() -> None:
    if (limit := _LIMIT.get()) and time.perf_counter() > limit.next:
        limit.next = limit.last
        raise LimitReached(limit.cause)


def paced(items: Iterable[Value]) -> Iterator[Value]:
    """The items of a loop that may be long."""
    for count, item in enumerate(items, 1):
        if not count % _STRIDE:
            check()
        yield item


def watched(work: Callable[[], Value]) -> Value:
    """Run a long native call that changes nothing, in a thread that is left behind at the limit or an interrupt.

    It is not for SuperLU, whose factors are freed only by the thread that made them.
    """
    check()
    values: list[Value] = []
    errors: list[BaseException] = []
    done, context = threading.Event(), copy_context()

    def run() -> None:
        try:
            values.append(context.run(work))
        except BaseException as error:
            errors.append(error)
        done.set()

    threading.Thread(target=run, daemon=True).start()
    while not done.wait(_WAKE):
        check()
    if errors:
        raise errors[0]
    return values[0]
