"""Results as tables for people to read."""

import math
import shutil
from collections.abc import Sequence
from typing import TYPE_CHECKING

from steadystate.cli.layout import Table, draw
from steadystate.storage.guard import Target
from steadystate.writers.wording import STABILITY, law_text

if TYPE_CHECKING:
    from steadystate.results.inspection import Inspection
    from steadystate.results.scan import Scan
    from steadystate.results.steady import Result, SpeciesValue

_WIDTH_OFF_TERMINAL = 200


def width_of(target: Target) -> int:
    return shutil.get_terminal_size().columns if target.is_terminal else _WIDTH_OFF_TERMINAL


def _concentration(species: "SpeciesValue") -> float | str:
    """Written out from the logarithm where a float would underflow."""
    if species.ln_concentration is None or species.ln_concentration > -700:
        return species.concentration
    exponent, fraction = divmod(species.ln_concentration / math.log(10), 1)
    return f"{10**fraction:.6g}e{exponent:.0f}"


def _placeholder(kinetics: str) -> str | None:
    return "Placeholder rate constants: not a prediction." if kinetics == "placeholder" else None


def result_table(result: "Result", width: int) -> str:
    species = [(item.id, item.name, item.compartment, _concentration(item)) for item in result.species]
    parts = [
        Table(["species", "name", "compartment", "concentration"], species, 1),
        Table(["reaction", "name", "flux"], result.reactions, 1),
        Table(["variable", "value"], [item[:2] for item in result.variables], 1),
        _placeholder(result.kinetics),
    ]
    return draw(parts, width)


def scan_table(scan: "Scan", names: Sequence[str], width: int) -> str:
    from steadystate.writers import scans

    both_ways, rows = scan.points[-1].direction == "back", []
    for point, coordinates in zip(scan.points, scan.coordinates):
        found, result = point.state, point.result
        rows.append(
            [
                *(f"{value:.15g}" for value in coordinates.values()),  # In full: they may differ only far behind.
                point.direction if both_ways else "",
                STABILITY[result.stable] if result.converged else f"gap: {result.status}",
                *(found.get(name, "") for name in names),
            ]
        )
    varied, total = scans.titles(scan, names).values(), len(scans.variables(scan))
    table = Table([*varied, "direction", "state", *names], rows, numbers=len(names), keys=len(varied) + 1)
    chosen = f"Showing {len(names)} of {total} variables. Choose with --show, or get all with --format csv."
    return draw([table, chosen if len(names) < total else None, _placeholder(scan.points[0].result.kinetics)], width)


def inspection_table(inspection: "Inspection", width: int) -> str:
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
        Table(
            ["conservation law", "total"],
            [(law_text(law.coefficients, 8), law.total) for law in inspection.conservation_laws],
            1,
        ),
        Table(
            ["left out", "count", "which"],
            [(reason, len(names), ", ".join(names)) for reason, names in reasons.items()],
        ),
    ]
    return draw(parts, width)
