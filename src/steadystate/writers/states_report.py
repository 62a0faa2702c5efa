"""The plot and the report of all steady states."""

import numpy as np

from steadystate.results.states import States
from steadystate.writers.figures import COLOURS, LINES, figure, label, mark_kinetics, saved
from steadystate.writers.page import PageTable, Verdict, page
from steadystate.writers.report import model_title
from steadystate.writers.wording import STABILITY

_MOST_VARIABLES, _MOST_IN_LEGEND = 30, 16
_WIDE_RANGE = 100  # Values that span more than this ratio get a logarithmic axis.


def _name(found: States, k: int) -> str:
    return f"{k}: {STABILITY[found[k].stable]}{', reached' * (k == found.reached)}"


def plot_states(found: States, format: str) -> bytes:
    """A line for each state, across the variables that differ the most."""
    names = [*found[0].concentrations, *found[0].values]
    values = np.array([[*state.concentrations.values(), *state.values.values()] for state in found])
    known = np.nan_to_num(values, posinf=0.0, neginf=0.0)
    spread = np.ptp(known, axis=0) / np.maximum(np.abs(known).max(axis=0), np.finfo(float).tiny)
    chosen = np.sort(np.argsort(-spread, kind="stable")[:_MOST_VARIABLES])
    sizes = np.abs(known[:, chosen])
    with figure(8, 4.4) as drawing:
        axes = drawing.subplots()
        for k, state in enumerate(found):
            colour = COLOURS[k % len(COLOURS)]
            fill = colour if state.stable else "white"
            name = _name(found, k) if k < _MOST_IN_LEGEND else None
            axes.plot(
                values[k, chosen],
                LINES[state.stable],
                marker="o",
                markersize=5,
                label=name,
                color=colour,
                markerfacecolor=fill,
            )
        if sizes.any() and sizes.max() > _WIDE_RANGE * (smallest := sizes[sizes > 0].min()):
            if (known[:, chosen] > 0).all():
                axes.set_yscale("log")
            else:
                axes.set_yscale("symlog", linthresh=max(smallest, sizes.max() * 1e-12))
        axes.set_xticks(
            range(len(chosen)), [label(names[k], 20) for k in chosen], rotation=90 if len(chosen) > 6 else 0
        )
        axes.set(ylabel="steady state", xlim=(-0.5, len(chosen) - 0.5))
        drawing.legend(loc="outside right upper")
        mark_kinetics(drawing, found.solved.kinetics)
        return saved(drawing, format)


def states_page(found: States) -> str:
    index_sum = "unknown" if found.index_sum is None else str(found.index_sum)
    evidence = [
        ("Complete", "yes" if found.complete else "not proven", "whether it is certain that there is no other state"),
        ("Starts", str(found.starts), "from which the engine was run"),
        ("Index sum", index_sum, "anything but 1 means a missing state, in a model that stays bounded"),
    ]
    summary = [
        (k, STABILITY[state.stable], "yes" * (k == found.reached), state.time_scale, state.period, state.imbalance)
        for k, state in enumerate(found)
    ]
    tables = [PageTable("States", ["state", "stability", "reached", "time scale", "period", "imbalance"], summary)]
    titles = ["id", *(_name(found, k) for k in range(len(found)))]
    for title, field in ("Concentrations", "concentrations"), ("Fluxes", "fluxes"), ("Other variables", "values"):
        names = getattr(found[0], field) if found else ()
        tables.append(PageTable(title, titles, [[n, *(getattr(state, field)[n] for state in found)] for n in names]))
    verdict = Verdict(bool(found), "found" if found else "none found", found.message, found.warnings, evidence)
    plots = {"The states": plot_states(found, "svg") if found else None}
    return page(model_title(found.solved), verdict, plots, tables, found.solved.provenance, wide=True)
