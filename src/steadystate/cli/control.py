"""`steadystate control`."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from steadystate.cli import console, options
from steadystate.cli.command import OutputFile, command, model_argument, protect, write_side_output
from steadystate.cli.conclusion import conclude
from steadystate.storage.guard import Target
from steadystate.writers.kinds import CONTROL, PAGE, PLOT

if TYPE_CHECKING:
    from steadystate.results.control import Control

_STRONGEST = 8


@command
@model_argument
@click.option("--of", metavar="ID", multiple=True, help="A row: a reaction's flux, or a species. Repeatable.")
@click.option(
    "--to", metavar="ID", multiple=True, help="A column: a reaction's activity, or what --set takes. Repeatable."
)
@options.output_options(CONTROL)
@click.option("--plot", type=OutputFile(PLOT), help="Draw heat maps and ranked bars, as .png, .svg or .pdf.")
@click.option("--report", metavar="FILE.html", type=OutputFile(PAGE), help="Write a report with plots.")
@options.model_options
@options.method_options
@options.limit_options
@console.verbosity_options
def control(
    model: Any,
    of: Sequence[str],
    to: Sequence[str],
    output: Target,
    plot: Target | None,
    report: Target | None,
    **settings: Any,
) -> None:
    """Find what controls the steady state: control coefficients, responses and elasticities."""
    from steadystate.analysis.control import study
    from steadystate.writers.render import render_control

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
