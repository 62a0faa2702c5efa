"""Running many jobs on workers, a few at a time, and picking up where an earlier run stopped."""

import hashlib
import json
import os
import queue
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from steadystate.errors import InputError, some
from steadystate.execution.discovery import Found
from steadystate.execution.journal import Journal
from steadystate.execution.tasks import Output, Task, failure
from steadystate.execution.workers import LocalWorkers, Workers, cores
from steadystate.readers.examples import PREFIX, read_model_file
from steadystate.readers.files import File
from steadystate.storage.atomic import prepare_folder
from steadystate.version import __version__

Row: TypeAlias = dict[str, Any]
Progress: TypeAlias = Callable[[Row, int], None]  # A finished row, and the number of rows there will be.

_GRACE = 3.0  # A solve stops itself at the time limit. Its worker is killed if that takes this much longer.


class Job(NamedTuple):
    key: str  # The name of its main output file.
    model: Found
    function: str
    arguments: Mapping[str, Any]
    time_limit: float | None
    labels: Row  # The columns that are known before it runs.


@dataclass(frozen=True)
class Runner:
    folder: Path
    tables: Mapping[str, File]  # For models without side files of their own.
    workers: int | None = None
    scheduler: str | None = None
    force: bool = False
    progress: Progress | None = None

    def run(self, jobs: Sequence[Job]) -> list[Row]:
        """A row for each job, in their order. Files are read only when their job is next."""
        if self.workers is not None and self.workers < 1:
            raise InputError("-j must be at least 1.")
        prepare_folder(self.folder)
        return _Run(self, jobs).finish()


class _Run:
    def __init__(self, runner: Runner, jobs: Sequence[Job]) -> None:
        self._runner, self._jobs = runner, jobs
        self._journal = Journal(runner.folder)
        self._rows: dict[int, Row] = {}
        self._workers: Workers | None = None
        self._running: dict[Any, tuple[int, str]] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def finish(self) -> list[Row]:
        try:
            # The largest first, so that no worker is left with a long one at the end.
            for k in sorted(range(len(self._jobs)), key=lambda k: -_size(self._jobs[k].model.path)):
                self._start(k)
                while self._workers and len(self._running) >= self._workers.capacity:
                    self._collect()
            while self._running:
                self._collect()
        finally:
            if self._workers:
                self._workers.close()
        return [self._rows[k] for k in range(len(self._jobs))]

    def _start(self, k: int) -> None:
        job, runner = self._jobs[k], self._runner
        try:
            files = {**runner.tables, **_read(job.model)}
        except InputError as error:
            self._journal.discard(job.key)
            self._record(k, "", failure("error", str(error)))
            return
        inputs = {role: [file.name, hashlib.sha256(file.data).hexdigest()] for role, file in files.items()}
        described = json.dumps([__version__, job.function, job.arguments, inputs], sort_keys=True, default=repr)
        fingerprint = hashlib.sha256(described.encode()).hexdigest()
        if not runner.force and (row := self._journal.reusable(job.key, fingerprint)):
            self._report(k, row | {"reused": True})
            return
        if self._workers is None:
            self._workers = self._connect()
        self._journal.discard(job.key)
        future = self._workers.submit(
            Task(job.function, files, job.arguments, job.time_limit and job.time_limit + _GRACE)
        )
        self._running[future] = k, fingerprint
        future.add_done_callback(self._finished.put)

    def _connect(self) -> Workers:
        if self._runner.scheduler:
            from steadystate.execution.cluster import ClusterWorkers

            return ClusterWorkers(self._runner.scheduler)
        return LocalWorkers(min(self._runner.workers or cores(), len(self._jobs) - len(self._rows)))

    def _collect(self) -> None:
        assert self._workers is not None
        future = self._finished.get()
        self._record(*self._running.pop(future), self._workers.output(future))

    def _record(self, k: int, fingerprint: str, output: Output) -> None:
        job = self._jobs[k]
        source = job.labels.get("method", "") + os.path.abspath(job.model.path)
        if output.files:
            self._journal.store(job.key, source, fingerprint, output)
        else:
            self._journal.discard_source(source)
        self._report(k, output.row | {"reused": False})

    def _report(self, k: int, row: Row) -> None:
        self._rows[k] = self._jobs[k].labels | row
        if self._runner.progress:
            self._runner.progress(self._rows[k], len(self._jobs))


def _size(path: str) -> int:
    return os.path.getsize(path) if os.path.isfile(path) else 0


def _read(model: Found) -> dict[str, File]:
    files = {}
    for role, paths in {"model": [model.path], **model.side_files}.items():
        if len(paths) > 1:
            raise InputError(f"Several side files could be meant: {some(paths)}. Keep one.")
        for path in paths:
            if not path.startswith(PREFIX) and os.path.exists(path) and not os.path.isfile(path):
                raise InputError(f"{path} is not a regular file.")  # Reading a pipe could block the whole run.
            files[role] = read_model_file(path)
    return files


def shared_tables(
    rate_constants: str | os.PathLike[str] | None, initial: str | os.PathLike[str] | None
) -> dict[str, File]:
    given = {"rate_constants": rate_constants, "initial": initial}
    return {role: read_model_file(path) for role, path in given.items() if path is not None}
