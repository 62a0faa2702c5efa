"""Solving every model under some paths into one folder."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from steadystate.errors import InputError
from steadystate.execution.discovery import discover
from steadystate.execution.runner import Job, Progress, Row, Runner, shared_tables
from steadystate.options import Options
from steadystate.storage.atomic import prepare_folder, remove, write_file
from steadystate.writers.formats import FORMATS
from steadystate.writers.text import delimited

SUMMARY = "summary.csv"
COLUMNS = (
    "model", "status", "cause", "species", "reactions", "rank", "imbalance", "drift", "stable", "iterations", "seconds",
    "kinetics", "rate_constants", "initial", "seeds", "seeds_solved", "warnings", "path", "result", "reused",
)  # fmt: skip


def batch(
    paths: Iterable[str | os.PathLike[str]],
    output: str | os.PathLike[str],
    *,
    format: str = "csv",
    seeds: Iterable[int] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    rate_constants: str | os.PathLike[str] | None = None,
    initial: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> list[Row]:
    """Write `output/NAME.FORMAT` for each solved model and `output/summary.csv`, and return the summary's rows.

    Workers are new processes that import the calling script, so call this under `if __name__ == "__main__":`.
    """
    settings, folder = Options(**options), Path(output)
    ensemble = None if seeds is None else list(seeds)
    if format not in FORMATS:
        raise InputError(f"--format must be one of {', '.join(FORMATS)}, not {format!r}.")
    if ensemble is not None and (not ensemble or min(ensemble) < 0):
        raise InputError("--seeds needs at least one seed, and none that is negative.")
    tables = shared_tables(rate_constants, initial)
    work = [
        Job(
            key=f"{model.name}.{format}",
            model=model,
            function="steadystate.batches.batch_task:solve_model",
            arguments={"name": model.name, "format": format, "seeds": ensemble, "options": settings.as_dict()},
            time_limit=settings.time_limit and settings.time_limit * len(ensemble or [0]),
            labels={"model": model.name, "path": model.path}
            | {role: file.name for role, file in tables.items()}
            | {role: files[0] for role, files in model.side_files.items() if files},
        )
        for model in discover(paths, folder, f".{format}")
    ]
    prepare_folder(folder)
    remove(folder / SUMMARY)  # A folder without a summary is one whose run did not finish.
    rows = Runner(folder, tables, jobs, scheduler, force, progress).run(work)
    write_file(folder / SUMMARY, delimited(COLUMNS, rows))
    return rows
