"""Scaled coefficients as a heat map and as ranked bars."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps

from steadystate.arrays import Indices, Vector
from steadystate.results.control import Coefficients, Control, ControlScan
from steadystate.writers.plots.figures import COLOURS, GAP, figure, label, mark_kinetics, saved
from steadystate.writers.tables.control import strongest, strongest_along, title

_MOST_IN_A_MAP = 30  # Rows, and columns: more labels cannot be read.
_BARS = 15
_FULL_COLOUR = 98  # The percentile from which colours are saturated, so that one outlier does not bleach the map.


def plot_control(control: Control, format: str, kinds: Sequence[str] = ()) -> bytes:
    """Draw the coefficients of the given `kinds`, or else of the first two kinds that the result has."""
    matrices = [control.matrices[kind] for kind in kinds or list(control.matrices)[:2]]
    with figure(10.5, 4.6 * max(len(matrices), 1)) as drawing:
        for k, matrix in enumerate(matrices):
            _heat_map(drawing.add_subplot(len(matrices), 2, 2 * k + 1), matrix)
            _bars(drawing.add_subplot(len(matrices), 2, 2 * k + 2), matrix)
        mark_kinetics(drawing, control.state.kinetics)
        return saved(drawing, format)


def plot_control_scan(scan: ControlScan, format: str, *, log: bool = False) -> bytes:
    """Draw the strongest coefficients along the one value that is varied, or else against the number of the point."""
    is_curve = len(scan.parameters) == 1 and scan.points[0].condition is None
    xs = [point.coordinates[scan.parameters[0]] if is_curve else k for k, point in enumerate(scan.points, 1)]
    with figure(7.5, 4) as drawing:
        axes = drawing.add_subplot()
        for name, values in strongest_along(scan, len(COLOURS)).items():
            axes.plot(xs, values, "o-" if is_curve else "o", markersize=3, linewidth=1, label=f" {label(name)}")
        axes.axhline(0, color="#555555", linewidth=0.8)
        axes.set(xlabel=label(scan.parameters[0]) if is_curve else "point", ylabel="scaled coefficient")
        axes.set_xscale("log" if log and is_curve else "linear")
        if axes.get_legend_handles_labels()[0]:
            drawing.legend(loc="outside right upper")
        mark_kinetics(drawing, scan.provenance["kinetics"])
        return saved(drawing, format)


def _heaviest(sizes: Vector) -> Indices:
    """Find the places of the largest sizes, in the model's order."""
    return np.sort(np.argsort(-sizes, kind="stable")[:_MOST_IN_A_MAP])


def _heat_map(axes: Any, matrix: Coefficients) -> None:
    sizes = np.nan_to_num(np.abs(matrix.scaled), posinf=0.0)
    rows = _heaviest(sizes.max(axis=1))
    columns = _heaviest(sizes[rows].max(axis=0))
    shown = np.ix_(rows, columns)
    top = max(float(np.percentile(sizes[shown], _FULL_COLOUR)), min(sizes[shown].max(), 1.0)) or 1.0
    colours = colormaps["RdBu_r"].with_extremes(bad=GAP)
    mesh = axes.pcolormesh(matrix.scaled[shown], cmap=colours, vmin=-top, vmax=top)
    extend = "both" if sizes[shown].max() > top else "neither"
    axes.figure.colorbar(mesh, ax=axes, extend=extend, label="scaled coefficient (grey: none)")
    axes.set_xticks(np.arange(len(columns)) + 0.5, [label(matrix.to[k], 20) for k in columns], rotation=90, fontsize=7)
    axes.set_yticks(np.arange(len(rows)) + 0.5, [label(matrix.of[k], 20) for k in rows], fontsize=7)
    axes.invert_yaxis()
    part = "" if sizes[shown].size == sizes.size else f": the strongest of {len(matrix.of)} × {len(matrix.to)}"
    axes.set(title=title(matrix.kind) + part, xlabel="to", ylabel="of")


def _bars(axes: Any, matrix: Coefficients) -> None:
    ranked = list(strongest(matrix, _BARS))
    axes.barh(
        range(len(ranked)),
        [entry.scaled for entry in ranked],
        color=[COLOURS[1] if entry.scaled > 0 else COLOURS[0] for entry in ranked],
    )
    axes.set_yticks(range(len(ranked)), [f"{label(entry.of, 18)} to {label(entry.to, 18)}" for entry in ranked])
    axes.axvline(0, color="#555555", linewidth=0.8)
    axes.set(title="The strongest", xlabel="scaled coefficient", ylim=(max(len(ranked), 6) - 0.4, -0.6))
