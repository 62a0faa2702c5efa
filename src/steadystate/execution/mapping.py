"""Reaching workers and waiting for them, and tasks whose outputs are wanted in order."""

import queue
from collections import deque
from collections.abc import Generator, Sequence
from typing import Any

from steadystate.execution.tasks import Output, Task
from steadystate.execution.workers import LocalWorkers, Workers, cores

_WAKE_SECONDS = 0.2  # Ctrl-C on Windows, and the loss of a cluster, are seen only between waits.


def connect(jobs: int | None, scheduler: str | None, tasks: int) -> Workers:
    if scheduler:
        from steadystate.execution.cluster import ClusterWorkers

        return ClusterWorkers(scheduler)
    return LocalWorkers(min(jobs or cores(), tasks))


def next_finished(workers: Workers, finished: "queue.SimpleQueue[Any]") -> Any:
    """Wait for a future to put itself into the queue."""
    while True:
        try:
            return finished.get(timeout=_WAKE_SECONDS)
        except queue.Empty:
            workers.check()


def awaited(workers: Workers, future: Any) -> Output:
    """Wait for the output of one future."""
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    future.add_done_callback(finished.put)
    return workers.output(next_finished(workers, finished))


def outputs(tasks: Sequence[Task], jobs: int | None, scheduler: str | None) -> Generator[Output, None, None]:
    """Closing the generator stops the workers."""
    workers = connect(jobs, scheduler, len(tasks))
    waiting, running = deque(tasks), deque[Any]()
    try:
        while waiting or running:
            while waiting and len(running) < workers.capacity:
                running.append(workers.submit(waiting.popleft()))
            yield awaited(workers, running.popleft())
    finally:
        workers.close()
