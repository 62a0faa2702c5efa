"""What a worker does with one method on one model."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from steadystate import api
from steadystate.batches.batch_task import summary_row
from steadystate.batches.misfits import WITHOUT_EDITS, refusal, tables_of
from steadystate.errors import InputError
from steadystate.execution.tasks import Output
from steadystate.options import Options
from steadystate.readers.files import File
from steadystate.writers.tables.result import FORMAT_VERSION
from steadystate.writers.text import strict_json

_CURVE_POINTS = 2000


def run_method(files: Mapping[str, File], file: str, options: Mapping[str, Any]) -> Output:
    model, settings = api.load(files["model"]), Options(**options)
    rate_constants, initial = tables_of(files)
    try:
        result = api.solve(model, rate_constants=rate_constants, initial=initial, **options)
    except InputError as error:
        return refusal(error, model, files, settings, replace(settings, **WITHOUT_EDITS))
    solver, history = result.solver, result.history
    stop = solver.stop or ("verified" if result.converged else result.status)
    row = summary_row(result) | {
        "evaluations": solver.evaluations,
        "mixed": solver.evaluations + 3 * solver.iterations,
        "seconds": round(solver.seconds, 4),
        "norm_h": history[-1].norm_h if history else None,
        "stop": stop,
        "finished": stop in ("residual", "gradient", "verified"),
    }
    kept = np.unique(np.geomspace(1, len(history), _CURVE_POINTS).round().astype(int)) - 1 if history else []
    psi = [[history[k].iteration, history[k].norm_h * history[k].norm_h / 2] for k in kept]
    record = strict_json({"format_version": FORMAT_VERSION, **row, "provenance": result.provenance, "psi": psi})
    return Output(row, {file: record.encode()}, reusable=not model.source.includes, inputs=model.source.includes)
