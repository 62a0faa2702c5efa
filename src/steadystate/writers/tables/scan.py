"""A scan as a table or a JSON record, written row by row."""

import itertools
import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

from steadystate.network.identifiers import Names
from steadystate.results.scan import FLUX, Row, ScanRows
from steadystate.writers.tables.result import FORMAT_VERSION
from steadystate.writers.tables.workbook import tabular_pieces
from steadystate.writers.text import json_pieces

_MOST_CURVES = 8
_MOST_WARNINGS = 1000  # Different ones. Those that quote a number could be as many as the rows.


class Tally:
    """Counts of the rows that have been written, and of their warnings."""

    def __init__(self) -> None:
        self.total = self.converged = self.negative = 0
        self.warnings = Counter[str]()  # With the number of rows that have each.

    def counting(self, rows: Iterable[Row]) -> Iterator[Row]:
        for row in rows:
            self.total += 1
            self.converged += row.converged
            self.negative += row.converged and any(value < 0 for value in row.concentrations.values())
            self.warnings.update(w for w in row.warnings if w in self.warnings or len(self.warnings) < _MOST_WARNINGS)
            yield row


def titles(parameters: Iterable[str], taken: Collection[str]) -> dict[str, str]:
    """Title the columns of what is varied. A varied species has another column, for its steady state."""
    return {name: f"initial:{name}" if name in taken else name for name in parameters}


def shown(rows: Sequence[Row], wanted: Sequence[str] = ()) -> list[str]:
    """Choose what to show: what is `wanted`, or else the variables that change the most for their size."""
    names = [*rows[0].concentrations, *rows[0].values]
    if wanted:
        variables, reactions = Names(names, ""), Names(rows[0].fluxes, "reaction")
        either = Names([*names, *rows[0].fluxes], "species, variable or reaction")
        return [
            FLUX + reactions.resolve(name.removeprefix(FLUX), "--show")
            if name.startswith(FLUX)
            else variables.find(name) or FLUX + either.resolve(name, "--show")
            for name in wanted
        ]
    solved = [row.concentrations | row.values for row in rows if row.converged]

    def change(name: str) -> float:
        series = [values[name] for values in solved if math.isfinite(values[name])] or [0.0]
        return (max(series) - min(series)) / (max(map(abs, series)) or 1.0)

    moving = sorted(
        (name for name in names if change(name) > 1e-9 and name not in rows[0].coordinates), key=change, reverse=True
    )
    return [name for name in names if name in (moving or names)[:_MOST_CURVES]]


def _verdict(row: Row) -> dict[str, Any]:
    return {"direction": row.direction, "status": row.status, "stable": row.stable, "imbalance": row.imbalance}


def values_of(row: Row) -> dict[str, Mapping[str, float] | None]:
    return {name: getattr(row, name) if row.converged else None for name in ("concentrations", "values", "fluxes")}


def table_pieces(
    labelled: Iterable[tuple[Mapping[str, object], Row]], format: str, last: Sequence[str] = ()
) -> Iterator[str | bytes]:
    """Write a table row by row. Each row comes with the columns that stand between what is varied and what is found."""
    rest = iter(labelled)
    fixed, first = head = next(rest)
    key = [] if first.condition is None else ["condition"]
    varied = titles(first.coordinates, {*first.quantities, *fixed, *key, *last})
    found = {name: f"value:{name}" if name in (*fixed, *key, *last) else name for name in first.quantities}
    lines = (
        {"condition": row.condition, "reached_by": row.reached_by, **labels}
        | {varied[name]: value for name, value in row.coordinates.items()}
        | {found[name]: value for name, value in row.state.items()}
        for labels, row in itertools.chain([head], rest)
    )
    columns = [*key, *varied.values(), *(name for name in fixed if name not in last), *found.values(), *last]
    return tabular_pieces(columns, lines, format)


def _fields(scan: ScanRows) -> Iterator[tuple[str, Any]]:
    tally, is_table = Tally(), "conditions" in scan.provenance
    points = (
        {"value": number if is_table else row.coordinates[scan.parameters[-1]], **_verdict(row), "message": row.message}
        | values_of(row)
        | {"coordinates": row.coordinates}
        | ({"condition": row.condition} if is_table else {})
        | {"reached_by": row.reached_by}
        for number, row in enumerate(tally.counting(scan.rows), 1)
    )
    yield "format_version", FORMAT_VERSION
    yield "parameter", "condition" if is_table else scan.parameters[-1]
    yield "provenance", scan.provenance
    yield "points", points
    yield "warnings", list(tally.warnings)
    yield "parameters", scan.parameters
    if scan.dose_response:
        yield "dose_response", [item._asdict() for item in scan.dose_response]


def scan_pieces(scan: ScanRows, format: str) -> Iterator[str | bytes]:
    """Render a scan as csv, tsv, xlsx or json, piece by piece as its rows are solved."""
    if format == "json":
        return json_pieces(_fields(scan))
    return table_pieces(
        ((_verdict(row) | {"kinetics": scan.provenance["kinetics"]}, row) for row in scan.rows), format, ["reached_by"]
    )


def joined(pieces: Iterable[str | bytes]) -> bytes:
    return b"".join(piece.encode(errors="backslashreplace") if isinstance(piece, str) else piece for piece in pieces)
