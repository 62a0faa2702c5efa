"""The plots of a report, as SVG."""

import math
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from steadystate.arrays import Vector
from steadystate.results.answer import Answer, with_unit
from steadystate.writers.plots.figures import COLOURS, figure, label, saved

if TYPE_CHECKING:
    from steadystate.results.steady import Result, SpeciesValue

_SIZE = 5.2, 3.4
_BARS = 15
_TICKS = 7
_WIDE = 100  # An axis whose end is this many times its median is logarithmic.
_LARGEST = 1e250  # Room is left for the margins of an axis.
_FLOOR = 1e-17  # Where an exact zero is drawn on a logarithmic axis.


def convergence(result: "Result") -> bytes | None:
    steps = [(k, step) for k, step in enumerate(result.history, 1) if math.isfinite(step.norm_h)]
    if not steps:
        return None
    with figure(*_SIZE) as drawing:
        axes = drawing.subplots()
        colours = dict(zip(dict.fromkeys(step.phase for _, step in steps), COLOURS))
        axes.semilogy(
            [k for k, _ in steps], [max(step.norm_h, _FLOOR) for _, step in steps], color="#bbbbbb", linewidth=0.8
        )
        for phase, run in groupby(sorted(steps, key=lambda item: item[1].phase), lambda item: item[1].phase):
            points = [(k, max(step.norm_h, _FLOOR)) for k, step in run]
            axes.plot(*zip(*points), "o", markersize=3.5, color=colours[phase], label=phase)
        axes.set(xlabel="step", ylabel="residual")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.legend()
        return saved(drawing, "svg")


def changes(result: "Result") -> bytes | None:
    """Draw the largest changes from initial to steady values. A zero stands a power of ten below the smallest."""
    answer = Answer(result)
    shown = [s for s in answer.most_changed(_BARS) if 0 <= min(s.concentration, s.initial_concentration) < math.inf]
    points = np.array([[_log10(s.initial_concentration), _log10_steady(s)] for s in shown]).reshape(-1, 2)
    if not np.isfinite(points).any():
        return None
    zero = ~np.isfinite(points)
    points[zero] = math.floor(points[~zero].min()) - 1
    with figure(*_SIZE) as drawing:
        axes, rows = drawing.subplots(), np.arange(len(shown))
        axes.hlines(rows, points[:, 0], points[:, 1], color="#bbbbbb", linewidth=1)
        axes.plot(points[:, 0], rows, "o", color="#777777", markerfacecolor="white", label="initial")
        axes.plot(points[:, 1], rows, "o", markersize=5, color=COLOURS[0], label="steady")
        axes.set_yticks(rows, [label(item.id, 24) for item in shown])
        axes.set(xlabel=with_unit("concentration", answer.common_unit), ylim=(max(len(shown), 4) - 0.4, -0.6))
        _powers_of_ten(axes, points, points[zero].max() if zero.any() else None)
        drawing.legend(loc="outside upper right", ncols=2)
        return saved(drawing, "svg")


def _log10(value: float) -> float:
    return math.log10(value) if value else -math.inf


def _log10_steady(item: "SpeciesValue") -> float:
    return -math.inf if item.ln_concentration is None else item.ln_concentration / math.log(10)


def _powers_of_ten(axes: Any, points: Vector, zero: float | None) -> None:
    low, high = math.floor(points.min()), max(math.ceil(points.max()), math.floor(points.min()) + 1)
    ticks = list(range(low, high + 1, math.ceil((high - low) / _TICKS)))
    axes.set_xticks(ticks, ["0" if k == zero else f"{10.0**k:g}" if abs(k) < 4 else f"1e{k}" for k in ticks])


def time_courses(result: "Result") -> dict[str, bytes | None]:
    """Draw the time course of a failed solve: a plot for each variable, since their sizes differ."""
    if result.time_course is None:
        return {}
    times, answer = np.array(result.time_course.times), Answer(result)
    return {
        f"Time course of {name}": _curve(times, np.array(values), answer.time_unit, answer.units.get(name, ""))
        for name, values in result.time_course.values.items()
    }


def _curve(times: Vector, values: Vector, time_unit: str, unit: str) -> bytes:
    long_run = times[0] == 0 and times[-1] > _WIDE * np.median(times)
    drawn = (np.abs(values) < _LARGEST) & ((times > 0) | ~long_run)
    times, values = times[drawn], values[drawn]
    growing = len(values) and values.min() >= 0 and values[-1] > _WIDE * np.median(values) > 0
    with figure(_SIZE[0], 2.2) as drawing:
        axes = drawing.subplots()
        axes.plot(times, values)
        axes.set(xscale="log" if long_run else "linear", yscale="log" if growing else "linear")
        axes.set(xlabel=with_unit("time", time_unit), ylabel=unit)
        return saved(drawing, "svg")


def fluxes(result: "Result") -> bytes | None:
    answer = Answer(result)
    return _bars(list(answer.clear_fluxes.items()), f"flux ({answer.flux_unit or 'amount per time'})")


def imbalances(result: "Result") -> bytes | None:
    values = [(item.id, min(item.imbalance, 1.0)) for item in result.species if item.imbalance]
    return _bars(values, "|production − consumption| / turnover")


def _bars(values: list[tuple[str, float]], title: str) -> bytes | None:
    ranked = sorted((pair for pair in values if 0 < abs(pair[1]) < 1e300), key=lambda pair: -abs(pair[1]))[:_BARS]
    if not ranked:
        return None
    with figure(*_SIZE) as drawing:
        axes = drawing.subplots()
        axes.barh(
            range(len(ranked)), [value for _, value in ranked], tick_label=[label(name, 24) for name, _ in ranked]
        )
        axes.set(xlabel=title, ylim=(max(len(ranked), 6) - 0.4, -0.6))
        return saved(drawing, "svg")
