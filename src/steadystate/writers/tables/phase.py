"""A phase diagram as a table or a JSON record."""

from typing import Any

from steadystate.results.phase import PhaseDiagram, PhasePoint
from steadystate.results.scan import Row
from steadystate.writers.tables.result import FORMAT_VERSION
from steadystate.writers.tables.scan import joined, table_pieces, values_of
from steadystate.writers.text import strict_json


def row_of(point: PhasePoint) -> Row:
    return Row.of(point.result, point.coordinates)


def region_rows(diagram: PhaseDiagram) -> list[list[Any]]:
    """A place in each region, and its counts of states and of stable ones."""
    return [
        [*region.coordinates.values(), *("not known" if count is None else str(count) for count in region[1:])]
        for region in diagram.regions
    ]


def _point(point: PhasePoint) -> dict[str, Any]:
    hopf = {"period": point.period, "criticality": point.criticality} if point.kind == "hopf" else {}
    found = {"kind": point.kind, "coordinates": point.coordinates, "imbalance": point.result.imbalance}
    return found | values_of(row_of(point)) | hopf


def phase_data(diagram: PhaseDiagram, format: str) -> str | bytes:
    """Render the points of every curve as csv, tsv, xlsx or json."""
    if format == "json":
        return strict_json(
            {
                "format_version": FORMAT_VERSION,
                **{name: getattr(diagram, name) for name in ("parameters", "message", "followed", "warnings")},
                "provenance": {**diagram.solved.provenance, "options": diagram.options},
                "bifurcations": list(map(_point, diagram.bifurcations)),
                "regions": [region._asdict() for region in diagram.regions],
                "curves": [{"kind": curve.kind, "points": list(map(_point, curve.points))} for curve in diagram.curves],
            }
        )
    labelled = (
        (
            {"curve": k, "bifurcation": point.kind, "period": point.period, "criticality": point.criticality}
            | {"imbalance": point.result.imbalance, "kinetics": point.result.kinetics},
            row_of(point),
        )
        for k, curve in enumerate(diagram.curves)
        for point in curve.points
    )
    return joined(table_pieces(labelled, format))
