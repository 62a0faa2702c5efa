"""Running many jobs on workers, a few at a time, and picking up where an earlier run stopped."""

import hashlib
import json
import os
import queue
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from steadystate.errors import InputError, some
from steadystate.execution.discovery import Found
from steadystate.execution.mapping import connect, next_finished
from steadystate.execution.tasks import SHARED, TABLES, Output, Task, failure
from steadystate.execution.workers import GRACE, Workers
from steadystate.readers.examples import PREFIX, read_model_file
from steadystate.readers.files import File
from steadystate.storage.folder import Folder
from steadystate.storage.guard import Input
from steadystate.version import __version__

Row: TypeAlias = dict[str, Any]
Progress: TypeAlias = Callable[[Row, int], None]  # A finished row, and the number of rows there will be.


class Job(NamedTuple):
    key: str  # The name of its main output file.
    model: Found
    function: str
    arguments: Mapping[str, Any]
    time_limit: float | None
    labels: Row  # The columns that are known before it runs.


class _Done(NamedTuple):
    k: int
    output: Output
    fingerprint: str | None = None  # None if its files could not be read.
    reused: bool = False


@dataclass(frozen=True)
class Runner:
    folder: Folder  # In which the files of all jobs have been claimed.
    tables: Mapping[str, File]  # For models without side files of their own.
    workers: int | None = None
    scheduler: str | None = None
    force: bool = False
    progress: Progress | None = None
    before_changes: Callable[[], None] = lambda: None  # Called once: before a result is outdated, or at the end.

    def run(self, jobs: Sequence[Job]) -> list[Row]:
        """A row for each job, in their order. Files are read only when their job is next.

        Nothing is written or removed until some model has taken the options. If none does, that is an error.
        """
        if self.workers is not None and self.workers < 1:
            raise InputError("-j must be at least 1.")
        return _Run(self, jobs).finish()


class _Run:
    def __init__(self, runner: Runner, jobs: Sequence[Job]) -> None:
        self._runner, self._jobs = runner, jobs
        self._rows: dict[int, Row] = {}
        self._workers: Workers | None = None
        self._running: dict[Any, tuple[int, str]] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._held: list[_Done] | None = []  # None once the options are known to fit.
        self._is_announced = False
        # Only a model without side files in their place shows that the shared tables fit.
        with_all_tables = {k for k, job in enumerate(jobs) if len(self._shared_tables(job)) == len(runner.tables)}
        self._witnesses = with_all_tables or set(range(len(jobs)))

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
        self._refuse_misfits()
        self._release()
        self._announce_changes()
        return [self._rows[k] for k in range(len(self._jobs))]

    def _shared_tables(self, job: Job) -> dict[str, File]:
        return {SHARED + role: file for role, file in self._runner.tables.items() if not job.model.side_files.get(role)}

    def _start(self, k: int) -> None:
        job, runner = self._jobs[k], self._runner
        try:
            files = {**self._shared_tables(job), **_read(job.model)}
        except InputError as error:
            self._arrive(_Done(k, failure("error", str(error))))
            return
        inputs = {role: [file.name, hashlib.sha256(file.data).hexdigest()] for role, file in files.items()}
        described = json.dumps([__version__, job.function, job.arguments, inputs], sort_keys=True, default=repr)
        fingerprint = hashlib.sha256(described.encode()).hexdigest()
        if not runner.force and (row := runner.folder.reusable(job.key, fingerprint)):
            self._arrive(_Done(k, Output(row), fingerprint, reused=True))
            return
        if self._workers is None:
            self._workers = connect(self._runner.workers, self._runner.scheduler, len(self._jobs) - len(self._rows))
        future = self._workers.submit(
            Task(job.function, files, job.arguments, job.time_limit and job.time_limit + GRACE)
        )
        self._running[future] = k, fingerprint
        future.add_done_callback(self._finished.put)

    def _collect(self) -> None:
        assert self._workers is not None
        future = next_finished(self._workers, self._finished)
        k, fingerprint = self._running.pop(future)
        self._arrive(_Done(k, self._workers.output(future), fingerprint))

    def _arrive(self, done: _Done) -> None:
        self._runner.folder.guard.protect(*map(Input, done.output.inputs))
        if self._held is None:
            self._record(done)
            return
        self._held.append(done)
        if not done.output.failed and done.k in self._witnesses:
            self._release()

    def _refuse_misfits(self) -> None:
        held = sorted(self._held or (), key=lambda done: done.k)
        misfits = [done for done in held if done.output.misfit]
        if not all(done.output.failed for done in held):  # The options fit a model that has side files.
            misfits = [done for done in misfits if done.output.misfit == TABLES and done.k in self._witnesses]
        if misfits:
            model, output = self._jobs[misfits[0].k].model, misfits[0].output
            raise InputError(
                f"The {output.misfit} fit no model, so nothing was changed. For {model.name}: {output.row['cause']}"
            )

    def _release(self) -> None:
        if self._held is not None:
            held, self._held = self._held, None
            for done in held:
                self._record(done)

    def _announce_changes(self) -> None:
        if not self._is_announced:
            self._is_announced = True
            self._runner.before_changes()

    def _update_folder(self, done: _Done) -> list[str]:
        """Store a job's files, or deal with those of an earlier run if it failed. Return the names of those removed."""
        job, output, folder = self._jobs[done.k], done.output, self._runner.folder
        source = job.labels.get("method", "") + os.path.abspath(job.model.path)
        up_to_date = bool(done.fingerprint and folder.reusable(job.key, done.fingerprint))
        if output.files:
            if not up_to_date:
                self._announce_changes()
            fingerprint = done.fingerprint if output.reusable else None
            return folder.store(job.key, output.files, source, fingerprint, output.row)
        # A mistyped path has the name of a model, and must not cost that model's result.
        key = job.key if done.fingerprint else None
        earlier = folder.results_of(source, key)
        if output.is_fault or up_to_date or not earlier:
            folder.tell_kept(earlier, up_to_date=up_to_date)
            return []
        self._announce_changes()
        return folder.discard(earlier)

    def _record(self, done: _Done) -> None:
        job, output = self._jobs[done.k], done.output
        removed = [] if done.reused else self._update_folder(done)
        self._rows[done.k] = job.labels | output.row | {"reused": done.reused, "removed": ", ".join(removed) or None}
        if self._runner.progress:
            self._runner.progress(self._rows[done.k], len(self._jobs))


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
