"""What a worker does with one model of a batch."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from steadystate import api
from steadystate.batches.misfits import WITHOUT_EDITS, refusal, tables_of
from steadystate.errors import InputError
from steadystate.execution.tasks import Output
from steadystate.options import Options
from steadystate.readers.files import File
from steadystate.records import replaced
from steadystate.results.steady import Result
from steadystate.solving.preparation import reduced
from steadystate.solving.solve import run
from steadystate.solving.task import task_for
from steadystate.writers.tables.result import QUANTILES, result_data
from steadystate.writers.text import delimited


def solve_model(
    files: Mapping[str, File], name: str, format: str, seeds: Sequence[int] | None, options: Mapping[str, Any]
) -> Output:
    start, settings = time.perf_counter(), Options(**options)
    loaded, structure = api.load(files["model"]), None

    def solve(seed: int) -> Result:
        nonlocal structure  # Every seed has the same reactions, whose elimination takes longest.
        with task_for(api.problem(replaced(model), replace(settings, seed=seed), *tables_of(files))) as task:
            task.compiled.structure = structure
            result, structure = run(task).result, task.compiled.structure
        return result

    try:
        model = reduced(loaded, settings)
        result = solve(seeds[0] if seeds else settings.seed)
    except InputError as error:
        return refusal(error, loaded, files, settings, replace(settings, **WITHOUT_EDITS, paper=False, strategy="auto"))
    drawn = model.lawless and model.ln_constants is None  # An exported model has the label, but constants of its own.
    if seeds and drawn and result.kinetics == "placeholder":
        ensemble = _Ensemble()
        for k, seed in enumerate(seeds):
            ensemble.add(seed, solve(seed) if k else result)
        row, written = ensemble.row(), ensemble.files(name, format)
    else:
        row, written = (
            summary_row(result),
            {f"{name}.{format}": result_data(result, format)} if result.converged else {},
        )
    row |= {"seconds": round(time.perf_counter() - start, 4), "result": f"{name}.{format}" if written else None}
    encoded = {
        file: content.encode(errors="backslashreplace") if isinstance(content, str) else content
        for file, content in written.items()
    }
    includes = model.source.includes
    return Output(row, encoded, reusable=row["status"] == "converged" and not includes, inputs=includes)


def summary_row(result: Result) -> dict[str, Any]:
    return {
        "status": result.status,
        "cause": None if result.converged else result.message,
        "species": len(result.species),
        "reactions": len(result.reactions),
        "rank": result.rank,
        "imbalance": result.imbalance,
        "drift": result.drift,
        "stable": result.stable,
        "iterations": result.solver.iterations,
        "kinetics": result.kinetics,
        "warnings": " ".join(result.warnings),
        "warning_list": list(result.warnings),
    }


class _Ensemble:
    """Keeps the first steady state whole, and only the concentrations of the others."""

    def __init__(self) -> None:
        self._first: Result | None = None
        self._rows: dict[int, dict[str, Any]] = {}
        self._logarithms: dict[int, Any] = {}

    def add(self, seed: int, result: Result) -> None:
        self._rows[seed] = summary_row(result)
        if result.converged:
            self._first = self._first or result
            self._logarithms[seed] = np.array(
                [-math.inf if s.ln_concentration is None else s.ln_concentration for s in result.species]
            )

    def row(self) -> dict[str, Any]:
        rows = list(self._rows.values())
        failed = [(seed, row) for seed, row in self._rows.items() if row["status"] != "converged"]
        stabilities = {row["stable"] for row in rows}
        return {
            **rows[0],
            **(
                {"status": failed[0][1]["status"], "cause": f"Seed {failed[0][0]}: {failed[0][1]['cause']}"}
                if failed
                else {}
            ),
            **{measure: max(row[measure] for row in rows) for measure in ("imbalance", "drift")},
            "stable": stabilities.pop() if len(stabilities) == 1 else None,
            "iterations": sum(row["iterations"] for row in rows),
            "seeds": len(rows),
            "seeds_solved": len(self._logarithms),
        }

    def files(self, name: str, format: str) -> dict[str, str | bytes]:
        if self._first is None:
            return {}
        species = [item.id for item in self._first.species]
        levels = np.quantile(np.exp(list(self._logarithms.values())), list(QUANTILES.values()), axis=0)
        quantiles = {item: dict(zip(QUANTILES, column)) for item, column in zip(species, levels.T.tolist())}
        columns = [f"ln:{item}" for item in species]
        members = (
            row
            | {"seed": seed}
            | (dict(zip(columns, self._logarithms[seed].tolist())) if seed in self._logarithms else {})
            for seed, row in self._rows.items()
        )
        table = delimited(["seed", "status", "kinetics", "imbalance", "iterations", *columns], members)
        return {f"{name}.{format}": result_data(self._first, format, quantiles), f"{name}.seeds.csv": table}
