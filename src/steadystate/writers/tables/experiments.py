"""A screen or a sample as a table or a JSON record."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from steadystate.results.experiments import Draw, Effect, Range, Sample, Screen, draw_columns
from steadystate.writers.tables.result import FORMAT_VERSION
from steadystate.writers.tables.workbook import tabular_pieces
from steadystate.writers.text import json_pieces


def _record(analysis: str, result: Screen | Sample, **fields: Any) -> Iterator[str]:
    opening = {"format_version": FORMAT_VERSION, "analysis": analysis, "message": result.message}
    return json_pieces(
        (opening | {"warnings": list(result.warnings), "provenance": result.provenance} | fields).items()
    )


def _listed(items: Iterable[Any]) -> Iterator[dict[str, Any]]:
    return (item._asdict() for item in items)


def screen_pieces(screen: Screen, format: str) -> Iterator[str | bytes]:
    """Render the ranking as csv, tsv, xlsx or json."""
    if format == "json":
        return _record("screen", screen, by=screen.by, unchanged=screen.unchanged, effects=_listed(screen.effects))
    rows = (row | {"kinetics": screen.provenance["kinetics"]} for row in _listed(screen.effects))
    return tabular_pieces([*Effect._fields, "kinetics"], rows, format)


def sample_pieces(sample: Sample, format: str) -> Iterator[str | bytes]:
    """Render the summaries as json, or the draws as csv, tsv or xlsx."""
    if format == "json":
        parts = {name: _listed(getattr(sample, name)) for name in ("ranges", "outputs", "statuses", "indices")}
        return _record("sample", sample, draws=len(sample.verdicts), **parts)
    outputs = [item.id for item in sample.outputs]
    return draw_pieces(sample.draws(), sample.ranges, outputs, sample.provenance["kinetics"], format)


def draw_pieces(
    draws: Iterable[Draw], ranges: Sequence[Range], outputs: Sequence[str], kinetics: str, format: str
) -> Iterator[str | bytes]:
    """Render draws as a table, row by row as they are solved."""
    columns = [*draw_columns(ranges, outputs), "kinetics"]
    cells = ([draw.number, *draw.values, draw.status, draw.stable, *draw.outputs, kinetics] for draw in draws)
    return tabular_pieces(columns, (dict(zip(columns, row)) for row in cells), format)
