"""The report on all steady states."""

from steadystate.results.states import States
from steadystate.writers.plots.states import plot_states
from steadystate.writers.reports.page import PageTable, Verdict, page
from steadystate.writers.reports.result import model_title
from steadystate.writers.tables.states import state_name
from steadystate.writers.wording import STABILITY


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
    tables = [
        PageTable("States", ["state", "stability", "reached", "time scale", "linearised period", "imbalance"], summary)
    ]
    titles = ["id", *(state_name(found, k) for k in range(len(found)))]
    for title, field in ("Concentrations", "concentrations"), ("Fluxes", "fluxes"), ("Other variables", "values"):
        names = getattr(found[0], field) if found else ()
        tables.append(PageTable(title, titles, [[n, *(getattr(state, field)[n] for state in found)] for n in names]))
    verdict = Verdict(bool(found), "found" if found else "none found", found.message, found.warnings, evidence)
    plots = {"The states": plot_states(found, "svg") if found else None}
    return page(model_title(found.solved), verdict, plots, tables, found.solved.provenance, wide=True)
