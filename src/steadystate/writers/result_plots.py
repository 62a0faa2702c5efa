"""The plots of a report, as SVG."""

import math
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from steadystate.arrays import Vector
from steadystate.writers.figures import COLOURS, figure, label, saved

if TYPE_CHECKING:
    from steadystate.results.steady import Result

_SIZE = 5.2, 3.4
_BARS = 15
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


def concentrations(result: "Result") -> bytes | None:
    """In powers of ten, from the logarithms, which do not underflow."""
    shown = [s for s in result.species if 0 <= s.concentration < math.inf and 0 <= s.initial_concentration < math.inf]
    before = np.array([math.log10(s.initial_concentration) if s.initial_concentration else -math.inf for s in shown])
    after = np.array([-math.inf if s.ln_concentration is None else s.ln_concentration / math.log(10) for s in shown])
    if not (np.isfinite(before).any() or np.isfinite(after).any()):
        return None
    title = f"log₁₀ {'steady' if result.converged else 'last'} concentration"
    with figure(*_SIZE) as drawing:
        axes = drawing.subplots()
        if len(shown) > _BARS and np.isfinite([before, after]).all() and np.ptp(before) == 0:
            axes.hist(after, bins=40, log=True)
            axes.axvline(before[0], color=COLOURS[1], label="the initial value of all species")
            axes.set(xlabel=title, ylabel="species")
        else:
            _scatter(axes, before, after)
            axes.set(xlabel="log₁₀ initial concentration", ylabel=title)
        axes.legend()
        return saved(drawing, "svg")


def _scatter(axes: Any, before: Vector, after: Vector) -> None:
    """A zero is drawn one power of ten below the smallest value."""
    points = np.array([before, after])
    positive, lowest = np.isfinite(points).all(axis=0), points[np.isfinite(points)].min()
    axes.axline((lowest, lowest), slope=1, color="#bbbbbb", linewidth=0.8, label="unchanged")
    for chosen, marker, name in (positive, "o", "species"), (~positive, "x", "zero, drawn at the edge"):
        if chosen.any():
            x, y = np.maximum(points[:, chosen], lowest - 1)
            axes.plot(x, y, marker, markersize=4, alpha=0.6, label=name, rasterized=len(x) > 1000)


def fluxes(result: "Result") -> bytes | None:
    return _bars([(item.id, item.flux) for item in result.reactions], "flux (amount per time)")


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
