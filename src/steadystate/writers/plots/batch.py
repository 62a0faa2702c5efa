"""The time that each model of a batch took, against its size."""

from collections.abc import Mapping, Sequence
from typing import Any

from steadystate.writers.plots.figures import figure, plain_log_ticks, saved


def plot_times(rows: Sequence[Mapping[str, Any]]) -> bytes | None:
    if not (timed := [row for row in rows if row.get("species") and row.get("seconds")]):
        return None
    with figure(5.2, 3.4) as drawing:
        axes = drawing.subplots()
        for solved, marker, name in (True, "o", "solved"), (False, "x", "not solved"):
            if points := [
                (row["species"], row["seconds"]) for row in timed if (row["status"] == "converged") == solved
            ]:
                axes.loglog(*zip(*points), marker, markersize=4, alpha=0.7, label=name)
        axes.set(xlabel="species", ylabel="seconds")
        plain_log_ticks(axes.xaxis)
        plain_log_ticks(axes.yaxis)
        axes.legend()
        return saved(drawing, "svg")
