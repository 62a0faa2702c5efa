"""The plots of `parameterize` and `ensemble`, as SVG."""

from collections.abc import Sequence

from steadystate.network import measurements as kinds
from steadystate.results.parameterization import (
    ADJUSTED,
    ASSUMED,
    DERIVED,
    MEASURED,
    UNUSED,
    Estimate,
    Parameterization,
    Prediction,
)
from steadystate.writers.plots.figures import COLOURS, figure, label, plain_log_ticks, saved

_COLOURS = {MEASURED: COLOURS[0], ADJUSTED: COLOURS[1], ASSUMED: "#bbbbbb", DERIVED: COLOURS[2]}
_MOST_SHOWN = 15


def plot_coverage(result: Parameterization) -> bytes:
    rows = {name: row for name, row in result.coverage.items() if sum(row.values()) > row[UNUSED] and name != "volume"}
    with figure(5, 1 + 0.3 * len(rows)) as drawing:
        axes, left = drawing.subplots(), [0] * len(rows)
        for origin, colour in _COLOURS.items():
            counts = [row[origin] for row in rows.values()]
            axes.barh(list(rows), counts, left=left, color=colour, label=origin)
            left = [start + count for start, count in zip(left, counts)]
        axes.invert_yaxis()
        axes.set_xlabel("values")
        drawing.legend(loc="outside upper center", ncols=len(_COLOURS))
        return saved(drawing, "svg")


def plot_comparison(items: Sequence[Estimate]) -> bytes:
    unit = "mmol/gDW/h" if items[0].quantity == kinds.FLUX else items[0].unit
    with figure(4, 3.6) as drawing:
        axes = drawing.subplots()
        for origin in MEASURED, ADJUSTED:
            points = [(item.measured, item.value) for item in items if item.origin == origin]
            if points:
                axes.plot(*zip(*points), "o", markersize=3.5, color=_COLOURS[origin], label=origin)
        ends = min(item.measured or 0.0 for item in items), max(item.measured or 0.0 for item in items)
        axes.plot(ends, ends, color=_COLOURS[ASSUMED], linewidth=0.8, zorder=0)
        if items[0].factor is not None:
            axes.loglog()
            plain_log_ticks(axes.xaxis)
            plain_log_ticks(axes.yaxis)
        axes.set(xlabel=f"measured ({unit})", ylabel=f"in the model ({unit})")
        axes.legend()
        return saved(drawing, "svg")


def plot_spread(items: Sequence[Prediction]) -> bytes:
    """Draw the largest effects, each with its median, its quartiles and its 5% and 95% quantiles."""
    is_control = items[0].is_control
    shown = sorted(items, key=lambda item: -item.effect)[:_MOST_SHOWN]
    with figure(5, 1 + 0.25 * len(shown)) as drawing:
        axes, places = drawing.subplots(), range(len(shown))
        axes.hlines(places, [item.q05 for item in shown], [item.q95 for item in shown], linewidth=1)
        axes.hlines(places, [item.q25 for item in shown], [item.q75 for item in shown], linewidth=4)
        axes.plot([item.median for item in shown], places, "|", color=COLOURS[5], markersize=9)
        axes.axvline(0 if is_control else 1, color=_COLOURS[ASSUMED], linewidth=0.8)
        axes.set_yticks(places, [label(item.subject, 28) for item in shown])
        axes.invert_yaxis()
        axes.set_xlabel("scaled control coefficient" if is_control else "after over before")
        return saved(drawing, "svg")
