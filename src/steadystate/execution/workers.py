"""Worker processes on this machine. One that hangs or crashes is replaced, and costs only its task."""

import contextlib
import ctypes
import multiprocessing
import os
import queue
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from importlib import import_module
from typing import Any, Protocol

import pebble

from steadystate.execution.tasks import Output, Task, execute, fault
from steadystate.threads import use_one_thread

GRACE = 1.8  # A solve stops itself at the time limit. Its worker is killed if that takes this much longer.

_PRELOADED = (
    "steadystate.api",
    "steadystate.readers.sbml.model",
    "steadystate.solving.routes.integration",
    "steadystate.solving.routes.continuation",
)
_PR_SET_PDEATHSIG = 1


class Workers(Protocol):
    """`submit` returns a future with `add_done_callback`; `output` reads a finished one.

    `check` raises if the workers are lost for good, after which no future need ever finish.
    """

    @property
    def capacity(self) -> int: ...

    def submit(self, task: Task) -> Any: ...

    def output(self, future: Any) -> Output: ...

    def check(self) -> None: ...

    def close(self) -> None: ...


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Guard:
    """Runs tasks, one at a time, in a child process that a time limit or a crash can cost."""

    def __init__(self) -> None:
        self._pool: Any = None
        self._running: Any = None
        self._closed = False
        self._lock = threading.Lock()

    def run(self, task: Task) -> Output:
        for _ in range(2):  # A child that dies while idle breaks the pool, through no fault of this task.
            try:
                return self._schedule(task).result()
            except TimeoutError:
                return fault("limit", "The solve hung past the time limit, and its worker was stopped.")
            except pebble.ProcessExpired as error:
                how = signal.strsignal(-error.exitcode) if error.exitcode < 0 else f"exit status {error.exitcode}"
                return fault("crashed", f"The worker process crashed ({how}).")
            except RuntimeError:
                self._stop()
        return fault("crashed", "The worker process could not be started.")

    def _schedule(self, task: Task) -> Any:
        with self._lock:
            if self._closed:
                raise CancelledError
            if self._pool is None:
                self._pool = pebble.ProcessPool(
                    1, initializer=_start_worker, context=multiprocessing.get_context("spawn")
                )
            with _interrupts_held():  # The first task starts the child, which must leave Ctrl-C to this process.
                self._running = self._pool.schedule(execute, args=(task,), timeout=task.deadline)
            return self._running

    def _stop(self) -> None:
        with self._lock:
            if self._pool is not None:
                self._pool.stop()
                self._pool.join()
                self._pool = None

    def close(self) -> None:
        self._closed = True
        self._stop()
        if self._running is not None:
            self._running.cancel()


class LocalWorkers:
    def __init__(self, count: int) -> None:
        self.capacity = 2 * count  # One task waits for each that runs, so no worker is idle.
        self._guards = [Guard() for _ in range(count)]
        self._idle: queue.SimpleQueue[Guard] = queue.SimpleQueue()
        for guard in self._guards:
            self._idle.put(guard)
        self._threads = ThreadPoolExecutor(count)

    def submit(self, task: Task) -> Any:
        with _interrupts_held():  # Ctrl-C must wake the main thread, not one of these.
            return self._threads.submit(self._run, task)

    def _run(self, task: Task) -> Output:
        guard = self._idle.get()
        try:
            return guard.run(task)
        finally:
            self._idle.put(guard)

    def output(self, future: Any) -> Output:
        return future.result()

    def check(self) -> None:
        """A local worker that is lost is replaced."""

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for guard in self._guards:
            guard.close()


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """Threads and processes started meanwhile inherit the blocked signal for good."""
    if sys.platform == "win32":
        yield
    else:
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Windows has no signal mask to inherit.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # A Python handler would wait for native code to return.
    _die_with_parent()
    use_one_thread()
    for module in _PRELOADED:  # Before the first task, so that imports count towards no time limit.
        import_module(module)


def _die_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    if sys.platform == "linux":  # The kernel does it even while native code holds the interpreter.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def watch() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
