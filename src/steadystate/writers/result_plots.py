"""The plots of a report, as SVG."""

import math
from itertools import groupby
from typing import TYPE_CHECKING

from matplotlib.ticker import MaxNLocator

from steadystate.writers.figures import COLOURS, figure, label, saved

if TYPE_CHECKING:
    from steadystate.solving.result import Result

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
    """In powers of ten, from the logarithms, which do not underflow. Zeros are drawn on the edges."""
    pairs = [
        (math.log10(item.initial_concentration) if item.initial_concentration > 0 else None,
         None if item.ln_concentration is None else item.ln_concentration / math.log(10))
        for item in result.species
        if 0 <= item.concentration < math.inf and 0 <= item.initial_concentration < math.inf
    ]  # fmt: skip
    if not (known := [value for pair in pairs for value in pair if value is not None]):
        return None
    with figure(*_SIZE) as drawing:
        axes = drawing.subplots()
        edges = [min([pair[k] for pair in pairs if pair[k] is not None] or known) - 1 for k in (0, 1)]  # type: ignore[type-var,operator]
        axes.axline((known[0], known[0]), slope=1, color="#bbbbbb", linewidth=0.8, label="unchanged")
        for zero, marker, name in (False, "o", "species"), (True, "x", "zero on one axis"):
            points = [
                [edge if value is None else value for value, edge in zip(pair, edges)]
                for pair in pairs
                if (None in pair) == zero
            ]
            if points:
                axes.plot(*zip(*points), marker, markersize=4, alpha=0.6, label=name, rasterized=len(points) > 1000)
        axes.set(
            xlabel="log₁₀ initial concentration",
            ylabel=f"log₁₀ {'steady' if result.converged else 'last'} concentration",
        )
        axes.legend()
        return saved(drawing, "svg")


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
