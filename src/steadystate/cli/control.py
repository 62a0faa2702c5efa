"""`steadystate control`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from steadystate.cli import console, options
from steadystate.cli.axes import axes_of, place_of
from steadystate.cli.command import InputFile, OutputFile, command, model_argument, protect, write_side_output
from steadystate.cli.conclusion import conclude
from steadystate.errors import OutputError
from steadystate.storage.guard import Target
from steadystate.writers.kinds import CONTROL, MATRICES, PAGE, PLOT

if TYPE_CHECKING:
    from steadystate.batches.scan import Plan
    from steadystate.results.control import Control, ControlPoint, ControlScan

_STRONGEST = 8


@command
@model_argument
@click.option("--of", metavar="ID", multiple=True, help="A row: a reaction's flux, or a species. Repeatable.")
@click.option(
    "--to", metavar="ID", multiple=True, help="A column: a reaction's activity, or what --set takes. Repeatable."
)
@click.option("--vary", metavar="ID=FROM:TO:POINTS", multiple=True, help="Give them along this scan. Repeatable.")
@click.option("--conditions", type=InputFile(), help="Give them for each row of this table.")
@click.option("--log", is_flag=True, help="Space the points of --vary by a constant ratio.")
@options.output_options(CONTROL)
@click.option("--plot", type=OutputFile(PLOT), help="Draw heat maps and ranked bars, as .png, .svg or .pdf.")
@click.option("--report", metavar="FILE.html", type=OutputFile(PAGE), help="Write a report with plots.")
@options.worker_options
@options.model_options
@options.method_options
@options.limit_options
@console.verbosity_options
def control(
    model: Any,
    of: Sequence[str],
    to: Sequence[str],
    vary: Sequence[str],
    conditions: str | None,
    log: bool,
    jobs: int | None,
    scheduler: str | None,
    output: Target,
    plot: Target | None,
    report: Target | None,
    **settings: Any,
) -> None:
    """Find what controls the steady state: control coefficients, responses and elasticities."""
    from steadystate.analysis.control import study
    from steadystate.writers.render import render_control

    if vary or conditions is not None:
        from steadystate.batches import scan
        from steadystate.batches.control import points_of
        from steadystate.batches.scan_workers import Where

        scan.check_choices(bool(vary), conditions is not None, both_ways=False, branches=False)
        if output.format in MATRICES.formats:
            raise OutputError(f"{output.format} holds the matrices of one state. Write a scan of them as a table.")
        plan = scan.plan(model, axes_of(vary, log), conditions, **settings)
        protect(plan.work.problem.provenance)
        _write_scan(plan, points_of(plan, of, to, Where(jobs, scheduler)), output, (plot, report), log=log)
        return
    with console.live("solving"):
        result = study.control(model, of, to, **settings)
    protect(result.state.provenance)
    write_side_output(report, partial(render_control, result))
    if result.defined:
        write_side_output(plot, partial(render_control, result))
    if result.defined and output.format == "table":
        output.write(_table(result, output))
    elif result.defined or (output.format == "json" and not output.is_file):
        output.write(render_control(result, output.format))
    conclude(result.warnings, result.message, good=result.defined)


def _write_scan(
    plan: "Plan", points: Iterator["ControlPoint"], output: Target, sides: Sequence[Target | None], *, log: bool
) -> None:
    """Write the points as they are solved, unless something needs all of them at once."""
    from steadystate.analysis.experiments.summaries import Warnings
    from steadystate.results.control import ControlScan
    from steadystate.writers.render import render_control_scan
    from steadystate.writers.tables.control import control_scan_pieces

    provenance, warnings, defined = plan.work.problem.provenance, Warnings(), Counter[bool]()

    def watched() -> Iterator["ControlPoint"]:
        with console.counting() as progress:
            for point in points:
                defined[point.control.defined] += 1
                warnings.add(point.control.warnings)
                if console.verbosity() > 0 or not point.control.defined:
                    console.say(f"{place_of(point.coordinates, point.condition)}: {point.control.message}", always=True)
                progress(defined.total(), plan.size)
                yield point

    if any(sides) or output.is_terminal or output.format in ("table", "html"):
        found = ControlScan(plan.parameters, tuple(watched()), provenance)
        render = partial(render_control_scan, found, log=log)
        for side in sides:
            write_side_output(side, render)
        output.write(_scan_table(found, output) if output.format == "table" else render(output.format))
    else:
        output.write_pieces(control_scan_pieces(watched(), plan.parameters, provenance, output.format))
    for warning in warnings.worded("points"):
        console.warn(warning)
    console.tally(defined[True], plan.size, "points have coefficients.")


def _scan_table(scan: "ControlScan", output: Target) -> str:
    from steadystate.cli.layout import Table, draw
    from steadystate.cli.tables import blanked, width_of
    from steadystate.writers.tables.control import strongest_along

    curves = strongest_along(scan, _STRONGEST)
    rows = [
        blanked([point.condition or "", *point.coordinates.values(), point.control.status, *values])
        for point, *values in zip(scan.points, *curves.values())
    ]
    table = Table(["condition", *scan.parameters, "status", *curves], rows, len(curves), 1 + len(scan.parameters))
    closing = "These are the strongest, scaled. Choose with --of and --to, or get all with --format csv."
    return draw([table, closing], width_of(output))


def _table(result: "Control", output: Target) -> str:
    from steadystate.cli.layout import Table, draw
    from steadystate.cli.tables import width_of
    from steadystate.writers.tables.control import strongest, title

    parts: list[Table | str] = []
    for kind, matrix in result.matrices.items():
        if rows := [entry[1:] for entry in strongest(matrix, _STRONGEST)]:
            parts.append(Table([f"{title(kind).lower()} of", "to", "scaled", "unscaled"], rows, numbers=2, keys=2))
        else:
            parts.append(f"{title(kind)}: every scaled coefficient is zero or has no value.")
    parts.append("These are the strongest of each kind. Choose with --of and --to, or get all with --format csv.")
    return draw(parts, width_of(output))
