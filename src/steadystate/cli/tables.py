"""Results as tables for people to read."""

import math
import shutil
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from steadystate.cli.layout import Table, draw
from steadystate.errors import some
from steadystate.storage.guard import Target
from steadystate.writers.wording import KINETICS, STABILITY, law_text

if TYPE_CHECKING:
    from steadystate.results.inspection import Inspection
    from steadystate.results.scan import Row, ScanRows
    from steadystate.results.states import Diagram, States

_WIDTH_OFF_TERMINAL = 200
_BRIEF = 6  # Rows.
_MOST_CONTENTS = 40  # A longer list of values or formulas is cut in a terminal.


def width_of(target: Target) -> int:
    return shutil.get_terminal_size().columns if target.is_terminal else _WIDTH_OFF_TERMINAL


def blanked(cells: Iterable[object]) -> list[object]:
    """Leave a cell empty where it has no value."""
    return ["" if cell is None or (isinstance(cell, float) and math.isnan(cell)) else cell for cell in cells]


def kinetics_note(kinetics: str) -> str | None:
    return KINETICS.get(kinetics)


def _chosen(names: Sequence[str], row: "Row") -> str | None:
    shown, total = len([name for name in names if not name.startswith("flux:")]), len(row.concentrations | row.values)
    if shown == total:
        return None
    return f"Showing {shown} of {total} variables. Choose with --show, or get all with --format csv."


def scan_table(scan: "ScanRows", names: Sequence[str], width: int) -> str:
    from steadystate.writers.tables.scan import titles

    rows = list(scan.rows)
    lines = [
        [
            row.condition or "",
            # In full: they may differ only far behind.
            *("" if math.isnan(value) else f"{value:.15g}" for value in row.coordinates.values()),
            row.direction if rows[-1].direction == "back" else "",
            STABILITY[row.stable] if row.converged else f"gap: {row.status}",
            *(found.get(name, "") for name in names),
        ]
        for row in rows
        for found in [row.state]
    ]
    varied = titles(scan.parameters, names).values()
    keys = 1 if rows[0].condition else len(varied) + 2
    table = Table(["condition", *varied, "direction", "state", *names], lines, numbers=len(names), keys=keys)
    curves = [blanked(item[:5]) for item in scan.dose_response]
    responses = Table(["dose–response of", "low", "high", "EC50", "Hill"], curves, numbers=4)
    return draw([table, responses, _chosen(names, rows[0]), kinetics_note(scan.provenance["kinetics"])], width)


def diagram_table(diagram: "Diagram", names: Sequence[str], width: int) -> str:
    """The bifurcations, and the segments of each branch between them."""
    from steadystate.results.scan import Row
    from steadystate.writers.tables.diagram import cycle_ranges, segments
    from steadystate.writers.tables.scan import titles

    varied = titles([diagram.parameter], names)[diagram.parameter]
    points = [
        [
            " ".join(filter(None, (known.criticality, known.kind))),
            f"{known.value:.9g}",
            known.period or "",
            *map(Row.of(known.result, {}).state.get, names),
        ]
        for known in diagram.bifurcations
    ]
    ranges = [
        [
            str(k),
            STABILITY[stable] + ", beyond a pole" * is_beyond,
            f"{segment[0].value:.9g}",
            f"{segment[-1].value:.9g}",
        ]
        for k, branch in enumerate(diagram.branches)
        for stable, is_beyond, segment in segments(diagram, branch)
    ]
    parts = [
        Table(["bifurcation", varied, "period", *names], points, numbers=len(names) + 2, keys=2),
        Table(["branch", "state", f"from {varied}", "to"], ranges, numbers=2),
        Table(["cycles", "state", f"from {varied}", "to", "period from", "to"], cycle_ranges(diagram), numbers=4),
        "Get the points of the branches with --format csv, or draw them with --plot.",
        kinetics_note(diagram.solved.kinetics),
    ]
    return draw(parts, width)


