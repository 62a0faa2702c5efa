"""The report on a phase diagram."""

from steadystate.results.phase import PhaseDiagram
from steadystate.writers.plots.phase import plot_phase_diagram
from steadystate.writers.reports.page import PageTable, Verdict, page
from steadystate.writers.reports.result import model_title
from steadystate.writers.tables.phase import region_rows


def phase_page(diagram: PhaseDiagram, *, log: bool) -> str:
    names, good = diagram.parameters, diagram.followed
    special = [[point.kind, *point.coordinates.values()] for point in diagram.bifurcations]
    points = [
        [k, point.kind, *point.coordinates.values(), point.period, point.criticality]
        for k, curve in enumerate(diagram.curves)
        for point in curve.points
    ]
    tables = [
        PageTable("Regions", [*names, "states", "stable"], region_rows(diagram), "Each by a place well within it."),
        PageTable("Special points", ["kind", *names], special),
        PageTable("Curves", ["curve", "kind", *names, "linearised period", "criticality"], points),
    ]
    verdict = Verdict(good, "followed" if good else "incomplete", diagram.message, diagram.warnings)
    plots: dict[str, bytes | None] = {"Phase diagram": plot_phase_diagram(diagram, "svg", log=log)}
    provenance = {**diagram.solved.provenance, "options": diagram.options}
    return page(model_title(diagram.solved), verdict, plots, tables, provenance, wide=True)
