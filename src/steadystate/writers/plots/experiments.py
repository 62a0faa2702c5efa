"""A screen as ranked bars and a heat map of its pairs, and a sample as histograms and bars of its Sobol indices."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps

from steadystate.arrays import Vector
from steadystate.results.experiments import Effect, Sample, Screen, SobolIndex, Spread
from steadystate.writers.plots.figures import COLOURS, GAP, figure, label, mark_kinetics, plain_log_ticks, saved

_MOST_OUTPUTS = 8  # Each has a row of panels.
_BARS = 20
_MOST_IN_A_MAP = 30  # More labels cannot be read.
_FAINTEST = 0.01  # The least log2 synergy that gets the full colour, so that rounding stays white.
_WIDE_RANGE = 30  # Positive values that span more than this ratio get a logarithmic axis.
_LINE = {"color": "#555555", "linewidth": 0.8}


def plot_screen(screen: Screen, format: str) -> bytes:
    names, has_pairs = list(screen.unchanged)[:_MOST_OUTPUTS], any(effect.second for effect in screen.effects)
    with figure(11 if has_pairs else 6, 4.8 * len(names)) as drawing:
        for name, panels in zip(names, drawing.subplots(len(names), 1 + has_pairs, squeeze=False)):
            _ranked_bars(panels[0], screen, name)
            if has_pairs:
                _synergies(panels[1], screen.of(name), screen.targets)
        mark_kinetics(drawing, screen.provenance["kinetics"])
        return saved(drawing, format)


def _ranked_bars(axes: Any, screen: Screen, name: str) -> None:
    """Draw each bar from the unchanged value. A change without a value has its status in place of one."""
    effects, before = screen.of(name), screen.unchanged[name]
    shown, origin = effects[:_BARS], 0.0 if math.isnan(before) else before
    lengths = np.nan_to_num([effect.value - origin for effect in shown])
    axes.barh(range(len(shown)), lengths, left=origin, color=[COLOURS[int(length > 0)] for length in lengths])
    for k, effect in enumerate(shown):
        if math.isnan(effect.value) or effect.stable is False:
            note = "unstable" if effect.stable is False else effect.status.replace("converged", "no value")
            axes.text(0.01, k, note, va="center", color="#555555", transform=axes.get_yaxis_transform())
    axes.set_yticks(range(len(shown)), [label(effect.change, 32) for effect in shown])
    axes.axvline(origin, **_LINE)
    axes.use_sticky_edges = False
    lost = sum(effect.status != "converged" for effect in effects)
    title = "Knock-outs" if screen.by == 0 else f"Scaled by {screen.by:g}"
    title += f": the first {len(shown)} of {len(effects):,}" * (len(shown) < len(effects))
    title += f"\n{lost:,} gave no steady state" * bool(lost)
    axes.set(title=title, xlabel=f"{label(name)} (the line: unchanged)", ylim=(max(len(shown), 6) - 0.4, -0.6))


def _synergies(axes: Any, effects: Sequence[Effect], targets: Sequence[str]) -> None:
    pairs = [effect for effect in effects if effect.second and effect.synergy > 0]
    strongest = sorted(pairs, key=lambda effect: -abs(math.log(effect.synergy)))
    kept = dict.fromkeys([*(name for effect in strongest for name in effect[:2]), *targets])
    chosen = set(list(kept)[:_MOST_IN_A_MAP])
    places = {name: k for k, name in enumerate(name for name in targets if name in chosen)}
    matrix = np.full((len(places), len(places)), np.nan)
    for effect in pairs:
        if effect.first in places and effect.second in places:
            i, j = places[effect.first], places[effect.second]
            matrix[i, j] = matrix[j, i] = math.log2(effect.synergy)
    top = max(np.nan_to_num(np.abs(matrix)).max(), _FAINTEST)
    mesh = axes.pcolormesh(matrix, cmap=colormaps["RdBu_r"].with_extremes(bad=GAP), vmin=-top, vmax=top)
    axes.figure.colorbar(mesh, ax=axes, label="log2 synergy (grey: none)")
    ticks, names = np.arange(len(places)) + 0.5, [label(name, 20) for name in places]
    axes.set_xticks(ticks, names, rotation=90, fontsize=7)
    axes.set_yticks(ticks, names, fontsize=7)
    axes.invert_yaxis()
    axes.set_title("Pairs" + f": the strongest of {len(targets)} targets" * (len(places) < len(targets)))


def plot_sample(sample: Sample, format: str) -> bytes:
    outputs, columns = sample.outputs[:_MOST_OUTPUTS], 1 + bool(sample.indices)
    is_kept = np.array([stable is not False for _, stable in sample.verdicts])
    with figure(5.5 * columns, 3.6 * len(outputs)) as drawing:
        rows = drawing.subplots(len(outputs), columns, squeeze=False)
        for spread, values, panels in zip(outputs, sample.values.T, rows):
            _histogram(panels[0], spread, values[is_kept & ~np.isnan(values)])
            panels[0].set_title(f"{spread.draws:,} of {len(values):,} draws; lines at 5, 50 and 95%")
            if sample.indices:
                _index_bars(panels[1], [index for index in sample.indices if index.of == spread.id])
        mark_kinetics(drawing, sample.provenance["kinetics"])
        return saved(drawing, format)


def _histogram(axes: Any, spread: Spread, values: Vector) -> None:
    axes.set(xlabel=label(spread.id), ylabel="draws")
    if not len(values):
        return
    low, high, count = values.min(), values.max(), min(math.isqrt(len(values)) + 2, 50)
    if is_wide := 0 < _WIDE_RANGE * low < high:
        axes.set_xscale("log")
    margin = 0.0 if high - low > 1e-6 * abs(high) else 0.05 * abs(high) or 1.0  # One bar needs a width too.
    axes.hist(values, (np.geomspace if is_wide else np.linspace)(low - margin, high + margin, count))
    for value, style in (spread.q05, ":"), (spread.median, "-"), (spread.q95, ":"):
        axes.axvline(value, linestyle=style, **_LINE)
    if is_wide:
        plain_log_ticks(axes.xaxis)


def _index_bars(axes: Any, indices: Sequence[SobolIndex]) -> None:
    shown = sorted((index for index in indices if not math.isnan(index.total)), key=lambda index: -index.total)[:_BARS]
    for kind, offset in ("first", -0.2), ("total", 0.2):
        places = np.arange(len(shown)) + offset
        sizes, lows, highs = ([getattr(index, kind + end) for index in shown] for end in ("", "_lower", "_upper"))
        axes.barh(places, sizes, 0.4, label=kind)
        axes.hlines(places, lows, highs, **_LINE)
    axes.set_yticks(range(len(shown)), [label(index.to, 24) for index in shown])
    title = "Sobol indices, with 95% intervals" if shown else "No Sobol indices"
    axes.set(title=title, xlabel="share of the variance", ylim=(max(len(shown), 4) - 0.4, -0.6))
    if shown:
        axes.legend(loc="lower right")
