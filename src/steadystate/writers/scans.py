"""A scan as a table, a JSON record or a plot."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from steadystate.network.identifiers import Names
from steadystate.writers.formats import FORMAT_VERSION
from steadystate.writers.text import delimited, strict_json

if TYPE_CHECKING:
    from steadystate.results.scan import Scan, ScanPoint

PLOT_SUFFIXES = (".png", ".svg", ".pdf")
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
        (name for name in names if change(name) > 1e-9 and name != scan.parameter), key=change, reverse=True
    )
    return [name for name in names if name in (moving or names)[:_MOST_CURVES]]


def render_scan(scan: "Scan", format: str) -> str:
    first = scan.points[0].result
    if format == "json":
        points = [
            {"value": point.value, **_verdict(point), "message": point.result.message}
            | {
                name: getattr(point.result, name) if point.result.converged else None
                for name in ("concentrations", "values", "fluxes")
            }
            for point in scan.points
        ]
        provenance = {**first.provenance, "options": scan.options}
        header = {"format_version": FORMAT_VERSION, "parameter": scan.parameter, "warnings": list(first.model.warnings)}
        return strict_json(header | {"provenance": provenance, "points": points})
    fixed = [*_verdict(scan.points[0]), "kinetics"]
    # A varied species has a column for the value it was given, and another for its steady state.
    varied = f"initial:{scan.parameter}" if scan.parameter in (*variables(scan), *fixed) else scan.parameter
    columns = {name: f"value:{name}" if name in fixed else name for name in variables(scan)}
    rows = [
        {varied: point.value, **_verdict(point), "kinetics": first.kinetics}
        | {columns[name]: value for name, value in point.state.items()}
        | {f"flux:{name}": flux for name, flux in point.result.fluxes.items() if point.result.converged}
        for point in scan.points
    ]
    return delimited([varied, *fixed, *columns.values(), *(f"flux:{name}" for name in first.fluxes)], rows, format)


def plot_scan(scan: "Scan", format: str, *, log: bool = False, wanted: Sequence[str] = ()) -> bytes:
    """Filled marks are stable, open ones unstable, crosses undecided. A failed point is a gap with a grey band."""
    from matplotlib.lines import Line2D

    from steadystate.writers.figures import COLOURS, figure, label, saved

    marks: dict[bool | None, dict[str, Any]] = {
        True: {"marker": "o", "markersize": 3.5, "label": "stable"},
        False: {"marker": "o", "markersize": 4.5, "markerfacecolor": "white", "label": "unstable"},
        None: {"marker": "+", "markersize": 4, "label": "stability undecided"},
    }
    gap: dict[str, Any] = {"color": "#cccccc", "linewidth": 3, "zorder": 0, "label": "no steady state"}
    values, names = [point.state for point in scan.points], shown(scan, wanted)
    with figure(7, 4) as drawing:
        axes, handles = drawing.subplots(), []
        for k, name in enumerate(names):
            colour = COLOURS[k % len(COLOURS)]
            series = [(point, found.get(name, math.nan)) for point, found in zip(scan.points, values)]
            for direction, style in ("forward", "-"), ("back", "--"):
                line = [(point.value, y) for point, y in series if point.direction == direction]
                axes.plot([x for x, _ in line], [y for _, y in line], style, color=colour, linewidth=1)
            for stable, mark in marks.items():
                dots = [(point.value, y) for point, y in series if point.result.stable is stable]
                axes.plot([x for x, _ in dots], [y for _, y in dots], linestyle="", color=colour, **mark)
            handles.append(Line2D([], [], color=colour, label=f" {label(name, 24)}"))  # A leading _ would hide it.
        seen = {point.result.stable for point in scan.points if point.result.converged}
        handles += [
            Line2D([], [], linestyle="", color="#555555", **mark) for stable, mark in marks.items() if stable in seen
        ]
        if scan.points[-1].direction == "back":
            handles.append(Line2D([], [], linestyle="--", color="#555555", label="way back"))
        handles += [axes.axvline(point.value, **gap) for point in scan.points if not point.result.converged][:1]
        axes.set(xlabel=label(scan.parameter), ylabel="steady state", xscale="log" if log else "linear")
        if scan.points[0].result.kinetics == "placeholder":
            axes.set_title("Placeholder rate constants: not a prediction")
        drawing.legend(handles=handles, loc="outside right upper")
        return saved(drawing, format)
