"""`write`: any result to a file, in the format that its suffix names."""

import os
from collections.abc import Callable
from functools import partial
from typing import Any

from steadystate.arguments import checked
from steadystate.errors import InputError, OutputError
from steadystate.results.control import Control, ControlScan
from steadystate.results.experiments import Sample, Screen
from steadystate.results.inspection import Inspection
from steadystate.results.parameterization import Ensemble, Parameterization
from steadystate.results.phase import PhaseDiagram
from steadystate.results.scan import Scan
from steadystate.results.states import Diagram, States
from steadystate.results.steady import Result
from steadystate.storage.guard import Guard, Input
from steadystate.storage.suffixes import Kind
from steadystate.writers import render
from steadystate.writers.inputs import recorded_inputs, source_inputs
from steadystate.writers.kinds import CONTROL, ESCHER, MATRICES, PLOT, RESULT, ROWS, STUDY
from steadystate.writers.tables.escher import render_escher
from steadystate.writers.tables.rate_constants import rate_constant_rows
from steadystate.writers.tables.result import inspection_record
from steadystate.writers.tables.workbook import tabular
from steadystate.writers.text import strict_json


@checked
def write(
    result: Result
    | Scan
    | Diagram
    | PhaseDiagram
    | States
    | Control
    | Inspection
    | Parameterization
    | Ensemble
    | Screen
    | Sample
    | ControlScan,
    path: str | os.PathLike[str],
    *,
    escher: str | None = None,
) -> None:
    """Write a result atomically, in the form that the suffix names, and never over one of its inputs.

    A `Result` takes .csv, .tsv, .xlsx, .json, .html or .xml. A `Scan`, a `Diagram`, `States` and a `Control` take
    the first five, .png, .svg or .pdf, and the last also .npz or .mat. An `Inspection` takes .json, .npz, .mat, or a
    table for its template of rate constants. A `Screen`, a `Sample` and a `ControlScan` take what a `Scan` does.
    Any of them may be followed by .gz, .bz2 or .zip.
    Only JSON and the report carry the verdict, so the other forms refuse a result that has found nothing.
    `escher` is "fluxes" or "concentrations", which a `Result` then writes as Escher's .json or .csv.
    """
    formats, content, inputs = _way_to_write(result)
    if escher is not None:
        if content is not _result_content or escher not in ("fluxes", "concentrations"):
            raise InputError('escher must be "fluxes" or "concentrations", and takes the result of solve.')
        formats, content = ESCHER.formats, partial(_escher_content, escher)
    guard = Guard()
    guard.protect(*inputs)
    target = guard.claim(path, Kind(formats))
    target.write(content(result, target.format, target.path))


def _way_to_write(result: object) -> tuple[tuple[str, ...], Callable[[Any, str, str], str | bytes], list[Input]]:
    drawn = (*STUDY.formats, *PLOT.formats)
    if isinstance(result, Result):
        return RESULT.formats, _result_content, _inputs(result)
    if isinstance(result, Scan):
        return drawn, _scan_content, _inputs(result.points[0].result)
    if isinstance(result, Diagram):
        return drawn, _diagram_content, _inputs(result.solved)
    if isinstance(result, PhaseDiagram):
        return drawn, _phase_content, _inputs(result.solved)
    if isinstance(result, States):
        return drawn, _states_content, _inputs(result.solved)
    if isinstance(result, Control):
        return (*CONTROL.formats, *PLOT.formats), _control_content, _inputs(result.state)
    if isinstance(result, ControlScan):
        inputs = [*_inputs(result.points[0].control.state), *recorded_inputs(result.provenance)]
        return drawn, lambda scan, format, _: render.render_control_scan(scan, format), inputs
    if isinstance(result, Screen | Sample):
        return drawn, _experiment_content, [*source_inputs(result.source), *recorded_inputs(result.provenance)]
    if isinstance(result, Inspection):
        return ("json", *MATRICES.formats, *ROWS.formats), _inspection_content, recorded_inputs(result.provenance)
    if isinstance(result, Parameterization | Ensemble):
        formats = RESULT.formats if isinstance(result, Parameterization) else STUDY.formats
        return formats, _cell_content, [*source_inputs(result.source), *recorded_inputs(result.provenance)]
    raise InputError(f"Cannot write a {type(result).__name__}: give the result of solve, scan or another command.")


def _inputs(result: Result) -> list[Input]:
    return [*source_inputs(result.model.source), *recorded_inputs(result.provenance)]


def _refuse_unless(found: object, result: Any, format: str, path: str) -> None:
    if not found and format not in ("json", "html"):
        raise OutputError(f"{path} was not written. {result.message}")


def _result_content(result: Any, format: str, path: str) -> str | bytes:
    _refuse_unless(result.converged, result, format, path)
    return render.render_result(result, format)


def _escher_content(content: str, result: Any, format: str, path: str) -> str | bytes:
    _refuse_unless(result.converged, result, "csv", path)
    return render_escher(result, content, format)


def _cell_content(result: Any, format: str, path: str) -> str | bytes:
    if isinstance(result, Ensemble):
        return render.render_ensemble(result, format)
    return render.render_parameterization(result, format)


def _scan_content(result: Any, format: str, path: str) -> str | bytes:
    return render.render_scan(result.as_rows(), format)


def _diagram_content(result: Any, format: str, path: str) -> str | bytes:
    _refuse_unless(result.branches, result, format, path)
    return render.render_diagram(result, format)


def _phase_content(result: Any, format: str, path: str) -> str | bytes:
    _refuse_unless(result.curves or format in PLOT.formats, result, format, path)
    return render.render_phase_diagram(result, format)


def _states_content(result: Any, format: str, path: str) -> str | bytes:
    _refuse_unless(result.states, result, format, path)
    return render.render_states(result, format)


def _control_content(result: Any, format: str, path: str) -> str | bytes:
    _refuse_unless(result.defined, result, format, path)
    return render.render_control(result, format)


def _experiment_content(result: Any, format: str, path: str) -> str | bytes:
    return render.render_screen(result, format) if isinstance(result, Screen) else render.render_sample(result, format)


def _inspection_content(result: Any, format: str, path: str) -> str | bytes:
    from steadystate.writers.tables.matrices import render_matrices

    if format in ROWS.formats:
        return tabular(*rate_constant_rows(result), format)
    if format in MATRICES.formats:
        return render_matrices(result.matrices, f".{format}")
    return strict_json(inspection_record(result))
