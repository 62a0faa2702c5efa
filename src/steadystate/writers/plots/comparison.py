"""The plots of a comparison: Dolan–Moré performance profiles, and ψ against the iteration."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from steadystate.writers.plots.figures import figure, label, plain_log_ticks, saved
from steadystate.writers.wording import KINETICS

MEASURES = {
    "iterations": "iterations, $N_i$",
    "evaluations": "evaluations, $N_f$",
    "mixed": "$N_f + 3 N_i$",
    "seconds": "time",
}

Row = Mapping[str, Any]


def performance_ratios(rows: Sequence[Row], solver: str, measure: str) -> dict[Any, list[float]]:
    """Divide each solver's cost on each model by the best cost there. It is infinite where it did not finish."""
    costs = {(row["model"], row[solver]): max(row[measure], 1e-9) for row in rows if row["finished"]}
    models, solvers = dict.fromkeys(row["model"] for row in rows), dict.fromkeys(row[solver] for row in rows)
    best = {model: min(costs.get((model, name), math.inf) for name in solvers) for model in models}
    return {
        name: [costs[model, name] / best[model] if (model, name) in costs else math.inf for model in models]
        for name in solvers
    }


def _draw_profile(axes: Any, rows: Sequence[Row], solver: str, measure: str, prefix: str = "") -> None:
    ratios = performance_ratios(rows, solver, measure)
    end = 1.5 * max([ratio for values in ratios.values() for ratio in values if ratio < math.inf], default=1.0)
    for name, values in ratios.items():
        taus = sorted({1.0, end, *(ratio for ratio in values if ratio < math.inf)})
        shares = [sum(ratio <= tau for ratio in values) / len(values) for tau in taus]
        axes.step(taus, shares, where="post", label=f"{prefix}{name}", linestyle="--" if name == "default" else "-")
    axes.set(xscale="log", xlim=(1, end), ylim=(-0.02, 1.02), xlabel="τ", ylabel="share within τ of the best")
    plain_log_ticks(axes.xaxis)


def _finish(drawing: Any, axes: Any, rows: Sequence[Row]) -> bytes:
    drawing.legend(*axes.get_legend_handles_labels(), loc="outside right upper")
    if labels := [label for label in KINETICS if any(row.get("kinetics") == label for row in rows)]:
        drawing.suptitle(f"With {' and '.join(labels)} rate constants", fontsize=9)
    return saved(drawing, "png")


def plot_profiles(rows: Sequence[Row]) -> bytes:
    with figure(8.5, 6) as drawing:
        for axes, (measure, title) in zip(drawing.subplots(2, 2).flat, MEASURES.items()):
            _draw_profile(axes, rows, "method", measure)
            axes.set_title(title)
        return _finish(drawing, axes, rows)


def plot_eta(rows: Sequence[Row]) -> bytes:
    methods = list(dict.fromkeys(row["method"] for row in rows))
    with figure(10, 2.9 * len(methods)) as drawing:
        for line, method in zip(drawing.subplots(len(methods), 3, squeeze=False), methods):
            runs = sorted((row for row in rows if row["method"] == method), key=lambda row: row["eta"])
            for axes, measure in zip(line, ("iterations", "evaluations", "seconds")):
                _draw_profile(axes, runs, "eta", measure, "η = ")
                axes.set_title(f"{method}: {MEASURES[measure]}")
        return _finish(drawing, axes, rows)


def plot_curves(rows: Sequence[Row], curves: Mapping[str, Sequence[Sequence[float]]]) -> bytes:
    """Draw ψ against the iteration. `curves` has the pairs (iteration, ψ) of each method on one model."""
    with figure(6, 3.6) as drawing:
        axes = drawing.subplots()
        for method, curve in curves.items():
            points = [(k + 1, psi) for k, psi in curve if psi]
            axes.loglog([k for k, _ in points], [psi for _, psi in points], label=method, linewidth=1)
        axes.set(xlabel="iteration + 1", ylabel="ψ = ½‖h‖²", title=label(rows[0]["model"]))
        return _finish(drawing, axes, rows)
