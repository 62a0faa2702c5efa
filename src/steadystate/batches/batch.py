"""Solving every model under some paths into one folder."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from steadystate.arguments import checked
from steadystate.batches.folders import adopt_table, guard_for, log
from steadystate.errors import InputError
from steadystate.execution.discovery import discover
from steadystate.execution.runner import Job, Progress, Row, Runner, shared_tables
from steadystate.options import Options
from steadystate.storage.folder import opened, refuse_foreign
from steadystate.storage.guard import Target
from steadystate.storage.suffixes import unpacked
from steadystate.writers.kinds import FORMATS, PAGE
from steadystate.writers.text import delimited

SUMMARY = "summary.csv"
COLUMNS = (
    "model", "status", "cause", "species", "reactions", "rank", "imbalance", "drift", "stable", "iterations", "seconds",
    "kinetics", "rate_constants", "initial", "seeds", "seeds_solved", "warnings", "path", "result", "reused",
    "removed",
)  # fmt: skip

_RELEASED_COLUMNS = COLUMNS[: COLUMNS.index("reused") + 1]
_OVERVIEW_TITLE = "<title>Batch overview · steadystate</title>".encode()


@checked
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
    report: str | os.PathLike[str] | None = None,
    notify: Callable[[str], None] = log,
    **options: Any,
) -> list[Row]:
    """Write `output/NAME.FORMAT` for each solved model and `output/summary.csv`, and return the summary's rows.

    `report` is a file for an overview page. `notify` gets a line for whatever is skipped or removed.
    Workers are new processes that import the calling script, so call this under `if __name__ == "__main__":`.
    """
    settings = Options(**options)
    ensemble = None if seeds is None else list(seeds)
    if format not in FORMATS:
        raise InputError(f"--format must be one of {', '.join(FORMATS)}, not {format!r}.")
    if ensemble is not None and (not ensemble or min(ensemble) < 0):
        raise InputError("--seeds needs at least one seed, and none that is negative.")
    tables = shared_tables(rate_constants, initial)
    models = discover(paths, Path(output), f".{format}", notify)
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
        for model in models
    ]
    names = [SUMMARY, *(job.key for job in work), *(f"{model.name}.seeds.csv" for model in models if ensemble)]
    with opened(Path(output), guard_for(models, rate_constants, initial), force, notify) as folder:
        if folder.has_journal:
            adopt_table(folder, SUMMARY, _RELEASED_COLUMNS)
        foreign = folder.claim(names)
        page = folder.guard.claim(report, PAGE) if report else None
        if not force:
            refuse_foreign([*foreign, *([Path(page.path)] if page and _is_foreign(page) else [])])
        # A run that does not finish leaves no summary, unless the earlier one is still true of every result.
        rows = Runner(folder, tables, jobs, scheduler, force, progress, lambda: folder.withdraw([SUMMARY])).run(work)
        folder.store(SUMMARY, {SUMMARY: delimited(COLUMNS, rows).encode()})
        if page:
            from steadystate.writers.reports.batch import overview_page

            given = {"format": format, "seeds": ensemble} | {role: file.name for role, file in tables.items()}
            page.write(overview_page(rows, given | settings.as_dict()))
    return rows


def _is_foreign(page: Target) -> bool:
    """The page may lie outside the folder and its journal, so an earlier one is known by its title."""
    return page.is_file and os.path.isfile(page.path) and _OVERVIEW_TITLE not in unpacked(page.path, 2048)
