"""The kinds of output, the inputs that they must not replace, and `write`."""

import os
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from steadystate.arguments import checked
from steadystate.errors import InputError, OutputError
from steadystate.storage.guard import Guard, Input
from steadystate.storage.suffixes import Kind, unpacked
from steadystate.writers.formats import COLUMNS, FORMATS, PICTURES, QUANTILES, inspection_record, render
from steadystate.writers.text import strict_json
from steadystate.writers.workbook import header_of, tabular

if TYPE_CHECKING:
    from steadystate.network.model import Source
    from steadystate.results.control import Control
    from steadystate.results.inspection import Inspection
    from steadystate.results.parameterization import Ensemble, Parameterization
    from steadystate.results.scan import Scan
    from steadystate.results.states import Diagram, States
    from steadystate.results.steady import Result

DATA = Kind(FORMATS, "csv")
RESULT = Kind((*FORMATS, "xml", "html"), "csv")
ROWS = Kind(("csv", "tsv", "xlsx"), "csv")
ESCHER = Kind(("json", "csv"), "json")
PAGE = Kind(("html",), "html")
SBML = Kind(("xml",), "xml")
PLOT = Kind(PICTURES)
MATRICES = Kind(("npz", "mat"))
STUDY = Kind((*FORMATS, "html"), "csv")
CONTROL = Kind((*FORMATS, *MATRICES.formats, "html"), "csv")

_FIRST_COLUMNS = COLUMNS[: COLUMNS.index("kinetics") + 1]  # Every release has written these.
_LARGEST_RESULT = 2**27


def is_result(path: str | os.PathLike[str]) -> bool:
    """Whether a file is a result as `solve` writes it. With a column or a sheet added, it is the user's own table."""
    data = unpacked(path, _LARGEST_RESULT) if os.path.isfile(path) else b""
    if re.match(rb'\{\s*"format_version": \d+,\s*"status":', data):
        return True
    first_line = data.partition(b"\n")[0].decode("utf-8-sig", errors="replace").strip()
    header = header_of(data) if data.startswith(b"PK") else re.split("[,\t]", first_line)
    return tuple(header[: len(_FIRST_COLUMNS)]) == _FIRST_COLUMNS and set(header) <= {*COLUMNS, *QUANTILES}


def source_inputs(source: "Source") -> list[Input]:
    """The files that a model came from."""
    return [*([Input(source.name, source.sha256)] if source.sha256 else []), *map(Input, source.includes)]


def recorded_inputs(provenance: Mapping[str, Any]) -> list[Input]:
    """The model and every table that a provenance names, but for an earlier result given as initial values."""
    files = [Input(provenance["input"], provenance["sha256"])]
    files += [
        Input(table["file"], table.get("sha256"))
        for role, table in provenance.items()
        if isinstance(table, Mapping) and "file" in table
        if not (role == "initial" and is_result(table["file"]))
    ]
    return [file for file in files if file.sha256]


def render_result(result: "Result", format: str) -> str | bytes:
    """In any format of `RESULT`."""
    if format == "html":
        from steadystate.writers.report import result_page

        return result_page(result)
    if format == "xml":
        from steadystate.writers.sbml import steady_sbml

        return steady_sbml(result)
    return render(result, format)


@checked
def write(
    result: "Result | Scan | Diagram | States | Control | Inspection | Parameterization | Ensemble",
    path: str | os.PathLike[str],
    *,
    escher: str | None = None,
) -> None:
    """Write a result atomically, in the form that the suffix names, and never over one of its inputs.

    A `Result` takes .csv, .tsv, .xlsx, .json, .html or .xml. A `Scan`, a `Diagram`, `States` and a `Control` take
    the first five, .png, .svg or .pdf, and the last also .npz or .mat. An `Inspection` takes .json, .npz, .mat, or a
    table for its template of rate constants. Any of them may be followed by .gz, .bz2 or .zip.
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
    from steadystate.results.control import Control
    from steadystate.results.inspection import Inspection
    from steadystate.results.parameterization import Ensemble, Parameterization
    from steadystate.results.scan import Scan
    from steadystate.results.states import Diagram, States
    from steadystate.results.steady import Result

    drawn = (*STUDY.formats, *PLOT.formats)
    if isinstance(result, Result):
        return RESULT.formats, _result_content, _inputs(result)
    if isinstance(result, Scan):
        return drawn, _scan_content, _inputs(result.points[0].result)
    if isinstance(result, Diagram):
        return drawn, _diagram_content, _inputs(result.solved)
    if isinstance(result, States):
        return drawn, _states_content, _inputs(result.solved)
    if isinstance(result, Control):
        return (*CONTROL.formats, *PLOT.formats), _control_content, _inputs(result.state)
    if isinstance(result, Inspection):
        return ("json", *MATRICES.formats, *ROWS.formats), _inspection_content, recorded_inputs(result.provenance)
    if isinstance(result, Parameterization | Ensemble):
        formats = RESULT.formats if isinstance(result, Parameterization) else STUDY.formats
        return formats, _cell_content, [*source_inputs(result.source), *recorded_inputs(result.provenance)]
    raise InputError(f"Cannot write a {type(result).__name__}: give the result of solve, scan or another command.")


def _inputs(result: "Result") -> list[Input]:
    return [*source_inputs(result.model.source), *recorded_inputs(result.provenance)]


def _refuse_unless(found: object, result: Any, format: str, path: str) -> None:
    if not found and format not in ("json", "html"):
        raise OutputError(f"{path} was not written. {result.message}")


def _result_content(result: Any, format: str, path: str) -> str | bytes:
    _refuse_unless(result.converged, result, format, path)
    return render_result(result, format)


def _escher_content(content: str, result: Any, format: str, path: str) -> str | bytes:
    from steadystate.writers.escher import render_escher

    _refuse_unless(result.converged, result, "csv", path)
    return render_escher(result, content, format)


def _cell_content(result: Any, format: str, path: str) -> str | bytes:
    from steadystate.writers import cells

    render = cells.render_ensemble if hasattr(result, "members") else cells.render_parameterization
    return render(result, format)


def _scan_content(result: Any, format: str, path: str) -> str | bytes:
    from steadystate.writers.scans import render_scan

    return render_scan(result.as_rows(), format)


def _diagram_content(result: Any, format: str, path: str) -> str | bytes:
    from steadystate.writers.diagrams import render_diagram

    _refuse_unless(result.branches, result, format, path)
    return render_diagram(result, format)


def _states_content(result: Any, format: str, path: str) -> str | bytes:
    from steadystate.writers.states import render_states

    _refuse_unless(result.states, result, format, path)
    return render_states(result, format)


def _control_content(result: Any, format: str, path: str) -> str | bytes:
    from steadystate.writers.controls import render_control

    _refuse_unless(result.defined, result, format, path)
    return render_control(result, format)


def _inspection_content(result: Any, format: str, path: str) -> str | bytes:
    from steadystate.writers.matrices import render_matrices
    from steadystate.writers.template import rate_constant_rows

    if format in ROWS.formats:
        return tabular(*rate_constant_rows(result), format)
    if format in MATRICES.formats:
        return render_matrices(result.matrices, f".{format}")
    return strict_json(inspection_record(result))
