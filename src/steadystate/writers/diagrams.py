"""A bifurcation diagram as a table or a JSON record."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from steadystate.results.scan import Row, ScanPoint
from steadystate.results.states import Diagram
from steadystate.writers.formats import FORMAT_VERSION, PICTURES
from steadystate.writers.scans import joined, table_pieces, values_of
from steadystate.writers.text import strict_json


def rows_of(diagram: Diagram) -> list[list[Row]]:
    return [[Row.of(point.result, {diagram.parameter: point.value}) for point in branch] for branch in diagram.branches]


def stretches(branch: Sequence[ScanPoint]) -> Iterator[tuple[bool | None, list[ScanPoint]]]:
    """The parts of one stability. A bifurcation, whose own is undecided, ends one and starts the next."""
    if len(branch) == 1:
        yield branch[0].result.stable, list(branch)

    def stability(step: tuple[ScanPoint, ScanPoint]) -> bool | None:
        known = {point.result.stable for point in step} - {None}
        return known.pop() if len(known) == 1 else None

    for stable, steps in itertools.groupby(itertools.pairwise(branch), stability):
        points: list[ScanPoint] = []
        for before, after in steps:
            points += [after] if points else [before, after]
        yield stable, points


def _record(diagram: Diagram) -> dict[str, Any]:
    def point(row: Row) -> dict[str, Any]:
        value = row.coordinates[diagram.parameter]
        return {"value": value, "stable": row.stable, "imbalance": row.imbalance, **values_of(row)}

    return {
        "format_version": FORMAT_VERSION,
        "parameter": diagram.parameter,
        "message": diagram.message,
        "followed": diagram.followed,
        "warnings": list(diagram.warnings),
        "provenance": {**diagram.solved.provenance, "options": diagram.options},
        "bifurcations": [
            {"kind": known.kind, "value": known.value, **values_of(Row.of(known.result, {}))}
            | ({} if known.period is None else {"period": known.period})
            for known in diagram.bifurcations
        ],
        "branches": [list(map(point, rows)) for rows in rows_of(diagram)],
    }


def render_diagram(diagram: Diagram, format: str, *, log: bool = False, wanted: Sequence[str] = ()) -> str | bytes:
    """In any format. `log` and `wanted` are for the plot."""
    if format in PICTURES:
        from steadystate.writers.scan_plots import plot_diagram

        return plot_diagram(diagram, format, log=log, wanted=wanted)
    if format == "html":
        from steadystate.writers.scan_report import diagram_page

        return diagram_page(diagram, log=log, wanted=wanted)
    if format == "json":
        return strict_json(_record(diagram))
    marks = {known.result: known for known in diagram.bifurcations}
    labelled = (
        (
            {"branch": k, "stable": row.stable, "bifurcation": mark and mark.kind, "period": mark and mark.period}
            | {"imbalance": row.imbalance, "kinetics": point.result.kinetics},
            row,
        )
        for k, (branch, rows) in enumerate(zip(diagram.branches, rows_of(diagram)))
        for point, row in zip(branch, rows)
        for mark in [marks.get(point.result)]
    )
    return joined(table_pieces(labelled, format))
