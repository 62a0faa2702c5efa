"""A bifurcation diagram as a table or a JSON record."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from steadystate.results.cycle import Cycle
from steadystate.results.scan import Row, ScanPoint
from steadystate.results.states import Diagram
from steadystate.writers.tables.result import FORMAT_VERSION, cycle_record
from steadystate.writers.tables.scan import joined, table_pieces, values_of
from steadystate.writers.text import strict_json
from steadystate.writers.wording import STABILITY

Item = TypeVar("Item")
Kind = TypeVar("Kind")


def rows_of(diagram: Diagram) -> list[list[Row]]:
    return [[Row.of(point.result, {diagram.parameter: point.value}) for point in branch] for branch in diagram.branches]


def _runs(items: Sequence[Item], kind: Callable[[Item, Item], Kind]) -> Iterator[tuple[Kind, list[Item]]]:
    """Split a line into parts whose steps are of one kind. The last item of a part is the first of the next."""
    if len(items) == 1:
        yield kind(items[0], items[0]), list(items)
    for shared, steps in itertools.groupby(itertools.pairwise(items), lambda step: kind(*step)):
        part: list[Item] = []
        for before, after in steps:
            part += [after] if part else [before, after]
        yield shared, part


def _stability(*ends: bool | None) -> bool | None:
    known = set(ends) - {None}
    return known.pop() if len(known) == 1 else None


def segments(diagram: Diagram, branch: Sequence[ScanPoint]) -> Iterator[tuple[bool | None, bool, list[ScanPoint]]]:
    """Split a branch into segments of one stability, and on one side of the poles. A bifurcation ends one."""

    def kind(a: ScanPoint, b: ScanPoint) -> tuple[bool | None, bool]:
        return _stability(a.result.stable, b.result.stable), {a.result, b.result} <= diagram.beyond_pole

    return ((*shared, points) for shared, points in _runs(branch, kind))


def cycle_segments(diagram: Diagram) -> Iterator[tuple[int, bool | None, list[Cycle]]]:
    """The same for the branches of cycles, each with its place. One that joins two Hopf points comes once."""
    branches = diagram.cycles or ()
    for k, branch in enumerate(branches):
        if branch[::-1] not in branches[:k]:
            yield from ((k, *part) for part in _runs(branch, lambda a, b: _stability(a.stable, b.stable)))


def cycle_ranges(diagram: Diagram) -> list[list[Any]]:
    """For each segment of cycles: its branch, its stability, and the values and the periods at its ends."""
    return [
        [
            str(k),
            STABILITY[stable],
            *(f"{end.value:.7g}" for end in (part[0], part[-1])),
            part[0].period,
            part[-1].period,
        ]
        for k, stable, part in cycle_segments(diagram)
    ]


def _cycle_lines(diagram: Diagram, like: Row) -> Iterator[tuple[dict[str, object], Row]]:
    """Two rows for each cycle, with its least and its greatest values."""
    for k, branch in enumerate(diagram.cycles or ()):
        for cycle, extreme in itertools.product(branch, ("minimum", "maximum")):
            labels = {"stable": cycle.stable, "period": cycle.period, "kinetics": diagram.solved.kinetics}
            place: dict[str, Any] = {diagram.parameter: cycle.value}
            row = like._replace(coordinates=place, concentrations=dict(getattr(cycle, extreme)), values={}, fluxes={})
            yield labels | {"cycles": k, "extreme": extreme}, row


def _record(diagram: Diagram) -> dict[str, Any]:
    def point(row: Row, place: ScanPoint) -> dict[str, Any]:
        beyond = {"beyond_pole": place.result in diagram.beyond_pole}
        return {"value": place.value, "stable": row.stable, "imbalance": row.imbalance, **values_of(row), **beyond}

    return {
        "format_version": FORMAT_VERSION,
        "parameter": diagram.parameter,
        "message": diagram.message,
        "followed": diagram.followed,
        "warnings": list(diagram.warnings),
        "provenance": {**diagram.solved.provenance, "options": diagram.options},
        "bifurcations": [
            {"kind": known.kind, "value": known.value, **values_of(Row.of(known.result, {}))}
            | ({} if known.period is None else {"period": known.period, "criticality": known.criticality})
            for known in diagram.bifurcations
        ],
        "branches": [list(map(point, *pair)) for pair in zip(rows_of(diagram), diagram.branches)],
        "excluded": diagram.excluded,
    } | ({} if diagram.cycles is None else {"cycles": [list(map(cycle_record, branch)) for branch in diagram.cycles]})


def diagram_data(diagram: Diagram, format: str) -> str | bytes:
    """Render the points of every branch as csv, tsv, xlsx or json."""
    if format == "json":
        return strict_json(_record(diagram))
    marks = {known.result: known for known in diagram.bifurcations}
    labelled = (
        (
            {"branch": k, "stable": row.stable, "bifurcation": mark and mark.kind, "period": mark and mark.period}
            | {"imbalance": row.imbalance, "kinetics": point.result.kinetics}
            | {"criticality": mark and mark.criticality, "beyond_pole": point.result in diagram.beyond_pole},
            row,
        )
        for k, (branch, rows) in enumerate(zip(diagram.branches, rows_of(diagram)))
        for point, row in zip(branch, rows)
        for mark in [marks.get(point.result)]
    )
    last = ["criticality", "beyond_pole", *(() if diagram.cycles is None else ("cycles", "extreme"))]
    cycles = _cycle_lines(diagram, Row.of(diagram.branches[0][0].result, {}))
    return joined(table_pieces(itertools.chain(labelled, cycles), format, last))
