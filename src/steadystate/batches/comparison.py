"""The paper's experiment on any set of models: five engines under the published protocol, beside the default path."""

import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from steadystate.errors import InputError
from steadystate.execution.discovery import discover
from steadystate.execution.runner import Job, Progress, Row, Runner, shared_tables
from steadystate.options import Options
from steadystate.storage.atomic import prepare_folder, remove, write_file
from steadystate.writers.text import delimited

METHODS = ("lm-yf", "lm-fy", "levmar", "lmls", "lmtr", "default")
ETAS = (0.6, 0.8, 1.0, 1.2, 1.4)
TABLE = "comparison.csv"
COLUMNS = (
    "model", "method", "eta", "iterations", "evaluations", "mixed", "seconds", "norm_h", "stop", "finished",
    "imbalance", "drift", "status", "species", "reactions", "kinetics", "cause",
)  # fmt: skip

_TUNED = ("lmls", "lmtr")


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
    work = []
    for model in discover(paths, folder, ".json"):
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
    prepare_folder(folder)
    for outdated in folder / TABLE, folder / "profiles.png", folder / "eta.png":
        remove(outdated)
    rows = Runner(folder / "runs", shared_tables(rate_constants, initial), jobs, scheduler, force, progress).run(work)
    _plot(rows, folder, settings.eta, eta_sweep)
    write_file(folder / TABLE, delimited(COLUMNS, rows))
    return rows


def _plot(rows: list[Row], folder: Path, eta: float, eta_sweep: bool) -> None:
    from steadystate.writers import profiles

    attempted = {row["model"] for row in rows if row["method"] != "default" and "stop" in row}
    usable = [row for row in rows if row["model"] in attempted] or rows  # The protocol needs mass action.
    main = [row for row in usable if row["eta"] == eta]
    write_file(folder / "profiles.png", profiles.plot_profiles(main))
    if eta_sweep and (tuned := [row for row in usable if row["method"] in _TUNED]):
        write_file(folder / "eta.png", profiles.plot_eta(tuned))
    prepare_folder(folder / "curves")
    for model in dict.fromkeys(row["model"] for row in rows):
        remove(folder / "curves" / f"{model}.png")
        if runs := [row for row in main if row["model"] == model and row["method"] != "default" and "stop" in row]:
            curves = {row["method"]: json.loads((folder / "runs" / row["file"]).read_bytes())["psi"] for row in runs}
            write_file(folder / "curves" / f"{model}.png", profiles.plot_curves(runs, curves))
