"""The report on one solve."""

from typing import TYPE_CHECKING

from steadystate.results.answer import Answer
from steadystate.results.notebook import Listing
from steadystate.writers.plots import result as result_plots
from steadystate.writers.reports.page import Downloads, Facts, PageTable, Plots, Section, Text, Verdict, page_of
from steadystate.writers.tables.escher import CONTENTS, has_bigg_identifiers, render_escher
from steadystate.writers.wording import STABILITY, law_text

if TYPE_CHECKING:
    from steadystate.results.steady import Result

_REACHED_BY = {
    "integration": "the state that the initial values lead to",
    "uniqueness": "the only positive state with these totals",
    "continuation": "one steady state; there may be others",
    "direct": "one steady state; the initial values may lead elsewhere",
}


_REMEDIES = {
    "unbounded": "Give what grows a sink, lower its supply with --set, or hold it with --fix ID. If it acts on "
    "nothing else, --accumulate gives the state of the rest.",
    "undefined": "Correct the law that the message names, or choose values with --set at which it stays defined.",
    "oscillating": "If events or a periodic input drive it, use --ignore-events or --at-time T. Otherwise look for "
    "an unstable state with steadystate states, or simulate the model.",
    "limit": "Raise --time-limit or --max-iter, or start closer with --initial.",
    "stalled": "Look at the rate laws of the species named above. Or start closer with --initial, or try "
    "--strategy direct.",
}


def result_page(result: "Result") -> str:
    answer = Answer(result)
    verdict = Verdict(result.converged, "", answer.headline, result.warnings if result.converged else ())
    outcome = _steady_state(result, answer) if result.converged else _failure(result, answer)
    return page_of(model_title(result), verdict, [*outcome, *_details(result), *_evidence(result)], result.provenance)


def _table(title: str, listing: Listing, note: str = "") -> PageTable:
    return PageTable(title, *listing, note)


def _steady_state(result: "Result", answer: Answer) -> list[Section]:
    from steadystate.writers.plots.network import network

    legend = "Boxes are species, dotted if held or set by a rule. Arrows run with the flux, and widen with it."
    return [
        _table("Concentrations", answer.concentrations()),
        _table("Fluxes", answer.fluxes(), "Positive along the arrow. What is only rounding is shown as 0."),
        _table("Other variables", answer.variables()),
        Plots({"Network": network(result)}, wide=True, note=legend),
        Plots({"Largest changes": result_plots.changes(result), "Largest fluxes": result_plots.fluxes(result)}),
        _escher_files(result),
    ]


def _escher_files(result: "Result") -> Downloads:
    contents = CONTENTS if has_bigg_identifiers(result) else ()
    files = {f"{content}.json": str(render_escher(result, content, "json")) for content in contents}
    return Downloads("For Escher", files, "Load them in its Data menu, as reaction data and as metabolite data.")


def _failure(result: "Result", answer: Answer) -> list[Section]:
    note = "The last point reached. It is not a steady state."
    worst = sorted(result.species, key=lambda item: -(item.imbalance or 0))
    species = answer.concentrations(worst)
    rows = [(*row, item.imbalance) for row, item in zip(species.rows, worst)]
    return [
        Text("What went wrong", [result.message, *(f"Warning: {text}" for text in result.warnings)]),
        Text("What to try", [_REMEDIES.get(result.status, "")]),
        Plots(result_plots.time_courses(result) | {"Where the imbalance is": result_plots.imbalances(result)}),
        _table("Last concentrations", Listing((*species.titles, "imbalance"), rows), note),
        _table("Last fluxes", answer.fluxes(), note),
        _table("Other variables", answer.variables(), note),
    ]


def _details(result: "Result") -> list[Section]:
    laws = [(law_text(law.coefficients, 30), len(law.coefficients), law.total) for law in result.conservation_laws]
    return [
        PageTable("Events", ["id", "time"], result.events, "In the order in which they were carried out."),
        PageTable("Conserved moieties", ["sum of amounts", "species", "total"], laws),
        PageTable("Left out", ["id", "kind", "reason"], result.left_out),
    ]


def _evidence(result: "Result") -> list[Section]:
    eigenvalues = [(value.real, value.imag) for value in result.eigenvalues]
    within = "Of the Jacobian within the conserved totals, rightmost first."
    return [
        Text("Evidence", [result.message if result.converged else f"The status is {result.status}."]),
        Facts(evidence(result)),
        Plots({"Convergence": result_plots.convergence(result) if len(result.history) > 1 else None}),
        PageTable("Eigenvalues", ["real part", "imaginary part"], eigenvalues, within),
    ]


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
    found, unit = [], Answer(result).time_unit
    if result.time_scale and result.stable:
        found.append(("Slowest time scale", f"{result.time_scale:.3g} {unit}", "in which a disturbance fades e-fold"))
    elif result.time_scale:
        found.append(("Time to leave", f"{result.time_scale:.3g} {unit}", "in which a disturbance grows e-fold"))
    if result.period:
        found.append(("Linearised period", f"{result.period:.3g} {unit}", "of small oscillations about the state"))
    if result.cycle:
        found.append(("Period of the cycle", f"{result.cycle.period:.6g} {unit}", "that the model settles on"))
    return found
