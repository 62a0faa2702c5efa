"""A result as a JSON record or a table."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from steadystate.errors import InputError, OutputError
from steadystate.storage.atomic import write_file
from steadystate.writers.text import delimited, strict_json

if TYPE_CHECKING:
    from steadystate.results.inspection import Inspection
    from steadystate.results.steady import Result

FORMAT_VERSION = 1
FORMATS = ("csv", "tsv", "json")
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
TRACE_COLUMNS = ("iteration", "phase", "position", "norm_h", "norm_g", "mu", "lambda", "D")


def format_of(path: str | os.PathLike[str]) -> str | None:
    suffix = Path(path).suffix.lower().removeprefix(".")
    return suffix if suffix in FORMATS else None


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
        **{
            name: [item._asdict() for item in getattr(result, name)]
            for name in ("species", "reactions", "variables", "conservation_laws", "left_out")
        },
    }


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
    }


def _rows(result: "Result", quantiles: Mapping[str, Mapping[str, float]]) -> Iterator[dict[str, object]]:
    for kind, items in ("species", result.species), ("reaction", result.reactions), ("variable", result.variables):
        for item in items:
            added = quantiles.get(item.id, {}) if kind == "species" else {}
            yield {**item._asdict(), "kind": kind, "kinetics": result.kinetics, **added}


def render(result: "Result", format: str, quantiles: Mapping[str, Mapping[str, float]] | None = None) -> str:
    """`quantiles` are those of an ensemble, by species."""
    quantiles = quantiles or {}
    if format == "json":
        content = record(result)
        for species in content["species"] if quantiles else ():
            species["quantiles"] = quantiles[species["id"]]
        return strict_json(content)
    return delimited([*COLUMNS, *next(iter(quantiles.values()), ())], _rows(result, quantiles), format)


def render_trace(result: "Result", format: str) -> str:
    rows = [dict(zip(TRACE_COLUMNS, step)) for step in result.history]
    if format == "json":
        return strict_json({"format_version": FORMAT_VERSION, "kinetics": result.kinetics, "history": rows})
    return delimited([*TRACE_COLUMNS, "kinetics"], [row | {"kinetics": result.kinetics} for row in rows], format)


def write(result: "Result", path: str | os.PathLike[str]) -> None:
    """Write a result atomically, in the form that the suffix names: .csv, .tsv, .json, .xml or .html.

    Only JSON and the report carry the verdict, so the other forms refuse a result that is not a steady state.
    """
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in (*FORMATS, "xml", "html"):
        raise InputError(f"Cannot tell what to write to {path}: use .csv, .tsv, .json, .xml or .html.")
    if not result.converged and suffix not in ("json", "html"):
        raise OutputError(f"{path} was not written. {result.message}")
    if suffix == "html":
        from steadystate.writers.report import result_page

        write_file(path, result_page(result))
    elif suffix == "xml":
        from steadystate.writers.sbml import steady_sbml

        write_file(path, steady_sbml(result))
    else:
        write_file(path, render(result, suffix))
