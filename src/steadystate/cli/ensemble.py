"""`steadystate ensemble`."""

from functools import partial
from typing import TYPE_CHECKING, Any

import click

from steadystate.cli import console, options
from steadystate.cli.command import OutputFile, command, model_argument, protect, write_side_output
from steadystate.cli.parameterize import cell_options
from steadystate.storage.guard import Target
from steadystate.writers.kinds import DATA, PAGE

if TYPE_CHECKING:
    from steadystate.results.parameterization import Ensemble, Prediction

_MOST_SHOWN = 10


@command
@model_argument
@options.output_options(DATA)
@click.option(
    "--seeds", metavar="A:B", default="0:20", show_default=True, callback=options.seed_range, help="Seeds A to B-1."
)
@click.option(
    "--set",
    metavar="ID=VALUE",
    multiple=True,
    callback=options.assignments,
    help="A change to predict, such as level_R_PFK=0.5. Several act together.",
)
@click.option("--of", metavar="ID", multiple=True, help="A flux or species whose control is wanted.  [default: growth]")
@click.option("--models", metavar="DIR", type=click.Path(readable=False), help="Write each model here, as seed_N.xml.")
@click.option("--force", is_flag=True, help="Replace files in the way in that folder.")
@click.option("--report", metavar="FILE.html", type=OutputFile(PAGE), help="Write a report with plots.")
@click.option("-j", "--jobs", type=click.IntRange(min=1), help="Worker processes.  [default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this dask.distributed scheduler.")
@cell_options
@console.verbosity_options
def ensemble(model: Any, output: Target, report: Target | None, of: tuple[str, ...], **settings: Any) -> None:
    """Parameterize a model with many seeds, to see which predictions hold across them.

    MODEL is a constraint-based model, as for parameterize. The output has quantiles of the effect of --set, and of the
    control coefficients of --of.
    """
    from steadystate.batches import ensemble as study
    from steadystate.cli.tables import width_of
    from steadystate.writers.render import render_ensemble

    with console.counting() as progress:
        result = study.ensemble(model, of=of or None, progress=progress, **settings)
    protect(result.provenance)
    write_side_output(report, partial(render_ensemble, result))
    if result.predictions or (output.format == "json" and not output.is_file):
        is_table = output.format == "table"
        output.write(_table(result, width_of(output)) if is_table else render_ensemble(result, output.format))
    for warning in result.warnings:
        console.warn(warning)
    console.say(result.message, "green" if result.complete else "red", always=not result.complete)
    if not result.complete:
        raise click.exceptions.Exit(1)


def _table(result: "Ensemble", width: int) -> str:
    """The largest effects of each kind, and that on growth."""
    from steadystate.cli.layout import Table, draw

    def rank(item: "Prediction") -> tuple[bool, float]:
        return item.of != result.growth_reaction, -item.effect

    tables = [
        Table(
            [title, "5%", "median", "95%", "agreement"],
            [
                (
                    item.subject,
                    *(f"{value:.3g}" for value in (item.q05, item.median, item.q95)),
                    f"{item.agreement:.0%}",
                )
                for item in sorted(items, key=rank)[:_MOST_SHOWN]
            ],
            numbers=4,
        )
        for title, items in result.groups.items()
    ]
    closing = f"The {_MOST_SHOWN} largest effects of each kind; get all with --format csv. The kinetics are estimated."
    return draw([*tables, closing], width)
