"""The units of a scan or an experiment, solved here or on workers. They come in order, a few at a time."""

import itertools
import pickle
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from steadystate.analysis.experiments.outputs import Outputs
from steadystate.analysis.scan import Experiment, Work, check_size
from steadystate.errors import InputError, SteadyStateError
from steadystate.execution.mapping import awaited, connect
from steadystate.execution.tasks import Output, Task
from steadystate.execution.workers import GRACE
from steadystate.network.conditions import Condition
from steadystate.readers.files import File
from steadystate.results.experiments import Outcome

if TYPE_CHECKING:
    from steadystate.execution.workers import Workers

_TRIAL_SECONDS = 2.0  # Of solving here, from which the rest is estimated.
_WORTH_WORKERS = 8.0  # The seconds that must remain: each worker takes one or two to start and to compile.
_TASK_SECONDS, _MOST_IN_A_TASK = 1.0, 250  # In points, which bounds the memory of those that wait their turn.


class Where(NamedTuple):
    """With `jobs` at None, all cores are used once that pays."""

    jobs: int | None = 1
    scheduler: str | None = None


class Design(Protocol):
    """What an experiment sets, and how many conditions it has."""

    @property
    def columns(self) -> tuple[str, ...]: ...

    @property
    def size(self) -> int: ...


def outcomes(
    experiment: Experiment,
    design: Design,
    conditions: Iterator[Condition],
    outputs: Outputs,
    where: Where,
    progress: Callable[[int, int], None] | None = None,
) -> Iterator[Outcome]:
    """Solve the conditions of a design, in order, and keep their verdicts and `outputs`."""
    check_size(design.size)
    work = replace(experiment, columns=design.columns)
    for done, outcome in enumerate(solved(work, conditions, design.size, where, outputs.outcome), 1):
        if progress:
            progress(done, design.size)
        yield outcome


def solved(work: Work, units: Iterator[Any], count: int, where: Where, kept: Callable[..., Any]) -> Iterator[Any]:
    """What is `kept` of each point of `count` units. It is made where the point is solved."""
    if where.jobs is not None and where.jobs < 1:
        raise InputError("-j must be at least 1.")
    stays_here = not where.scheduler and (where.jobs == 1 or count == 1)
    packed = b"" if stays_here else pickle.dumps(work)
    start, done = time.perf_counter(), 0
    for unit in units if stays_here or (where.jobs is None and not where.scheduler) else ():
        yield from itertools.starmap(kept, work.solve(unit))
        done, seconds = done + 1, time.perf_counter() - start
        if not stays_here and seconds > _TRIAL_SECONDS and seconds / done * (count - done) > _WORTH_WORKERS:
            from steadystate.execution.workers import cores

            if not (stays_here := cores() == 1):
                break
    if done < count:
        workers = connect(where.jobs, where.scheduler, count - done)
        try:
            yield from _Dispatch(work, packed, workers, kept).points(units)
        finally:
            workers.close()


class _Dispatch:
    def __init__(self, work: Work, packed: bytes, workers: "Workers", kept: Callable[..., Any]) -> None:
        self._work, self._workers, self._kept = work, workers, kept
        self._files = {"work": File("work", packed)}
        self._length = 1  # The units in a task. It grows until a task takes long enough.

    def points(self, units: Iterator[Any]) -> Iterator[Any]:
        running: deque[tuple[list[Any], Any]] = deque()
        while True:
            for _ in range(self._workers.capacity - len(running)):
                if share := list(itertools.islice(units, self._length)):
                    running.append((share, self._submit(share)))
            if not running:
                return
            yield from self._collected(*running.popleft())

    def _submit(self, share: list[Any]) -> Any:
        limit = self._work.problem.options.time_limit
        deadline = limit and limit * len(share) * self._work.points_in_a_unit + GRACE
        arguments = {"units": share, "kept": self._kept}
        return self._workers.submit(Task(f"{__name__}:solve_units", self._files, arguments, deadline))

    def _collected(self, share: list[Any], future: Any) -> Iterator[Any]:
        """After a crash the units are tried one by one, so that it costs only the one that causes it."""
        output = awaited(self._workers, future)
        if "refusal" in output.row:
            raise output.row["refusal"]
        if not output.failed:
            fitting = min(
                len(share) * _TASK_SECONDS / output.row["seconds"], _MOST_IN_A_TASK / self._work.points_in_a_unit
            )
            self._length = max(int(min(fitting, 4 * len(share))), 1)
            yield from output.row["points"]
        elif len(share) == 1:
            yield from itertools.starmap(
                self._kept, self._work.failed(share[0], output.row["status"], output.row["cause"])
            )
        else:
            for unit in share:
                yield from self._collected([unit], self._submit([unit]))


@lru_cache(maxsize=1)
def _unpacked(packed: bytes) -> Work:
    """A worker keeps its work, and with that the compiled model."""
    return pickle.loads(packed)


def solve_units(files: Mapping[str, File], units: Iterable[Any], kept: Callable[..., Any]) -> Output:
    """Runs on a worker."""
    work, start = _unpacked(files["work"].data), time.perf_counter()
    try:
        points = [kept(*point) for unit in units for point in work.solve(unit)]
    except SteadyStateError as error:  # It ends the scan, as it does without workers.
        return Output({"refusal": error})
    return Output({"points": points, "seconds": time.perf_counter() - start})
