"""The report on a control analysis."""

from steadystate.results.control import Control, ControlScan
from steadystate.writers.plots.control import plot_control, plot_control_scan
from steadystate.writers.reports.page import PageTable, Verdict, page
from steadystate.writers.reports.result import evidence, model_title
from steadystate.writers.tables.control import strongest, strongest_along, title

_MOST_LISTED, _MOST_FOLLOWED, _MOST_WARNINGS = 2000, 12, 20


def control_scan_page(scan: ControlScan, *, log: bool) -> str:
    curves = strongest_along(scan, _MOST_FOLLOWED)
    rows = [
        [point.condition, *point.coordinates.values(), point.control.status, *(values[k] for values in curves.values())]
        for k, point in enumerate(scan.points[:_MOST_LISTED])
    ]
    note = f"The strongest scaled coefficients, at no more than {_MOST_LISTED:,} points. The other formats have all."
    table = PageTable("Points", ["condition", *scan.parameters, "status", *curves], rows, note)
    said = (text for point in scan.points for text in point.control.warnings)
    failures = (point.control.message for point in scan.points if not point.control.defined)
    warnings = list(dict.fromkeys([*said, *failures]))[:_MOST_WARNINGS]
    verdict = Verdict(scan.defined, "defined" if scan.defined else "some failed", scan.message, warnings)
    plots = {"Coefficients": plot_control_scan(scan, "svg", log=log)}
    return page(scan.provenance["input"], verdict, plots, [table], scan.provenance, wide=True)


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
