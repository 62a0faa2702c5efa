"""A scan as curves, and a grid as heat maps."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from steadystate.arrays import Vector
from steadystate.errors import InputError
from steadystate.writers.figures import COLOURS, figure, label, saved
from steadystate.writers.scans import shown

if TYPE_CHECKING:
    from steadystate.results.scan import Scan, ScanPoint

_GAP = "#cccccc"
_PLACEHOLDER = "Placeholder rate constants: not a prediction"
_MAPS_IN_A_ROW = 4  # Even, so that the way there and the way back stay side by side.
_WIDE_RANGE = 1e3  # Values that span more than this ratio get a logarithmic colour scale.
_ON_ANY_COLOUR = {"linestyle": "", "markersize": 4, "markerfacecolor": "white", "markeredgecolor": "#222222"}
_CELL_MARKS: dict[bool | None, dict[str, Any]] = {
    False: {"marker": "o", "label": "unstable", **_ON_ANY_COLOUR},
    None: {"marker": "P", "label": "stability undecided", **_ON_ANY_COLOUR},
}


def check_dimensions(count: int) -> None:
    if count > 2:
        raise InputError(f"A plot can show one or two varied values, not {count}.")


def plot_scan(scan: "Scan", format: str, *, log: bool = False, wanted: Sequence[str] = ()) -> bytes:
    check_dimensions(len(scan.parameters))
    return (_heat_maps if scan.outer else _curves)(scan, format, log, shown(scan, wanted))


def _curves(scan: "Scan", format: str, log: bool, names: Sequence[str]) -> bytes:
    """Filled marks are stable, open ones unstable, crosses undecided. A failed point is a gap with a grey band."""
    marks: dict[bool | None, dict[str, Any]] = {
        True: {"marker": "o", "markersize": 3.5, "label": "stable"},
        False: {"marker": "o", "markersize": 4.5, "markerfacecolor": "white", "label": "unstable"},
        None: {"marker": "+", "markersize": 4, "label": "stability undecided"},
    }
    gap: dict[str, Any] = {"color": _GAP, "linewidth": 3, "zorder": 0, "label": "no steady state"}
    values = [point.state for point in scan.points]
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
            axes.set_title(_PLACEHOLDER)
        drawing.legend(handles=handles, loc="outside right upper")
        return saved(drawing, format)


def _heat_maps(scan: "Scan", format: str, log: bool, names: Sequence[str]) -> bytes:
    """One for each variable and direction. A ring marks an unstable state, and a grey cell a failed point."""
    slow, fast = scan.parameters
    placed = [(at[fast], at[slow], point) for at, point in zip(scan.coordinates, scan.points)]
    directions = list(dict.fromkeys(point.direction for point in scan.points))
    panels = [(name, direction) for name in names for direction in directions]
    across = min(len(panels), _MAPS_IN_A_ROW)
    down = math.ceil(len(panels) / across)
    with figure(3.6 * across, 2.9 * down + 0.4) as drawing:
        for k, (name, direction) in enumerate(panels, 1):
            axes = drawing.add_subplot(down, across, k)
            _heat_map(axes, [cell for cell in placed if cell[2].direction == direction], name, log)
            title = label(name) + (f", {direction}" if len(directions) > 1 else "")
            axes.set(xlabel=label(fast), ylabel=label(slow), title=title)
        handles: list[Any] = [] if scan.converged else [Patch(color=_GAP, label="no steady state")]
        seen = {point.result.stable for point in scan.points if point.result.converged}
        handles += [Line2D([], [], **mark) for stable, mark in _CELL_MARKS.items() if stable in seen]
        if handles:
            drawing.legend(handles=handles, loc="outside lower center", ncols=len(handles))
        if scan.points[0].result.kinetics == "placeholder":
            drawing.suptitle(_PLACEHOLDER)
        return saved(drawing, format)


def _heat_map(axes: Any, cells: Sequence[tuple[float, float, "ScanPoint"]], name: str, log: bool) -> None:
    xs, columns = np.unique([x for x, _, _ in cells], return_inverse=True)
    ys, rows = np.unique([y for _, y, _ in cells], return_inverse=True)
    levels = np.full((len(ys), len(xs)), np.nan)
    levels[rows, columns] = [point.state.get(name, math.nan) for _, _, point in cells]
    known = levels[np.isfinite(levels)]
    is_wide = known.size > 0 and 0 < known.min() < known.max() / _WIDE_RANGE
    scale = "log" if log else "linear"
    axes.set(facecolor=_GAP, xscale=scale, yscale=scale)
    mesh = axes.pcolormesh(_edges(xs, log), _edges(ys, log), levels, norm="log" if is_wide else "linear")
    axes.figure.colorbar(mesh, ax=axes)
    for stable, mark in _CELL_MARKS.items():
        marked = [(x, y) for x, y, point in cells if point.result.converged and point.result.stable is stable]
        axes.plot([x for x, _ in marked], [y for _, y in marked], **mark)


def _edges(centres: Vector, log: bool) -> Vector:
    """Halfway between neighbours, on the axis's own scale."""
    if log:
        return np.exp(_edges(np.log(centres), log=False))
    halves = np.diff(centres) / 2 if len(centres) > 1 else np.array([abs(centres[0]) / 2 or 0.5])
    return np.concatenate([[centres[0] - halves[0]], centres[:-1] + halves, [centres[-1] + halves[-1]]])
