"""The reports of `parameterize` and `ensemble`."""

from steadystate.network.labels import CAUTIONS
from steadystate.results.parameterization import (
    ADJUSTED,
    MEASURED,
    ORIGINS,
    Ensemble,
    Estimate,
    Parameterization,
    Prediction,
)
from steadystate.writers.plots.cell import plot_comparison, plot_coverage, plot_spread
from steadystate.writers.reports.page import PageTable, Verdict, page

_LEFT_OUT = (
    "The model has no allosteric or genetic regulation, no dilution by growth, no proton gradient that can change, "
    "and no reaction that carried no flux."
)
_MOST_PLOTS = 6


def parameterization_page(result: Parameterization) -> str:
    compared = [item for item in result.values if item.origin in (MEASURED, ADJUSTED)]
    plots = {"Coverage": plot_coverage(result)} | {
        f"{quantity}: measured against fitted": plot_comparison([i for i in compared if i.quantity == quantity])
        for quantity in dict.fromkeys(item.quantity for item in compared)
    }
    tables = [
        PageTable(
            "Unstable modes",
            ("growth per hour", "frequency per hour", "species, with their shares"),
            [
                (mode.eigenvalue.real, mode.eigenvalue.imag, ", ".join(f"{k} {v:.0%}" for k, v in mode.species.items()))
                for mode in result.unstable_modes
            ],
        ),
        PageTable("Coverage", ("quantity", *ORIGINS), [(name, *row.values()) for name, row in result.coverage.items()]),
        PageTable(
            "Energies that contradict the direction of the flux",
            ("reaction", "flux", "ΔG as measured", "ΔG in the model", "ΔG° measured", "ΔG° in the model"),
            result.contradictions,
            "In kJ/mol. A flux must have the opposite sign to its ΔG, so an energy or a concentration was adjusted.",
        ),
        PageTable(
            "Adjusted values", Estimate._fields[:-1], [item[:-1] for item in compared if item.origin == ADJUSTED]
        ),
        PageTable("All values", Estimate._fields, result.values),
        PageTable("Left out", ("id", "kind", "reason"), result.left_out),
    ]
    warnings = [CAUTIONS[result.kinetics], _LEFT_OUT, *result.warnings]
    verdict = Verdict(result.stable, result.status, result.message, warnings, _evidence(result))
    provenance = {"kinetics": result.kinetics, **result.provenance}
    return page(f"A kinetic model from {result.provenance['input']}", verdict, plots, tables, provenance)


def _evidence(result: Parameterization) -> list[tuple[str, str, str]]:
    evidence = [("Contradictions", str(len(result.contradictions)), "reactions that would run uphill as measured")]
    if result.growth_rate:
        evidence.append(("Growth", f"{result.growth_rate:.4g} per hour", f"the flux of {result.growth_reaction}"))
    if result.state:
        evidence.append(("Imbalance", f"{result.state.imbalance:.1e}", "of the written model, as solve finds it"))
    if result.state and result.state.time_scale:
        evidence.append(("Time scale", f"{result.state.time_scale:.3g} hours", "of the slowest mode"))
    return evidence


def ensemble_page(result: Ensemble) -> str:
    plots = {title: plot_spread(items) for title, items in list(result.groups.items())[:_MOST_PLOTS]}
    tables = [
        PageTable(
            "Predictions",
            Prediction._fields,
            result.predictions,
            "A ratio is the value after the change over that before. `agreement` is the share of members that go the "
            "median's way.",
        ),
        PageTable("Members", ("seed", "status", "message"), [member[:3] for member in result.members]),
    ]
    spread = "The members differ only in their assumed Km. They share the fluxes, concentrations and energies."
    warnings = [CAUTIONS[result.kinetics], _LEFT_OUT, spread, *result.warnings]
    verdict = Verdict(result.complete, "complete" if result.complete else "incomplete", result.message, warnings)
    provenance = {"kinetics": result.kinetics, **result.provenance}
    return page(f"An ensemble from {result.provenance['input']}", verdict, plots, tables, provenance)
