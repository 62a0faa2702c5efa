"""A scan as a table or a JSON record."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from steadystate.network.identifiers import Names
from steadystate.writers.formats import FORMAT_VERSION
from steadystate.writers.text import strict_json
from steadystate.writers.workbook import tabular

if TYPE_CHECKING:
    from steadystate.results.scan import Scan, ScanPoint

_MOST_CURVES = 8


def _verdict(point: "ScanPoint") -> dict[str, Any]:
    result = point.result
    return {
        "direction": point.direction,
        "status": result.status,
        "stable": result.stable,
        "imbalance": result.imbalance,
    }


def variables(scan: "Scan") -> list[str]:
    first = scan.points[0].result
    return [*first.concentrations, *first.values]


def titles(scan: "Scan", taken: Sequence[str]) -> dict[str, str]:
    """A varied species has a column for the value it was given, and another for its steady state."""
    return {name: f"initial:{name}" if name in taken else name for name in scan.parameters}


def warnings(scan: "Scan") -> Counter[str]:
    """Each warning, and the number of points that have it."""
    return Counter(
        warning
        for point in scan.points
        for warning in dict.fromkeys([*point.result.model.warnings, *point.result.warnings])
    )


def shown(scan: "Scan", wanted: Sequence[str] = ()) -> list[str]:
    """The variables asked for, or else those that change the most for their size."""
    names = variables(scan)
    if wanted:
        return [Names(names, "species or variable").resolve(name, "--show") for name in wanted]
    solved = [values for point in scan.points if (values := point.state)]

    def change(name: str) -> float:
        series = [values[name] for values in solved if math.isfinite(values[name])] or [0.0]
        return (max(series) - min(series)) / (max(map(abs, series)) or 1.0)

    moving = sorted(
        (name for name in names if change(name) > 1e-9 and name not in scan.parameters), key=change, reverse=True
    )
    return [name for name in names if name in (moving or names)[:_MOST_CURVES]]


def render_scan(scan: "Scan", format: str) -> str | bytes:
    first = scan.points[0].result
    if format == "json":
        points = [
            {"value": point.value, **_verdict(point), "message": point.result.message}
            | {
                name: getattr(point.result, name) if point.result.converged else None
                for name in ("concentrations", "values", "fluxes")
            }
            | {"coordinates": coordinates}
            for point, coordinates in zip(scan.points, scan.coordinates)
        ]
        provenance = {**first.provenance, "options": scan.options}
        header = {"format_version": FORMAT_VERSION, "parameter": scan.parameter, "warnings": list(warnings(scan))}
        return strict_json(header | {"provenance": provenance, "points": points, "parameters": scan.parameters})
    fixed = [*_verdict(scan.points[0]), "kinetics"]
    varied = titles(scan, [*variables(scan), *fixed])
    columns = {name: f"value:{name}" if name in fixed else name for name in variables(scan)}
    rows = [
        {varied[name]: value for name, value in coordinates.items()}
        | {**_verdict(point), "kinetics": first.kinetics}
        | {columns[name]: value for name, value in point.state.items()}
        | {f"flux:{name}": flux for name, flux in point.result.fluxes.items() if point.result.converged}
        for point, coordinates in zip(scan.points, scan.coordinates)
    ]
    return tabular(
        [*varied.values(), *fixed, *columns.values(), *(f"flux:{name}" for name in first.fluxes)], rows, format
    )
