"""`steadystate sample`."""

import math
from collections import deque
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from steadystate.cli import console, options
from steadystate.cli.command import command, model_argument, protect, write_side_output
from steadystate.cli.conclusion import conclude
from steadystate.options import Options
from steadystate.storage.guard import Target

if TYPE_CHECKING:
    from steadystate.results.experiments import Sample


@command
@model_argument
@options.outputs_option
@click.option(
    "--range",
    "ranges",
    metavar="ID=LOW:HIGH",
    multiple=True,
    callback=options.intervals,
    help="An uncertain value, drawn log-uniformly, or uniformly if the range includes 0. Repeatable.",
)
@click.option("--spread", type=float, metavar="FACTOR", help="Draw every other constant within this factor.")
@click.option("-n", "--draws", type=int, default=1024, show_default=True, help="The number of draws.")
@click.option("--sobol", is_flag=True, help="Give Sobol indices too. For d values it takes d + 2 times the draws.")
@options.experiment_options("histograms, and bars of the indices")
def sample(
    model: Any,
    of: Sequence[str],
    ranges: dict[str, tuple[float, float]],
    spread: float | None,
    draws: int,
    sobol: bool,
    output: Target,
    plot: Target | None,
    report: Target | None,
    thorough: bool,
    jobs: int | None,
    scheduler: str | None,
    rate_constants: str | None,
    initial: str | None,
    **settings: Any,
) -> None:
    """Carry uncertain values to outputs: quantiles, the share of each verdict, and Sobol indices.

    A table has the draws, and JSON has the summaries. --seed chooses the draws.
    """
    from steadystate.analysis.scan import Experiment
    from steadystate.batches.sample import Sampling
    from steadystate.batches.scan_workers import Where
    from steadystate.writers.render import render_sample
    from steadystate.writers.tables.experiments import draw_pieces

    streams = output.format in ("csv", "tsv", "xlsx") and not output.is_terminal
    with console.counting() as progress:
        experiment = Experiment.of(model, Options(**settings), rate_constants, initial, thorough=thorough)
        protect(experiment.problem.provenance)
        sampling = Sampling(experiment, of, ranges, spread, draws, sobol=sobol)
        solved = sampling.draws(Where(jobs, scheduler), progress)
        if streams:
            titles = sampling.design.ranges, sampling.outputs.names
            output.write_pieces(draw_pieces(solved, *titles, experiment.problem.kinetics, output.format))
        deque(solved, maxlen=0)
        result = sampling.result()
    write_side_output(plot, partial(render_sample, result))
    write_side_output(report, partial(render_sample, result))
    if not streams:
        output.write(_table(result, output) if output.format == "table" else render_sample(result, output.format))
    hidden = ["The Sobol indices come with --format json or table, --plot or --report."]
    is_shown = not sobol or plot or report or output.format in ("json", "table", "html")
    conclude(result.warnings, result.message, good=result.converged, after=() if is_shown else hidden)


def _table(result: "Sample", output: Target) -> str:
    from steadystate.cli.layout import Table, draw
    from steadystate.cli.tables import kinetics_note, width_of
    from steadystate.writers.wording import STABILITY

    spreads = [
        [item.id, *("" if math.isnan(q) else f"{q:.4g}" for q in item[1:6]), item.draws] for item in result.outputs
    ]
    shares = [
        [STABILITY[item.stable] if item.status == "converged" else item.status, item.draws, f"{item.share:.1%}"]
        for item in result.statuses
    ]
    indices = [
        [item.of, item.to, _interval(item.first, *item[4:6]), _interval(item.total, *item[6:8])]
        for spread in result.outputs
        for item in sorted(result.indices, key=lambda item: -item.total if item.of == spread.id else 0.0)
        if item.of == spread.id and not math.isnan(item.total)
    ]
    parts = [
        Table(["output", "5%", "25%", "median", "75%", "95%", "draws"], spreads, numbers=6),
        Table(["verdict", "draws", "share"], shares, numbers=2),
        Table(["Sobol index of", "to", "first (95%)", "total (95%)"], indices, numbers=2, keys=2),
        "Get the draws with --format csv.",
        kinetics_note(result.provenance["kinetics"]),
    ]
    return draw(parts, width_of(output))


def _interval(estimate: float, lower: float, upper: float) -> str:
    return f"{estimate:z.2f} ({lower:z.2f} to {upper:z.2f})"
