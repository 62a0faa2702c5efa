"""`steadystate states`."""

from functools import partial
from typing import Any

import click

from steadystate.cli import console, options
from steadystate.cli.command import OutputFile, command, model_argument, protect, write_side_output
from steadystate.cli.conclusion import conclude
from steadystate.storage.guard import Target
from steadystate.writers.kinds import PAGE, PLOT, STUDY


@command
@model_argument
@click.option("--starts", type=click.IntRange(min=1), help="From how many points to search at first.  [default: 40]")
@options.require_option
@options.output_options(STUDY)
@click.option("--plot", type=OutputFile(PLOT), help="Draw the states, as .png, .svg or .pdf.")
@click.option("--report", metavar="FILE.html", type=OutputFile(PAGE), help="Write a report with the plot.")
@options.model_options
@options.method_options
@options.limit_options
@console.verbosity_options
def states(model: Any, output: Target, plot: Target | None, report: Target | None, **settings: Any) -> None:
    """Look for every steady state that has the model's totals, stable or not."""
    from steadystate.analysis.states import study
    from steadystate.writers.render import render_states

    with console.live("searching"):
        found = study.states(model, **settings)
    protect(found.solved.provenance)
    write_side_output(report, partial(render_states, found))
    if found:
        write_side_output(plot, partial(render_states, found))
    if found and output.format == "table":
        from steadystate.cli.tables import states_table, width_of

        output.write(states_table(found, width_of(output), brief=output.is_terminal))
    elif found or (output.format == "json" and not output.is_file):
        output.write(render_states(found, output.format))
    conclude(found.warnings, found.message, good=bool(found))
