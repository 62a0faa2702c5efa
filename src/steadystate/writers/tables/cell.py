"""The results of `parameterize` and `ensemble` as tables, records and lines."""

from collections.abc import Sequence
from typing import Any

from steadystate.results.parameterization import DERIVED, Ensemble, Estimate, Parameterization, Prediction
from steadystate.writers.tables.result import FORMAT_VERSION
from steadystate.writers.tables.workbook import tabular
from steadystate.writers.text import strict_json


def parameterization_data(result: Parameterization, format: str) -> str | bytes:
    """Render the values of an estimated model as csv, tsv, xlsx or json."""
    if format != "json":
        return _labelled(Estimate._fields, result.values, result.kinetics, format)
    modes = [
        {"eigenvalue": [mode.eigenvalue.real, mode.eigenvalue.imag], "species": mode.species}
        for mode in result.unstable_modes
    ]
    return strict_json(
        _opening(result)
        | {
            "status": result.status,
            "growth_rate": result.growth_rate,
            "coverage": result.coverage,
            "unstable_modes": modes,
            "contradictions": _records(result.contradictions),
            "values": _records(result.values),
            "left_out": _records(result.left_out),
        }
    )


def ensemble_data(result: Ensemble, format: str) -> str | bytes:
    """Render the predictions of an ensemble as csv, tsv, xlsx or json."""
    if format != "json":
        return _labelled(Prediction._fields, result.predictions, result.kinetics, format)
    members = [{"seed": item.seed, "status": item.status, "message": item.message} for item in result.members]
    return strict_json(_opening(result) | {"members": members, "predictions": _records(result.predictions)})


def _opening(result: Parameterization | Ensemble) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "kinetics": result.kinetics,
        "message": result.message,
        "warnings": list(result.warnings),
        "provenance": result.provenance,
        "growth_reaction": result.growth_reaction,
    }


def _records(items: Sequence[Any]) -> list[dict[str, Any]]:
    return [item._asdict() for item in items]


def _labelled(columns: Sequence[str], items: Sequence[Any], kinetics: str, format: str) -> str | bytes:
    return tabular([*columns, "kinetics"], [row | {"kinetics": kinetics} for row in _records(items)], format)


def coverage_lines(result: Parameterization) -> list[str]:
    """Count the origins of each quantity that a table can give, as in "Km: 12 measured, 140 assumed"."""
    return [
        f"{quantity}: {', '.join(f'{count} {origin}' for origin, count in counts.items() if count)}"
        for quantity, counts in result.coverage.items()
        if quantity != "volume" and sum(counts.values()) > counts[DERIVED]
    ]
