"""Tables for people to read, drawn by rich."""

import io
import math
import shutil
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from steadystate.writers.text import printable
from steadystate.writers.wording import STABILITY, law_text

if TYPE_CHECKING:
    from steadystate.results.inspection import Inspection
    from steadystate.results.scan import Scan
    from steadystate.results.steady import Result, SpeciesValue


def _table(columns: Sequence[str], rows: Iterable[Sequence[object]], numbers: int = 0) -> Table | None:
    """The last `numbers` columns are aligned right. A column that is empty throughout is dropped."""
    cells = [[f"{cell:.6g}" if isinstance(cell, float) else printable(str(cell)) for cell in row] for row in rows]
    kept = [k for k in range(len(columns)) if any(row[k] for row in cells)]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for k in kept:
        is_number = k >= len(columns) - numbers
        table.add_column(
            Text(printable(columns[k])), justify="right" if is_number else "left", no_wrap=is_number, overflow="fold"
        )
    for row in cells:
        table.add_row(*(Text(row[k]) for k in kept))
    return table if cells else None


def _draw(parts: Iterable[Table | str | None], to_file: bool) -> str:
    terminal = not to_file and bool(sys.stdout) and sys.stdout.isatty()
    stream = io.StringIO()
    console = Console(
        file=stream, force_terminal=terminal, width=shutil.get_terminal_size().columns if terminal else 200
    )
    if console.no_color:
        console = Console(file=stream, color_system=None, width=console.width)
    for k, part in enumerate(filter(None, parts)):
        if k:
            console.print()
        console.print(Text(printable(part)) if isinstance(part, str) else part)
    return stream.getvalue()


def _concentration(species: "SpeciesValue") -> float | str:
    """Written out from the logarithm where a float would underflow."""
    if species.ln_concentration is None or species.ln_concentration > -700:
        return species.concentration
    exponent, fraction = divmod(species.ln_concentration / math.log(10), 1)
    return f"{10**fraction:.6g}e{exponent:.0f}"


def _placeholder(kinetics: str) -> str | None:
    return "Placeholder rate constants: not a prediction." if kinetics == "placeholder" else None


def result_table(result: "Result", to_file: bool) -> str:
    species = [(item.id, item.name, item.compartment, _concentration(item)) for item in result.species]
    parts = [
        _table(["species", "name", "compartment", "concentration"], species, 1),
        _table(["reaction", "name", "flux"], result.reactions, 1),
        _table(["variable", "value"], [item[:2] for item in result.variables], 1),
        _placeholder(result.kinetics),
    ]
    return _draw(parts, to_file)


def scan_table(scan: "Scan", names: Sequence[str], to_file: bool) -> str:
    rows = []
    for point in scan.points:
        (value, direction, result), found = point, point.state
        verdict = STABILITY[result.stable] if result.converged else f"gap: {result.status}"
        rows.append(
            [
                value,
                direction if scan.points[-1].direction == "back" else "",
                verdict,
                *(found.get(name, "") for name in names),
            ]
        )
    table = _table([scan.parameter, "direction", "state", *names], rows, len(names))
    return _draw([table, _placeholder(scan.points[0].result.kinetics)], to_file)


def inspection_table(inspection: "Inspection", to_file: bool) -> str:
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
        _table(["model", inspection.provenance["input"]], facts),
        _table(
            ["conservation law", "total"],
            [(law_text(law.coefficients, 8), law.total) for law in inspection.conservation_laws],
            1,
        ),
        _table(
            ["left out", "count", "which"],
            [(reason, len(names), ", ".join(names)) for reason, names in reasons.items()],
        ),
    ]
    return _draw(parts, to_file)
