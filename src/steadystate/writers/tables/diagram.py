"""A bifurcation diagram as a table or a JSON record."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from steadystate.results.scan import Row, ScanPoint
from steadystate.results.states import Diagram
from steadystate.writers.tables.result import FORMAT_VERSION
from steadystate.writers.tables.scan import joined, table_pieces, values_of
from steadystate.writers.text import strict_json


def rows_of(diagram: Diagram) -> list[list[Row]]:
    return [[Row.of(point.result, {diagram.parameter: point.value}) for point in branch] for branch in diagram.branches]


def segments(branch: Sequence[ScanPoint]) -> Iterator[tuple[bool | None, list[ScanPoint]]]:
    """Split a branch into segments of one stability. A bifurcation ends one segment and starts the next."""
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


def diagram_data(diagram: Diagram, format: str) -> str | bytes:
    """Render the points of every branch as csv, tsv, xlsx or json."""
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
