"""The overview page of a batch."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from steadystate.version import __version__
from steadystate.writers.plots.batch import plot_times
from steadystate.writers.reports.page import PageTable, Verdict, page

_COLUMNS = (
    "model", "status", "cause", "species", "reactions", "kinetics", "imbalance", "stable", "iterations", "seconds",
)  # fmt: skip
_LABELLED = {
    "placeholder": "{} of the models have placeholder rate constants. Their results are not predictions.",
    "estimated": "{} of the models have estimated kinetics: most of their constants are assumed, not measured.",
}


def overview_page(rows: Sequence[Mapping[str, Any]], options: Mapping[str, object]) -> str:
    statuses = Counter(row["status"] for row in rows)
    labels = Counter(row.get("kinetics") for row in rows)
    warnings = [text.format(labels[label]) for label, text in _LABELLED.items() if labels[label]]
    good = statuses["converged"] == len(rows)
    verdict = Verdict(
        good,
        "all solved" if good else "some failed",
        f"{statuses['converged']} of {len(rows)} models have a verified steady state.",
        warnings,
        [(status, str(count), "") for status, count in statuses.most_common()],
    )
    failures_first = sorted(rows, key=lambda row: row["status"] == "converged")
    table = PageTable("Models", _COLUMNS, [[row.get(column) for column in _COLUMNS] for row in failures_first])
    return page(
        "Batch overview",
        verdict,
        {"Time against size": plot_times(rows)},
        [table],
        {"version": __version__, "options": options},
    )
