"""The report on one solve."""

from typing import TYPE_CHECKING

from steadystate.writers import result_plots
from steadystate.writers.page import PageTable, Verdict, page
from steadystate.writers.wording import STABILITY, law_text

if TYPE_CHECKING:
    from steadystate.results.steady import Result

_REACHED_BY = {
    "integration": "the state that the initial values lead to",
    "uniqueness": "the only positive state with these totals",
    "continuation": "one steady state; there may be others",
    "direct": "one steady state; the initial values may lead elsewhere",
}


def result_page(result: "Result") -> str:
    failed = not result.converged
    plots = {
        "Where the imbalance is": result_plots.imbalances(result) if failed else None,
        "Convergence": result_plots.convergence(result),
        f"Initial and {'last' if failed else 'steady'} concentrations": result_plots.concentrations(result),
        "Largest fluxes": result_plots.fluxes(result),
    }
    species = sorted(result.species, key=lambda item: -(item.imbalance or 0)) if failed else result.species
    note = "The last point reached. It is not a steady state." if failed else ""
    tables = [
        PageTable(
            "Species",
            ["id", "name", "compartment", "role", "initial", "concentration", "ln concentration", "imbalance"],
            [
                (
                    s.id,
                    s.name,
                    s.compartment,
                    s.role,
                    s.initial_concentration,
                    s.concentration,
                    s.ln_concentration,
                    s.imbalance,
                )
                for s in species
            ],
            note,
        ),
        PageTable("Reactions", ["id", "name", "flux"], result.reactions, note),
        PageTable("Other variables", ["id", "value", "set by"], [item[:3] for item in result.variables], note),
        PageTable(
            "Accumulating",
            ["id", "rate"],
            list(result.rates.items()),
            "These keep piling up, by this much in each unit of time.",
        ),
        PageTable("Events", ["id", "time"], result.events, "In the order in which they were carried out."),
        PageTable(
            "Eigenvalues",
            ["real part", "imaginary part"],
            [(value.real, value.imag) for value in result.eigenvalues],
            "Of the Jacobian within the conserved totals, rightmost first.",
        ),
        PageTable(
            "Conserved moieties",
            ["sum of amounts", "species", "total"],
            [(law_text(law.coefficients, 30), len(law.coefficients), law.total) for law in result.conservation_laws],
        ),
        PageTable("Left out", ["id", "kind", "reason"], result.left_out),
    ]
    warnings = [warning for warning in result.warnings if warning not in result.message]
    verdict = Verdict(not failed, result.status, result.message, warnings, evidence(result))
    return page(model_title(result), verdict, plots, tables, result.provenance)


def model_title(result: "Result") -> str:
    return result.model.name or result.model.id or result.provenance["input"]


def evidence(result: "Result") -> list[tuple[str, str, str]]:
    tolerance, solver = f"at most {result.provenance['options']['tol']:g} is accepted", result.solver
    isolation = {True: "an isolated state", False: "on a continuum of states", None: ""}[result.isolated]
    return [
        ("Imbalance", f"{result.imbalance:.1e}", f"of the worst species; {tolerance}"),
        ("Pool imbalance", f"{result.pool_imbalance:.1e}", "of slow processes beneath fast ones"),
        ("Drift", f"{result.drift:.1e}", "of the worst conserved total"),
        (
            "Distance",
            "unknown" if result.distance is None else f"{result.distance:.1e}",
            "the relative Newton step that remains",
        ),
        ("Stability", STABILITY[result.stable], result.why_undecided or isolation),
        *_time_scales(result),
        ("Reached by", result.reached_by or "not reached", _REACHED_BY.get(result.reached_by or "", "")),
        ("Network", f"{len(result.species)} × {len(result.reactions)}", f"species × reactions, rank {result.rank}"),
        ("Solver", f"{solver.seconds:.2f} s", f"{solver.method}, {solver.iterations} iterations"),
    ]


def _time_scales(result: "Result") -> list[tuple[str, str, str]]:
    found = []
    if result.time_scale and result.stable:
        found.append(("Slowest time scale", f"{result.time_scale:.3g}", "in which a disturbance fades e-fold"))
    elif result.time_scale:
        found.append(("Time to leave", f"{result.time_scale:.3g}", "in which a disturbance grows e-fold"))
    if result.period:
        found.append(("Period", f"{result.period:.3g}", "of small oscillations about the state"))
    return found
