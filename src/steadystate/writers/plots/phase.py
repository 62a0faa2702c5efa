"""A phase diagram: its curves of bifurcations, over regions that are shaded by their number of stable states."""

from typing import Any

import numpy as np
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from steadystate.results.phase import PhaseDiagram
from steadystate.results.states import KIND_NAMES
from steadystate.writers.plots.figures import COLOURS, GAP, figure, label, mark_kinetics, saved

_SHADES = ("#fde3c8", "#f7f9fb", "#c4def0", "#8fc1e3", "#c9b8e0")  # By the number of stable states, up to the last.
_CURVES: dict[str, tuple[Any, str]] = {
    "fold": ("-", COLOURS[0]),
    "hopf": ("--", COLOURS[1]),
    "branch": ("-.", COLOURS[2]),
}
_MARK: dict[str, Any] = {"linestyle": "", "color": "#222222", "markerfacecolor": "white", "zorder": 3}
_MARKERS = {"cusp": "^", "bogdanov-takens": "s"}


def _shade(stable: int | None) -> tuple[str, str]:
    """The colour of a region, and its name in the key."""
    if stable is None:
        return GAP, "not known"
    if stable >= len(_SHADES) - 1:
        return _SHADES[-1], f"{len(_SHADES) - 1} or more stable states"
    return _SHADES[stable], f"{stable or 'no'} stable state{'s' * (stable > 1)}"


def plot_phase_diagram(diagram: PhaseDiagram, format: str, *, log: bool = False) -> bytes:
    """The first parameter runs across, and the second upwards."""
    (xs, ys), cells = diagram.raster
    shades = [_shade(region.stable) for region in diagram.regions]
    colours = to_rgba_array([*(colour for colour, _ in shades), "white"])  # The last is for the place −1.
    with figure(7, 4.4) as drawing:
        axes = drawing.subplots()
        axes.pcolormesh(xs, ys, colours[cells.T], rasterized=True)
        for curve in diagram.curves:
            points = np.array([list(point.coordinates.values()) for point in curve.points])
            axes.plot(*points.T, _CURVES[curve.kind][0], color=_CURVES[curve.kind][1], linewidth=1.4)
        for point in diagram.bifurcations:
            axes.plot(*point.coordinates.values(), marker=_MARKERS[point.kind], **_MARK)
        scale = "log" if log else "linear"
        axes.set(xscale=scale, yscale=scale, xlim=(xs[0], xs[-1]), ylim=(ys[0], ys[-1]))
        axes.set(xlabel=label(diagram.parameters[0]), ylabel=label(diagram.parameters[1]))
        handles: list[Any] = [
            Line2D([], [], linestyle=_CURVES[kind][0], color=_CURVES[kind][1], label=f"{KIND_NAMES[kind]}s")
            for kind in dict.fromkeys(curve.kind for curve in diagram.curves)
        ]
        for kind in dict.fromkeys(point.kind for point in diagram.bifurcations):
            handles.append(Line2D([], [], marker=_MARKERS[kind], label=KIND_NAMES[kind], **_MARK))
        in_order = sorted(diagram.regions, key=lambda region: np.inf if region.stable is None else region.stable)
        for colour, name in dict.fromkeys(_shade(region.stable) for region in in_order):
            handles.append(Patch(facecolor=colour, edgecolor=GAP, label=name))
        drawing.legend(handles=handles, loc="outside right upper")
        mark_kinetics(drawing, diagram.solved.kinetics)
        return saved(drawing, format)
