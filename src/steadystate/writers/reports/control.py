"""The report on a control analysis."""

from steadystate.results.control import Control
from steadystate.writers.plots.control import plot_control
from steadystate.writers.reports.page import PageTable, Verdict, page
from steadystate.writers.reports.result import evidence, model_title
from steadystate.writers.tables.control import strongest, title

_MOST_LISTED = 2000


def control_page(control: Control) -> str:
    state = control.state
    theorems = [
        (name, f"{deviation:.1e}", "the worst relative deviation from the theorem")
        for name, deviation in (("Summation", control.summation), ("Connectivity", control.connectivity))
        if deviation is not None
    ]
    tables = [
        PageTable(
            title(kind),
            ["of", "to", "scaled", "unscaled"],
            [entry[1:] for entry in strongest(matrix, _MOST_LISTED)],
            f"The largest scaled coefficients, at most {_MOST_LISTED:,}. The other formats have all.",
        )
        for kind, matrix in control.matrices.items()
    ]
    tables.append(PageTable("Species", ["id", "name", "compartment", "concentration"], [s[:4] for s in state.species]))
    tables.append(PageTable("Reactions", ["id", "name", "flux"], state.reactions))
    verdict = Verdict(control.defined, control.status, control.message, control.warnings, [*theorems, *evidence(state)])
    plots = {title(kind): plot_control(control, "svg", [kind]) for kind in control.matrices}
    return page(model_title(state), verdict, plots, tables if state.converged else [], state.provenance, wide=True)
