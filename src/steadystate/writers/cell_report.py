"""The reports of `parameterize` and `ensemble`."""

from collections.abc import Sequence

from steadystate.network import measurements as kinds
from steadystate.network.labels import CAUTIONS
from steadystate.results.parameterization import (
    ADJUSTED,
    ASSUMED,
    DERIVED,
    MEASURED,
    ORIGINS,
    UNUSED,
    Ensemble,
    Estimate,
    Parameterization,
    Prediction,
)
from steadystate.writers.figures import COLOURS, figure, label, plain_log_ticks, saved
from steadystate.writers.page import PageTable, Verdict, page

_COLOURS = {MEASURED: COLOURS[0], ADJUSTED: COLOURS[1], ASSUMED: "#bbbbbb", DERIVED: COLOURS[2]}
_LEFT_OUT = (
    "The model has no allosteric or genetic regulation, no dilution by growth, no proton gradient that can change, "
    "and no reaction that carried no flux."
)
_MOST_SHOWN, _MOST_PLOTS = 15, 6


def parameterization_page(result: Parameterization) -> str:
    compared = [item for item in result.values if item.origin in (MEASURED, ADJUSTED)]
    plots = {"Coverage": _coverage_plot(result)} | {
        f"{quantity}: measured against fitted": _comparison_plot([i for i in compared if i.quantity == quantity])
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


def _coverage_plot(result: Parameterization) -> bytes:
    rows = {name: row for name, row in result.coverage.items() if sum(row.values()) > row[UNUSED] and name != "volume"}
    with figure(5, 1 + 0.3 * len(rows)) as drawing:
        axes, left = drawing.subplots(), [0] * len(rows)
        for origin, colour in _COLOURS.items():
            counts = [row[origin] for row in rows.values()]
            axes.barh(list(rows), counts, left=left, color=colour, label=origin)
            left = [start + count for start, count in zip(left, counts)]
        axes.invert_yaxis()
        axes.set_xlabel("values")
        drawing.legend(loc="outside upper center", ncols=len(_COLOURS))
        return saved(drawing, "svg")


def _comparison_plot(items: Sequence[Estimate]) -> bytes:
    unit = "mmol/gDW/h" if items[0].quantity == kinds.FLUX else items[0].unit
    with figure(4, 3.6) as drawing:
        axes = drawing.subplots()
        for origin in MEASURED, ADJUSTED:
            points = [(item.measured, item.value) for item in items if item.origin == origin]
            if points:
                axes.plot(*zip(*points), "o", markersize=3.5, color=_COLOURS[origin], label=origin)
        ends = min(item.measured or 0.0 for item in items), max(item.measured or 0.0 for item in items)
        axes.plot(ends, ends, color=_COLOURS[ASSUMED], linewidth=0.8, zorder=0)
        if items[0].factor is not None:
            axes.loglog()
            plain_log_ticks(axes.xaxis)
            plain_log_ticks(axes.yaxis)
        axes.set(xlabel=f"measured ({unit})", ylabel=f"in the model ({unit})")
        axes.legend()
        return saved(drawing, "svg")


def ensemble_page(result: Ensemble) -> str:
    plots = {title: _spread_plot(items) for title, items in list(result.groups.items())[:_MOST_PLOTS]}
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


def _spread_plot(items: Sequence[Prediction]) -> bytes:
    """The largest effects, each with its median, its quartiles and its 5% and 95% quantiles."""
    is_control = items[0].is_control
    shown = sorted(items, key=lambda item: -item.effect)[:_MOST_SHOWN]
    with figure(5, 1 + 0.25 * len(shown)) as drawing:
        axes, places = drawing.subplots(), range(len(shown))
        axes.hlines(places, [item.q05 for item in shown], [item.q95 for item in shown], linewidth=1)
        axes.hlines(places, [item.q25 for item in shown], [item.q75 for item in shown], linewidth=4)
        axes.plot([item.median for item in shown], places, "|", color=COLOURS[5], markersize=9)
        axes.axvline(0 if is_control else 1, color=_COLOURS[ASSUMED], linewidth=0.8)
        axes.set_yticks(places, [label(item.subject, 28) for item in shown])
        axes.invert_yaxis()
        axes.set_xlabel("scaled control coefficient" if is_control else "after over before")
        return saved(drawing, "svg")
