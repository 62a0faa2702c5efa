"""Sweeps and branches as curves, a grid as heat maps, and conditions as marks. Solid is stable, and dashed unstable."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from steadystate.arrays import Vector
from steadystate.errors import InputError
from steadystate.results.cycle import Cycle
from steadystate.results.scan import FLUX, Row, ScanRows
from steadystate.results.states import KIND_NAMES, Diagram
from steadystate.writers.plots.figures import COLOURS, FAINT, GAP, LINES, figure, label, mark_kinetics, saved
from steadystate.writers.tables.diagram import cycle_segments, rows_of, segments
from steadystate.writers.tables.scan import shown

_KEY = "#555555"
_STABILITIES = {True: "stable", False: "unstable", None: "stability undecided"}
_DOTS: dict[bool | None, dict[str, Any]] = {
    True: {"marker": "o", "markersize": 2.5},
    False: {"marker": "o", "markersize": 3.5, "markerfacecolor": "white"},
    None: {"marker": "+", "markersize": 4},
}
_MARKERS = {"fold": "o", "hopf": "D", "branch": "s"}
_BAND = 0.12  # The opacity of the range of stable cycles.
# A step is a jump if it covers this share of a curve's range, and this many times as much as the steps beside it.
_JUMP_SHARE, _JUMP_RATIO = 0.15, 4
_ARROWS_AT = (0.2, 0.6)  # Of the way. The two directions so have theirs at different places.
_MOST_NAMED, _MOST_AS_VECTORS = 40, 2000
_MAPS_IN_A_ROW = 4  # Even, so that the way there and the way back stay side by side.
_WIDE_RANGE = 1e3  # Values that span more than this ratio get a logarithmic colour scale.
_ON_ANY_COLOUR = {"linestyle": "", "markersize": 4, "markerfacecolor": "white", "markeredgecolor": "#222222"}
_CELL_MARKS: dict[bool | None, dict[str, Any]] = {
    False: {"marker": "o", "label": "unstable", **_ON_ANY_COLOUR},
    None: {"marker": "P", "label": "stability undecided", **_ON_ANY_COLOUR},
}


def can_be_plotted(scan: ScanRows) -> bool:
    return len(scan.parameters) <= 2 or "conditions" in scan.provenance


def check_dimensions(scan: ScanRows) -> None:
    if not can_be_plotted(scan):
        raise InputError(f"A plot can show one or two varied values, not {len(scan.parameters)}.")


def plot_scan(scan: ScanRows, format: str, *, log: bool = False, wanted: Sequence[str] = ()) -> bytes:
    """Draw a scan as curves, heat maps or marks. A failed point is a gap with a grey band."""
    check_dimensions(scan)
    rows = list(scan.rows)
    names, is_table = shown(rows, wanted), rows[0].condition is not None
    if len(scan.parameters) == 2 and not is_table:
        return _heat_maps(scan, rows, format, log, names)
    xs = np.arange(1.0, len(rows) + 1) if is_table else np.array([row.coordinates[scan.parameters[0]] for row in rows])
    states, gaps = [row.state for row in rows], [x for x, row in zip(xs, rows) if not row.converged]
    with figure(7, 4) as drawing:
        for axes, name, colour in _panels(drawing, names):
            ys = np.array([state.get(name, math.nan) for state in states])
            for stable, dot in _DOTS.items():
                chosen = [row.stable is stable for row in rows]
                axes.plot(
                    xs[chosen], ys[chosen], linestyle="", color=colour, rasterized=len(xs) > _MOST_AS_VECTORS, **dot
                )
            for direction in () if is_table else ("forward", "back"):
                way = [k for k, row in enumerate(rows) if row.direction == direction]
                _sweep(axes, xs[way], ys[way], [rows[k].stable for k in way], colour)
            for curve in scan.dose_response:
                if name in (curve.id, FLUX + curve.id) and not math.isnan(curve.ec50):
                    halfway = curve.ec50, (curve.low + curve.high) / 2
                    axes.plot(*halfway, "x", color=colour)
                    axes.annotate(f"EC50 {curve.ec50:.3g}", halfway, (7, -3), textcoords="offset points", color=colour)
        handles = _key(names, {row.stable for row in rows if row.converged}, lines=not is_table, dots=True)
        for axes in drawing.axes if gaps else ():
            band = axes.vlines(gaps, 0, 1, GAP, transform=axes.get_xaxis_transform(), linewidth=3, zorder=0)
            band.set_label("no steady state")
        if is_table and len(rows) <= _MOST_NAMED:
            drawing.axes[-1].set_xticks(xs, [label(row.condition or "", 20) for row in rows], rotation=90)
        title, scale = ("condition", False) if is_table else (scan.parameters[0], log)
        return _finished(
            drawing, title, scale, [*handles, *([band] if gaps else [])], scan.provenance["kinetics"], format
        )


def plot_diagram(diagram: Diagram, format: str, *, log: bool = False, wanted: Sequence[str] = ()) -> bytes:
    branches = rows_of(diagram)
    names = shown([row for rows in branches for row in rows], wanted)
    states = {point.result: row.state for pair in zip(diagram.branches, branches) for point, row in zip(*pair)}
    parts = [part for branch in diagram.branches for part in segments(diagram, branch)]
    cycles = list(cycle_segments(diagram))
    mark: dict[str, Any] = {"linestyle": "", "markersize": 5, "markerfacecolor": "white", "zorder": 3}
    with figure(7, 4) as drawing:
        for axes, name, colour in _panels(drawing, names):
            for stable, is_beyond, points in parts:
                xs, ys = [point.value for point in points], [states[point.result][name] for point in points]
                style = {
                    "color": colour,
                    "alpha": FAINT if is_beyond else 1.0,
                    **(_DOTS[stable] if len(xs) == 1 else {}),
                }
                axes.plot(xs, ys, LINES[stable], linewidth=1.4, **style)
            for _, stable, part in cycles:
                _envelope(axes, part, name, stable, colour)
            for known in diagram.bifurcations:
                style = {"marker": _MARKERS[known.kind], "alpha": FAINT if known.result in diagram.beyond_pole else 1.0}
                axes.plot(known.value, states[known.result][name], color=colour, **style, **mark)
        seen = {stable for stable, _, _ in parts} | {stable for _, stable, _ in cycles}
        handles = _key(names, seen, lines=True, dots=False)
        handles += [Line2D([], [], color=_KEY, alpha=FAINT, label="beyond a pole")] * bool(diagram.beyond_pole)
        handles += [Patch(color=_KEY, alpha=_BAND, linewidth=0, label="range of a cycle")] * bool(cycles)
        for kind in dict.fromkeys(known.kind for known in diagram.bifurcations):
            handles.append(Line2D([], [], marker=_MARKERS[kind], label=KIND_NAMES[kind], color=_KEY, **mark))
        return _finished(drawing, diagram.parameter, log, handles, diagram.solved.kinetics, format)


def _envelope(axes: Any, cycles: Sequence[Cycle], name: str, stable: bool | None, colour: str) -> None:
    """Draw the least and the greatest value on each cycle, and shade the range of stable ones. A flux has neither."""
    if name not in cycles[0].minimum:
        return
    xs, low, high = np.array([(cycle.value, cycle.minimum[name], cycle.maximum[name]) for cycle in cycles]).T
    axes.plot(xs, np.c_[low, high], LINES[stable], color=colour, linewidth=0.8)
    if stable:
        axes.fill_between(xs, low, high, color=colour, alpha=_BAND, linewidth=0)


def _panels(drawing: Any, names: Sequence[str]) -> Iterator[tuple[Any, str, str]]:
    """Give each curve its axes and its colour. Fluxes have units of their own, and so a panel."""
    kinds = sorted({name.startswith(FLUX) for name in names}) or [False]
    panels = dict(zip(kinds, drawing.subplots(len(kinds), sharex=True, squeeze=False)[:, 0]))
    for is_flux, axes in panels.items():
        axes.set_ylabel("flux" if is_flux else "steady state")
    return ((panels[name.startswith(FLUX)], name, colour) for name, colour in zip(names, itertools.cycle(COLOURS)))


def _key(names: Sequence[str], seen: Iterable[bool | None], *, lines: bool, dots: bool) -> list[Any]:
    # A label with a leading _ would be hidden.
    curves = [Line2D([], [], color=c, label=f" {label(name, 24)}") for name, c in zip(names, itertools.cycle(COLOURS))]
    return curves + [
        Line2D(
            [], [], color=_KEY, label=text, linestyle=LINES[stable] if lines else "", **(_DOTS[stable] if dots else {})
        )
        for stable, text in _STABILITIES.items()
        if stable in seen
    ]


def _finished(drawing: Any, title: str, log: bool, handles: list[Any], kinetics: str, format: str) -> bytes:
    drawing.axes[-1].set(xlabel=label(title))
    if log:
        drawing.axes[-1].set_xscale("log")
    mark_kinetics(drawing, kinetics)
    drawing.legend(handles=handles, loc="outside right upper")
    return saved(drawing, format)


def _sweep(axes: Any, xs: Vector, ys: Vector, stabilities: list[bool | None], colour: str) -> None:
    """Draw one sweep, with arrows for its direction. No state lies along a jump, so it has no line."""
    steps, known = np.abs(np.diff(ys)), ys[np.isfinite(ys)]
    if not np.isfinite(steps).any():
        return
    beside = np.fmax(np.r_[np.nan, steps[:-1]], np.r_[steps[1:], np.nan])
    jumps = (steps > _JUMP_SHARE * np.ptp(known)) & (steps > _JUMP_RATIO * beside)
    styles = [LINES[a if a is b else None] for a, b in itertools.pairwise(stabilities)]
    for (style, is_jump), run in itertools.groupby(range(len(steps)), lambda k: (styles[k], jumps[k])):
        if not is_jump:
            first, *others = run
            part = slice(first, first + len(others) + 2)
            axes.plot(xs[part], ys[part], style, color=colour, linewidth=1)
    for k in {*np.flatnonzero(jumps).tolist(), *(int(share * len(steps)) for share in _ARROWS_AT)}:
        if np.isfinite(steps[k]):
            shaft = {"linewidth": 0.6, "alpha": 0.5} if jumps[k] else {"linewidth": 0, "shrinkA": 0, "shrinkB": 0}
            arrow = {"arrowstyle": "-|>", "color": colour, "mutation_scale": 13, **shaft}
            axes.annotate("", (xs[k + 1], ys[k + 1]), (xs[k], ys[k]), arrowprops=arrow)


def _heat_maps(scan: ScanRows, rows: Sequence[Row], format: str, log: bool, names: Sequence[str]) -> bytes:
    """Draw a map for each variable and direction. A ring marks an unstable state, and grey a failed point."""
    slow, fast = scan.parameters
    placed = [(row.coordinates[fast], row.coordinates[slow], row) for row in rows]
    directions = list(dict.fromkeys(row.direction for row in rows))
    panels = [(name, direction) for name in names for direction in directions]
    across = min(len(panels), _MAPS_IN_A_ROW)
    down = math.ceil(len(panels) / across)
    with figure(3.6 * across, 2.9 * down + 0.4) as drawing:
        for k, (name, direction) in enumerate(panels, 1):
            axes = drawing.add_subplot(down, across, k)
            _heat_map(axes, [cell for cell in placed if cell[2].direction == direction], name, log)
            title = label(name) + (f", {direction}" if len(directions) > 1 else "")
            axes.set(xlabel=label(fast), ylabel=label(slow), title=title)
        handles: list[Any] = [] if all(row.converged for row in rows) else [Patch(color=GAP, label="no steady state")]
        seen = {row.stable for row in rows if row.converged}
        handles += [Line2D([], [], **mark) for stable, mark in _CELL_MARKS.items() if stable in seen]
        if handles:
            drawing.legend(handles=handles, loc="outside lower center", ncols=len(handles))
        mark_kinetics(drawing, scan.provenance["kinetics"])
        return saved(drawing, format)


def _heat_map(axes: Any, cells: Sequence[tuple[float, float, Row]], name: str, log: bool) -> None:
    xs, columns = np.unique([x for x, _, _ in cells], return_inverse=True)
    ys, rows = np.unique([y for _, y, _ in cells], return_inverse=True)
    levels = np.full((len(ys), len(xs)), np.nan)
    levels[rows, columns] = [point.state.get(name, math.nan) for _, _, point in cells]
    known = levels[np.isfinite(levels)]
    is_wide = known.size > 0 and 0 < known.min() < known.max() / _WIDE_RANGE
    scale = "log" if log else "linear"
    axes.set(facecolor=GAP, xscale=scale, yscale=scale)
    mesh = axes.pcolormesh(
        _edges(xs, log), _edges(ys, log), levels, norm="log" if is_wide else "linear", rasterized=True
    )
    axes.figure.colorbar(mesh, ax=axes)
    for stable, mark in _CELL_MARKS.items():
        marked = [(x, y) for x, y, point in cells if point.converged and point.stable is stable]
        axes.plot([x for x, _ in marked], [y for _, y in marked], **mark)


def _edges(centres: Vector, log: bool) -> Vector:
    """Place the edges of cells halfway between their centres, on the axis's own scale."""
    if log:
        return np.exp(_edges(np.log(centres), log=False))
    halves = np.diff(centres) / 2 if len(centres) > 1 else np.array([abs(centres[0]) / 2 or 0.5])
    return np.concatenate([[centres[0] - halves[0]], centres[:-1] + halves, [centres[-1] + halves[-1]]])
