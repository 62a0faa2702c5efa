"""Control coefficients as a table, a JSON record or matrices, and the strongest of them."""

import io
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from steadystate.errors import OutputError
from steadystate.results.control import Coefficient, Coefficients, ControlPoint, ControlScan
from steadystate.writers.tables.result import FORMAT_VERSION, record
from steadystate.writers.tables.workbook import tabular, tabular_pieces
from steadystate.writers.text import json_pieces, strict_json

if TYPE_CHECKING:
    from steadystate.results.control import Control

_MOST_AS_TEXT = 10_000_000  # Lines; they take about 800 MB.
_NEGLIGIBLE = 1e-9  # A scaled coefficient below this is not worth a place in a ranking.


def control_data(control: "Control", format: str) -> str | bytes:
    """Render the coefficients as csv, tsv, xlsx, json, npz or mat."""
    if format in ("npz", "mat"):
        return _matrices(control, format)
    if (count := sum(len(matrix.of) * len(matrix.to) for matrix in control.matrices.values())) > _MOST_AS_TEXT:
        raise OutputError(
            f"{count:,} coefficients are too many for {format}: write .npz, or choose with --of and --to."
        )
    if format == "json":
        return strict_json(_record(control))
    return tabular(Coefficient._fields, (entry._asdict() for entry in control.entries()), format)


def _record(control: "Control") -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "analysis": "control",
        **{name: getattr(control, name) for name in ("status", "message", "summation", "connectivity")},
        "warnings": list(control.warnings),
        "provenance": control.state.provenance,
        "coefficients": [entry._asdict() for entry in control.entries()],
        "state": record(control.state),
    }


def control_scan_pieces(
    points: Iterable[ControlPoint], parameters: Sequence[str], provenance: Mapping[str, Any], format: str
) -> Iterator[str | bytes]:
    """Render the coefficients along a scan as csv, tsv, xlsx or json, piece by piece as its points are solved."""
    if format == "json":
        opening = {"format_version": FORMAT_VERSION, "analysis": "control", "parameters": parameters}
        return json_pieces((opening | {"provenance": provenance, "points": map(_point_record, points)}).items())
    rows = (row for point in points for row in point.rows())
    first = next(rows)
    return tabular_pieces(list(first), itertools.chain([first], rows), format)


def _point_record(point: ControlPoint) -> dict[str, Any]:
    control = point.control
    return {
        "coordinates": point.coordinates,
        "condition": point.condition,
        **{name: getattr(control, name) for name in ("status", "message", "summation", "connectivity", "warnings")},
        "coefficients": [entry._asdict() for entry in control.entries()],
    }


def strongest_along(scan: ControlScan, count: int) -> dict[str, list[float]]:
    """Follow the scaled coefficients that are largest anywhere in a scan. Elasticities count if there is no other."""
    peaks: dict[tuple[str, str, str], float] = {}
    for point in scan.points:
        matrices = [matrix for kind, matrix in point.control.matrices.items() if kind != "elasticity"]
        for entry in (
            entry for matrix in matrices or point.control.matrices.values() for entry in strongest(matrix, count)
        ):
            peaks[entry[:3]] = max(peaks.get(entry[:3], 0.0), abs(entry.scaled))
    along = [point.control.matrices for point in scan.points]
    return {
        f"{of} to {to}": [found[kind][of, to] if kind in found else np.nan for found in along]
        for kind, of, to in sorted(peaks, key=lambda key: -peaks[key])[:count]
    }


def _matrices(control: "Control", format: str) -> bytes:
    arrays: dict[str, Any] = {"kinetics": np.array(control.state.kinetics)}
    for kind, matrix in control.matrices.items():
        arrays |= {kind: matrix.scaled, f"{kind}_unscaled": matrix.unscaled}
        for side, names in ("of", matrix.of), ("to", matrix.to):
            arrays[f"{kind}_{side}"] = np.array(names, dtype=object if format == "mat" else str)
    stream = io.BytesIO()
    if format == "mat":
        from scipy.io import savemat

        savemat(stream, arrays, oned_as="column")
    else:
        np.savez(stream, **arrays)  # Dense floats hardly compress.
    return stream.getvalue()


def strongest(matrix: Coefficients, count: int) -> Iterator[Coefficient]:
    """The largest scaled coefficients of a matrix, largest first."""
    sizes = np.nan_to_num(np.abs(matrix.scaled), posinf=0.0).ravel()
    places = np.argpartition(sizes, -count)[-count:] if count < len(sizes) else np.arange(len(sizes))
    for place in sorted(places[sizes[places] > _NEGLIGIBLE].tolist(), key=lambda k: (-round(sizes[k], 9), k)):
        row, column = divmod(place, len(matrix.to))
        values = float(matrix.scaled[row, column]), float(matrix.unscaled[row, column])
        yield Coefficient(matrix.kind, matrix.of[row], matrix.to[column], *values)


def title(kind: str) -> str:
    return kind.replace("_", " ").capitalize()
