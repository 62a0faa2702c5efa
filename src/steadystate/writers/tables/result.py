"""A result as a JSON record or a table."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from steadystate.writers.tables.workbook import tabular
from steadystate.writers.text import strict_json

if TYPE_CHECKING:
    from steadystate.results.cycle import Cycle
    from steadystate.results.inspection import Inspection
    from steadystate.results.steady import Result, TimeCourse

FORMAT_VERSION = 1
COLUMNS = (
    "id",
    "kind",
    "name",
    "compartment",
    "concentration",
    "ln_concentration",
    "amount",
    "flux",
    "value",
    "kinetics",
)
QUANTILES = {"min": 0.0, "q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95, "max": 1.0}
TRACE_COLUMNS = ("iteration", "phase", "position", "norm_h", "norm_g", "mu", "lambda", "D")


def record(result: "Result") -> dict[str, Any]:
    verdict = (
        "status",
        "message",
        "imbalance",
        "drift",
        "pool_imbalance",
        "distance",
        "stable",
        "isolated",
        "reached_by",
    )
    return {
        "format_version": FORMAT_VERSION,
        **{name: getattr(result, name) for name in verdict},
        "warnings": list(result.warnings),
        "network": {"species": len(result.species), "reactions": len(result.reactions), "rank": result.rank},
        "solver": result.solver._asdict(),
        "provenance": result.provenance,
        "species": [item._asdict() | {"rate": result.accumulation.get(item.id)} for item in result.species],
        "reactions": [item._asdict() for item in result.reactions],
        "variables": [item._asdict() | {"rate": result.accumulation.get(item.id)} for item in result.variables],
        "conservation_laws": [item._asdict() for item in result.conservation_laws],
        "left_out": [item._asdict() for item in result.left_out],
        "eigenvalues": [{"real": value.real, "imaginary": value.imag} for value in result.eigenvalues],
        "why_undecided": result.why_undecided,
        "events": [event._asdict() for event in result.events],
        "attempts": [attempt._asdict() for attempt in result.attempts],
        "cycle": result.cycle and cycle_record(result.cycle),
    }


def cycle_record(cycle: "Cycle") -> dict[str, Any]:
    return {name: field for name, field in cycle._asdict().items() if name != "value" or field is not None}


def inspection_record(inspection: "Inspection") -> dict[str, Any]:
    sizes = "species", "reactions", "rank", "reacting_species", "rate_rules"
    return {
        "format_version": FORMAT_VERSION,
        "network": {name: getattr(inspection, name) for name in sizes},
        "mass_action": inspection.mass_action,
        "conserves_mass": inspection.conserves_mass,
        "unsupported": list(inspection.unsupported),
        "warnings": list(inspection.warnings),
        "provenance": inspection.provenance,
        "conservation_laws": [law._asdict() for law in inspection.conservation_laws],
        "left_out": [item._asdict() for item in inspection.left_out],
        **{name: [item._asdict() for item in items] for name, items in inspection.contents._asdict().items()},
    }


def _rows(result: "Result", quantiles: Mapping[str, Mapping[str, float]]) -> Iterator[dict[str, object]]:
    for row in result.rows:
        yield {**row, "kinetics": result.kinetics, **(quantiles.get(row["id"], {}) if row["kind"] == "species" else {})}


def result_data(
    result: "Result", format: str, quantiles: Mapping[str, Mapping[str, float]] | None = None
) -> str | bytes:
    """Render a result as csv, tsv, xlsx or json. `quantiles` are those of an ensemble, by species."""
    quantiles = quantiles or {}
    if format == "json":
        content = record(result)
        for species in content["species"] if quantiles else ():
            species["quantiles"] = quantiles[species["id"]]
        return strict_json(content)
    accumulating = ["rate"] if result.provenance["options"].get("accumulate") else []
    return tabular([*COLUMNS, *next(iter(quantiles.values()), ()), *accumulating], _rows(result, quantiles), format)


def render_time_course(course: "TimeCourse", format: str) -> str | bytes:
    if format == "json":
        return strict_json({"format_version": FORMAT_VERSION, **course._asdict()})
    columns = ["time", *(f"value:{name}" if name == "time" else name for name in course.values)]
    return tabular(columns, [dict(zip(columns, row)) for row in zip(course.times, *course.values.values())], format)


def render_trace(result: "Result", format: str) -> str | bytes:
    rows = [dict(zip(TRACE_COLUMNS, step)) for step in result.history]
    if format == "json":
        return strict_json({"format_version": FORMAT_VERSION, "kinetics": result.kinetics, "history": rows})
    return tabular([*TRACE_COLUMNS, "kinetics"], [row | {"kinetics": result.kinetics} for row in rows], format)
