"""The results of `parameterize` and `ensemble` as tables, records and lines."""

from collections.abc import Sequence
from typing import Any

from steadystate.errors import OutputError
from steadystate.results.parameterization import DERIVED, Ensemble, Estimate, Parameterization, Prediction
from steadystate.writers.text import strict_json
from steadystate.writers.workbook import tabular

_FORMAT_VERSION = 1


def render_parameterization(result: Parameterization, format: str) -> str | bytes:
    """The model as xml, its report as html, or its values in any format of data."""
    if format == "xml":
        if result.sbml is None:
            raise OutputError(f"There is no model to write. {result.message}")
        return result.sbml
    if format == "html":
        from steadystate.writers.cell_report import parameterization_page

        return parameterization_page(result)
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


def render_ensemble(result: Ensemble, format: str) -> str | bytes:
    if format == "html":
        from steadystate.writers.cell_report import ensemble_page

        return ensemble_page(result)
    if format != "json":
        return _labelled(Prediction._fields, result.predictions, result.kinetics, format)
    members = [{"seed": item.seed, "status": item.status, "message": item.message} for item in result.members]
    return strict_json(_opening(result) | {"members": members, "predictions": _records(result.predictions)})


def _opening(result: Parameterization | Ensemble) -> dict[str, Any]:
    return {
        "format_version": _FORMAT_VERSION,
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
    """Such as "Km: 12 measured, 1 adjusted, 140 assumed", for the quantities that a table can give."""
    return [
        f"{quantity}: {', '.join(f'{count} {origin}' for origin, count in counts.items() if count)}"
        for quantity, counts in result.coverage.items()
        if quantity != "volume" and sum(counts.values()) > counts[DERIVED]
    ]
