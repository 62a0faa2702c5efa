"""The paper's experiment on any set of models: five engines under the published protocol, beside the default path."""

import json
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from steadystate.arguments import checked
from steadystate.batches.folders import adopt_table, guard_for, log
from steadystate.errors import InputError
from steadystate.execution.discovery import discover
from steadystate.execution.runner import Job, Progress, Row, Runner, shared_tables
from steadystate.options import Options
from steadystate.storage.folder import Folder, opened, refuse_foreign
from steadystate.storage.suffixes import unpacked
from steadystate.writers.text import delimited

METHODS = ("lm-yf", "lm-fy", "levmar", "lmls", "lmtr", "default")
ETAS = (0.6, 0.8, 1.0, 1.2, 1.4)
TABLE = "comparison.csv"
COLUMNS = (
    "model", "method", "eta", "iterations", "evaluations", "mixed", "seconds", "norm_h", "stop", "finished",
    "imbalance", "drift", "status", "species", "reactions", "kinetics", "cause",
)  # fmt: skip

_TUNED = ("lmls", "lmtr")
_PROFILES, _ETA = "profiles.png", "eta.png"


@checked
def compare(
    paths: Iterable[str | os.PathLike[str]],
    output: str | os.PathLike[str],
    *,
    methods: Sequence[str] = METHODS,
    eta_sweep: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    rate_constants: str | os.PathLike[str] | None = None,
    initial: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    notify: Callable[[str], None] = log,
    **options: Any,
) -> list[Row]:
    """Write the table, the profiles and the curves to `output`, and return the table's rows.

    As with `batch`, call this under `if __name__ == "__main__":`.
    """
    settings, folder = Options(**options), Path(output)
    if not methods or not set(methods) <= set(METHODS):
        raise InputError(f"--methods must be chosen from {', '.join(METHODS)}.")
    runs = [(method, settings.eta) for method in dict.fromkeys(methods)]
    runs += [
        (method, eta) for method in _TUNED for eta in ETAS if eta_sweep and method in methods and eta != settings.eta
    ]
    tables, models, work = shared_tables(rate_constants, initial), discover(paths, folder, ".json", notify), []
    for model in models:
        for method, eta in runs:
            key = f"{model.name}.{method}.{eta:g}.json"
            chosen = (
                replace(settings, eta=eta)
                if method == "default"
                else replace(settings, eta=eta, method=method, paper=True)
            )
            labels = {"model": model.name, "method": method, "eta": eta, "finished": False, "file": key}
            arguments = {"file": key, "options": chosen.as_dict()}
            work.append(
                Job(
                    key, model, "steadystate.batches.comparison_task:run_method", arguments, settings.time_limit, labels
                )
            )
    guard, pictures = guard_for(models, rate_constants, initial), [f"{model.name}.png" for model in models]
    with (
        opened(folder, guard, force, notify) as top,
        opened(folder / "runs", guard, force, notify) as records,
        opened(folder / "curves", guard, force, notify) as curves,
    ):
        if records.has_journal and not top.has_journal:
            _adopt_released(top, curves, records)
        foreign = top.claim([TABLE, _PROFILES, *([_ETA] if eta_sweep else [])])
        foreign += records.claim(job.key for job in work) + curves.claim(pictures)
        if not force:
            refuse_foreign(foreign)

        def withdraw() -> None:
            curves.withdraw(pictures)
            top.withdraw([TABLE, _PROFILES, _ETA])

        rows = Runner(records, tables, jobs, scheduler, force, progress, withdraw).run(work)
        _plot_profiles(rows, top, settings.eta, eta_sweep)
        _plot_curves([row for row in rows if row["eta"] == settings.eta], curves, records)
        top.store(TABLE, {TABLE: delimited(COLUMNS, rows).encode()})
    return rows


def _adopt_released(top: Folder, curves: Folder, records: Folder) -> None:
    """The first release kept a journal of the runs only. Its pictures are known by their names and their maker."""
    adopt_table(top, TABLE, COLUMNS)
    recorded = [path.name for path in records.path.glob("*.json")]
    pictures = [(top, _PROFILES), (top, _ETA)] + [
        (curves, path.name)
        for path in curves.path.glob("*.png")
        if any(name.startswith(f"{path.stem}.") for name in recorded)
    ]
    for folder, name in pictures:
        if b"Software\0Matplotlib" in unpacked(folder.path / name, 128):
            folder.adopt(name)


def _plot_profiles(rows: list[Row], top: Folder, eta: float, eta_sweep: bool) -> None:
    from steadystate.writers.plots import comparison as plots

    attempted = {row["model"] for row in rows if row["method"] != "default" and "stop" in row}
    usable = [row for row in rows if row["model"] in attempted] or rows  # The protocol needs mass action.
    top.store(_PROFILES, {_PROFILES: plots.plot_profiles([row for row in usable if row["eta"] == eta])})
    if eta_sweep and (tuned := [row for row in usable if row["method"] in _TUNED]):
        top.store(_ETA, {_ETA: plots.plot_eta(tuned)})


def _plot_curves(rows: list[Row], curves: Folder, records: Folder) -> None:
    from steadystate.writers.plots import comparison as plots

    for model in dict.fromkeys(row["model"] for row in rows):
        if runs := [row for row in rows if row["model"] == model and row["method"] != "default" and "stop" in row]:
            psi = {row["method"]: json.loads((records.path / row["file"]).read_bytes())["psi"] for row in runs}
            curves.store(f"{model}.png", {f"{model}.png": plots.plot_curves(runs, psi)})
