"""The reports on a scan and on a bifurcation diagram."""

from collections.abc import Sequence

from steadystate.results.scan import DoseResponse, Row, ScanRows
from steadystate.results.states import Diagram
from steadystate.writers.plots.scan import can_be_plotted, plot_diagram, plot_scan
from steadystate.writers.reports.page import PageTable, Verdict, page
from steadystate.writers.reports.result import model_title
from steadystate.writers.tables.diagram import cycle_ranges, rows_of
from steadystate.writers.tables.scan import Tally, shown, titles
from steadystate.writers.wording import STABILITY

_MOST_LISTED, _MOST_WARNINGS = 10_000, 20
_NOTE = f"At most {_MOST_LISTED:,}, with the values that are plotted. The other formats have all."


def _cells(row: Row, names: Sequence[str]) -> list[object]:
    verdict = STABILITY[row.stable] if row.converged else row.status
    return [*row.coordinates.values(), verdict, *map(row.state.get, names)]


def scan_page(scan: ScanRows, *, log: bool, wanted: Sequence[str]) -> str:
    tally = Tally()
    rows = list(tally.counting(scan.rows))
    names, good = shown(rows, wanted), tally.converged == tally.total
    key = "direction" if rows[0].condition is None else "condition"
    columns = [key, *titles(scan.parameters, names).values()]
    listed = [[getattr(row, key), *_cells(row, names)] for row in rows[:_MOST_LISTED]]
    failed = [[getattr(row, key), *row.coordinates.values(), row.message] for row in rows if not row.converged]
    tables = [
        PageTable("Dose–response", DoseResponse._fields, scan.dose_response),
        PageTable("Points", [*columns, "state", *names], listed, _NOTE),
        PageTable("Without a steady state", [*columns, "message"], failed[:_MOST_LISTED]),
    ]
    message = f"{tally.converged} of {tally.total} points are verified steady states."
    verdict = Verdict(good, "all solved" if good else "some failed", message, list(tally.warnings)[:_MOST_WARNINGS])
    scan = scan._replace(rows=rows)
    plots = {"Steady states": plot_scan(scan, "svg", log=log, wanted=names) if can_be_plotted(scan) else None}
    return page(scan.provenance["input"], verdict, plots, tables, scan.provenance, wide=True)


def diagram_page(diagram: Diagram, *, log: bool, wanted: Sequence[str]) -> str:
    branches, good = rows_of(diagram), bool(diagram.branches) and diagram.followed
    names = shown([row for rows in branches for row in rows], wanted) if branches else []
    varied = titles([diagram.parameter], names)[diagram.parameter]
    points = [[k, *_cells(row, names)] for k, rows in enumerate(branches) for row in rows]
    marks = [
        [known.kind, known.value, known.period, known.criticality, *map(Row.of(known.result, {}).state.get, names)]
        for known in diagram.bifurcations
    ]
    tables = [
        PageTable("Bifurcations", ["kind", varied, "period", "criticality", *names], marks),
        PageTable("Cycles", ["branch", "state", f"from {varied}", "to", "period from", "to"], cycle_ranges(diagram)),
        PageTable("Points", ["branch", varied, "state", *names], points[:_MOST_LISTED], _NOTE),
    ]
    verdict = Verdict(good, "followed" if good else "incomplete", diagram.message, diagram.warnings)
    plots = {"Branches": plot_diagram(diagram, "svg", log=log, wanted=names) if branches else None}
    provenance = {**diagram.solved.provenance, "options": diagram.options}
    return page(model_title(diagram.solved), verdict, plots, tables, provenance, wide=True)