def states_table(found: "States", width: int, *, brief: bool = False) -> str:
    """A column for each state. With `brief`, a long table keeps the rows that differ most between them."""
    from steadystate.writers.tables.states import state_name

    titles = [state_name(found, k) for k in range(len(found))]
    parts: list[Table | str | None] = []
    hidden = 0
    for kind, field in ("species", "concentrations"), ("reaction", "fluxes"), ("variable", "values"):
        rows = [[name, *(getattr(state, field)[name] for state in found)] for name in getattr(found[0], field)]
        if brief and len(rows) > 2 * _BRIEF:
            hidden += len(rows) - _BRIEF
            rows = sorted(rows, key=lambda row: (min(row[1:]) - max(row[1:]), -abs(row[1])))[:_BRIEF]
        parts.append(Table([kind, *titles], rows, numbers=len(titles)))
    rest = f"These differ most. {hidden:,} more rows come with --format csv, or in a pipe." if hidden else None
    return draw([*parts, rest, kinetics_note(found.solved.kinetics)], width)


def inspection_table(inspection: "Inspection", width: int, *, brief: bool = False) -> str:
    """With `brief`, only the first few laws and identifiers are listed."""
    laws = inspection.conservation_laws
    shown = laws[:_BRIEF] if brief and len(laws) > 2 * _BRIEF else laws
    kinetics = "mass action" if inspection.mass_action else "general laws"
    facts = [
        ("species", f"{inspection.species} ({inspection.reacting_species} changed by reactions)"),
        ("reactions", inspection.reactions),
        ("rate rules", inspection.rate_rules),
        ("rank", inspection.rank),
        ("conservation laws", len(inspection.conservation_laws)),
        ("mass is conserved", "yes" if inspection.conserves_mass else "no"),
        ("kinetics", "none (placeholder constants)" if inspection.provenance["placeholder"] else kinetics),
        *(("unsupported", obstacle) for obstacle in inspection.unsupported),
    ]
    reasons: dict[str, list[str]] = {}
    for item in inspection.left_out:
        reasons.setdefault(f"{item.kind}: {item.reason}", []).append(item.id)
    parts = [
        Table(["model", inspection.provenance["input"]], facts),
        Table(["conservation law", "total"], [(law_text(law.coefficients, 8), law.total) for law in shown], 1),
        f"{len(laws) - len(shown):,} more laws come with --format json, or in a pipe." if shown != laws else None,
        Table(
            ["left out", "count", "which"],
            [(reason, len(names), some(names) if brief else ", ".join(names)) for reason, names in reasons.items()],
        ),
    ]
    return draw([*parts, *_contents(inspection, brief=brief)], width)


def _contents(inspection: "Inspection", *, brief: bool) -> Iterator[Table | str]:
    """List what can be changed, and the formulas that read it."""
    tables = [
        Table(
            [title, "name", "value", "unit", "read by"],
            [
                blanked([item.id, item.name * (item.name != item.id), *item[2:4], some(item.read_by) or "nothing"])
                for item in items
            ],
        )
        for title, items in (("parameter", inspection.parameters), ("initial value", inspection.initial_values))
    ]
    laws = [[law.id, law.name * (law.name != law.id), *law[2:]] for law in inspection.laws if law.formula]
    events = [
        [event.id, event.trigger, event.delay, "; ".join(map(" = ".join, event.assignments.items()))]
        for event in inspection.events
    ]
    tables += [
        Table(["reaction", "name", "equation", "law"], laws),
        Table(["rule for", "name", "kind", "formula"], inspection.rules),
        Table(["event", "trigger", "delay", "assignments"], events),
    ]
    for table in tables:
        is_long = brief and len(table.rows) > _MOST_CONTENTS
        yield table._replace(rows=table.rows[:_BRIEF]) if is_long else table
        if is_long:
            yield f"{len(table.rows) - _BRIEF:,} more rows come with --format json, or in a pipe."
