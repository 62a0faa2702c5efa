"""Tasks whose outputs are wanted in order, and need no folder."""

from collections import deque
from collections.abc import Generator, Sequence
from typing import Any

from steadystate.execution.tasks import Output, Task
from steadystate.execution.workers import LocalWorkers, Workers, cores


def connect(jobs: int | None, scheduler: str | None, tasks: int) -> Workers:
    if scheduler:
        from steadystate.execution.cluster import ClusterWorkers

        return ClusterWorkers(scheduler)
    return LocalWorkers(min(jobs or cores(), tasks))


def outputs(tasks: Sequence[Task], jobs: int | None, scheduler: str | None) -> Generator[Output, None, None]:
    """Closing the generator stops the workers."""
    workers = connect(jobs, scheduler, len(tasks))
    waiting, running = deque(tasks), deque[Any]()
    try:
        while waiting or running:
            while waiting and len(running) < workers.capacity:
                running.append(workers.submit(waiting.popleft()))
            yield workers.output(running.popleft())
    finally:
        workers.close()
