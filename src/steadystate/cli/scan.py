"""`steadystate scan`."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from steadystate.cli import console, options
from steadystate.cli.axes import axes_of, place_of
from steadystate.cli.command import InputFile, OutputFile, command, model_argument, protect, write_side_output
from steadystate.cli.conclusion import conclude
from steadystate.storage.guard import Target
from steadystate.writers.kinds import PAGE, PLOT, STUDY

if TYPE_CHECKING:
    from steadystate.batches.scan import Plan
    from steadystate.batches.scan_workers import Where
    from steadystate.results.phase import PhaseDiagram
    from steadystate.results.scan import Row, ScanPoint
    from steadystate.results.states import Diagram
    from steadystate.writers.tables.scan import Tally


class _Outputs(NamedTuple):
    main: Target
    plot: Target | None
    report: Target | None
    log: bool
    show: Sequence[str]


@command
@model_argument
@click.option(
    "--vary",
    metavar="ID=FROM:TO:POINTS",
    multiple=True,
    help="What to vary: anything that --set takes, or scale:ID. ID=1,2,5 is a list. Several make a grid.",
)
@click.option("--conditions", type=InputFile(), help="A table with a row for each condition and a column for each ID.")
@click.option("--log", is_flag=True, help="Space the points by a constant ratio.")
@click.option("--both-ways", is_flag=True, help="Sweep back again, which shows hysteresis.")
@click.option("--ec50", is_flag=True, help="Find the EC50 and the Hill coefficient of what is shown.")
@click.option("--branches", is_flag=True, help="Follow every branch and find the bifurcations, along 1 or 2 values.")
@click.option("--one-branch", is_flag=True, help="As --branches, for the state that is reached, with no search.")
@click.option("--cycles", is_flag=True, help="Add to the branches the cycles that are born at each Hopf point.")
@options.require_option
@options.output_options(STUDY)
@click.option("--plot", type=OutputFile(PLOT), help="Draw the curves, or a grid's heat maps, as .png, .svg or .pdf.")
@click.option("--report", metavar="FILE.html", type=OutputFile(PAGE), help="Write a report with the plot.")
@click.option("--show", metavar="ID", multiple=True, help="A species or flux to plot and tabulate. Repeatable.")
@options.worker_options
@options.model_options
@options.method_options
@options.limit_options
@console.verbosity_options
def scan(
    model: Any,
    vary: Sequence[str],
    conditions: str | None,
    log: bool,
    both_ways: bool,
    branches: bool,
    ec50: bool,
    one_branch: bool,
    cycles: bool,
    require: Sequence[str],
    output: Target,
    plot: Target | None,
    report: Target | None,
    show: Sequence[str],
    jobs: int | None,
    scheduler: str | None,
    **settings: Any,
) -> None:
    """Follow the steady state along a value, over a grid, or through a table of conditions."""
    if not vary and conditions is None:
        raise click.UsageError("Missing option '--vary' or '--conditions'.")
    from steadystate.batches import scan as study
    from steadystate.batches.scan_workers import Where

    branches = branches or one_branch
    study.check_diagram_choices(branches, cycles, bool(require))
    study.check_choices(bool(vary), conditions is not None, both_ways, branches)
    axes, outputs = axes_of(vary, log), _Outputs(output, plot, report, log, show)
    for flag, name in itertools.product(("set", "fix"), axes):
        if settings[flag].get(name) is not None:
            console.warn(f"--vary takes the place of the value that --{flag} gives {name}.")
    if ec50:
        study.check_dose(axes, branches)
    if branches:
        with console.live("preparing") as update:
            settings |= {"one_branch": one_branch, "cycles": cycles, "require": require}
            diagram = study.scan(model, axes, branches=True, progress=_branch_watcher(update), **settings)
        _write_diagram(diagram, outputs)
    else:
        plan = study.plan(model, axes, conditions, both_ways=both_ways, **settings)
        outputs = outputs._replace(show=plan.outputs(show).keys if show else ())
        _report_tally(_write_scan(plan, Where(jobs, scheduler), outputs, ec50=ec50))


def _write_scan(plan: "Plan", where: "Where", outputs: _Outputs, *, ec50: bool) -> "Tally":
    """Rows go to the output as they are solved, unless something needs all of them at once."""
    from steadystate.writers.render import render_scan
    from steadystate.writers.tables.scan import Tally, scan_pieces, shown

    found, tally, output = plan.rows(where), Tally(), outputs.main
    protect(found.provenance)
    if outputs.plot:
        from steadystate.writers.plots.scan import check_dimensions

        check_dimensions(found)
    with console.live("preparing") as update:
        rows = _watched(tally.counting(found.rows), plan.size, update)
        first = next(rows)  # What is wrong with the input shows here, before anything is written.
        found = found._replace(rows=itertools.chain([first], rows))
        if not (ec50 or outputs.plot or outputs.report or output.is_terminal or output.format in ("table", "html")):
            output.write_pieces(scan_pieces(found, output.format))
            return tally
        found = found._replace(rows=(every := list(found.rows)))
        if ec50:
            update("finding the EC50")
            found = found._replace(dose_response=plan.dose_response(every, outputs.show))
    render = partial(render_scan, found, log=outputs.log, wanted=outputs.show)
    write_side_output(outputs.plot, render)
    write_side_output(outputs.report, render)
    if output.format == "table":
        from steadystate.cli.tables import scan_table, width_of

        output.write(scan_table(found, shown(every, outputs.show), width_of(output)))
    else:
        output.write(render(output.format))
    for curve in found.dose_response:
        (console.warn if math.isnan(curve.ec50) else console.say)(curve.message)
    return tally


def _watched(rows: Iterator["Row"], total: int, update: Callable[..., None]) -> Iterator["Row"]:
    for count, row in enumerate(rows, 1):
        place = place_of(row.coordinates, row.condition)
        if console.verbosity() > 0 or not row.converged:
            console.say(f"{place}: {row.message}", always=True)
        update(place, count, total)
        yield row


def _report_tally(tally: "Tally") -> None:
    places = {
        warning: "" if count == tally.total else f"At {count} of {tally.total} points"
        for warning, count in tally.warnings.items()
    }
    console.warn_of_many(places, "--verbose prints them")
    if tally.negative:
        console.warn(f"{tally.negative} of the steady states have a negative concentration.")
    console.tally(tally.converged, tally.total, "points are verified steady states.")


def _branch_watcher(update: Callable[..., None]) -> Callable[["ScanPoint"], None]:
    def watch(point: "ScanPoint") -> None:
        if console.verbosity() > 0:
            console.say(f"{point.value:.9g}: {point.result.message}")
        update(f"following a branch at {point.value:.6g}")

    return watch


def _write_diagram(diagram: "Diagram | PhaseDiagram", outputs: _Outputs) -> None:
    from steadystate.analysis.experiments.outputs import outputs_of
    from steadystate.results.phase import PhaseDiagram
    from steadystate.writers.render import render_diagram
    from steadystate.writers.tables.diagram import rows_of
    from steadystate.writers.tables.scan import shown

    protect(diagram.solved.provenance)
    if isinstance(diagram, PhaseDiagram):
        from steadystate.cli.phase import write_phase_diagram

        write_phase_diagram(diagram, outputs.main, [outputs.plot, outputs.report], log=outputs.log, show=outputs.show)
        return
    rows = [row for branch in rows_of(diagram) for row in branch]
    wanted = outputs_of(diagram.solved.model, outputs.show, "--show").keys if rows and outputs.show else ()
    names = shown(rows, wanted) if rows else []
    render, output = partial(render_diagram, diagram, log=outputs.log, wanted=names), outputs.main
    if rows:
        write_side_output(outputs.plot, render)
    write_side_output(outputs.report, render)
    if rows and output.format == "table":
        from steadystate.cli.tables import diagram_table, width_of

        output.write(diagram_table(diagram, names, width_of(output)))
    elif rows or (output.format == "json" and not output.is_file):
        output.write(render(output.format))
    conclude(diagram.warnings, diagram.message, good=bool(rows) and diagram.followed)
