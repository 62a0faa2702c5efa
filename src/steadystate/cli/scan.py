"""`steadystate scan`."""

import itertools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from steadystate.cli import console, options
from steadystate.cli.command import OutputFile, command, model_argument, protect
from steadystate.errors import InputError
from steadystate.storage.guard import Target
from steadystate.writers.outputs import DATA, PLOT

if TYPE_CHECKING:
    from steadystate.results.scan import Scan, ScanPoint

MAX_POINTS = 100_000


def _range(vary: str, log: bool) -> tuple[str, list[float]]:
    name, _, span = vary.partition("=")
    try:
        first, last, count = span.split(":")
        start, stop, points = float(first), float(last), int(count)
    except ValueError:
        raise InputError(f"--vary takes ID=FROM:TO:POINTS, such as k1=0.1:10:50, not {vary!r}.") from None
    if not (2 <= points <= MAX_POINTS and math.isfinite(start - stop)):
        raise InputError(f"--vary needs finite ends, and between 2 and {MAX_POINTS:,} points.")
    if log and min(start, stop) <= 0:
        raise InputError("--log needs a range of positive numbers.")
    import numpy as np

    return name.strip(), [
        float(f"{value:.15g}") for value in (np.geomspace if log else np.linspace)(start, stop, points)
    ]


def _axes(vary: Sequence[str], log: bool) -> dict[str, list[float]]:
    axes: dict[str, list[float]] = {}
    for name, values in (_range(text, log) for text in vary):
        if name in axes:
            raise InputError(f"--vary names {name} twice.")
        axes[name] = values
    if (points := math.prod(map(len, axes.values()))) > MAX_POINTS:
        raise InputError(f"The grid has {points:,} points, and the limit is {MAX_POINTS:,}.")
    return axes


@command
@model_argument
@click.option(
    "--vary",
    metavar="ID=FROM:TO:POINTS",
    multiple=True,
    required=True,
    help="What to vary: anything that --set takes. Several make a grid, in which the last changes fastest.",
)
@click.option("--log", is_flag=True, help="Space the points by a constant ratio.")
@click.option("--both-ways", is_flag=True, help="Sweep back again, which shows hysteresis.")
@options.output_options(DATA)
@click.option("--plot", type=OutputFile(PLOT), help="Draw the curves, or a grid's heat maps, as .png, .svg or .pdf.")
@click.option("--show", metavar="ID", multiple=True, help="A curve for the plot and the table format. Repeatable.")
@options.model_options
@options.method_options
@options.limit_options
@console.verbosity_options
def scan(
    model: Any,
    vary: Sequence[str],
    log: bool,
    both_ways: bool,
    output: Target,
    plot: Target | None,
    show: Sequence[str],
    **settings: Any,
) -> None:
    """Follow the steady state along a parameter, a rate constant or an initial value."""
    from steadystate.analysis import scan as study
    from steadystate.writers import scans

    axes = _axes(vary, log)
    if plot:
        from steadystate.writers import scan_plots

        scan_plots.check_dimensions(len(axes))
    for flag, name in itertools.product(("set", "fix"), axes):
        if settings[flag].get(name) is not None:
            console.warn(f"--vary takes the place of the value that --{flag} gives {name}.")
    *slow, fast = axes.values()
    sweeps, length, done = list(itertools.product(*slow)), len(fast) * (1 + both_ways), itertools.count()
    with console.live("preparing") as update:

        def watch(point: "ScanPoint") -> None:
            k = next(done)
            place = ", ".join(
                f"{name} = {value:.15g}" for name, value in zip(axes, [*sweeps[k // length], point.value])
            )
            if console.verbosity() > 0 or not point.result.converged:
                console.say(f"{place}: {point.result.message}", always=True)
            update(place, k + 1, length * len(sweeps))

        result = study.scan(model, axes, both_ways=both_ways, progress=watch, **settings)
    protect(result.points[0].result.provenance)
    shown = scans.shown(result, show)
    if plot:
        plot.write(scan_plots.plot_scan(result, plot.format, log=log, wanted=shown))
    if output.format == "table":
        from steadystate.cli.tables import scan_table, width_of

        output.write(scan_table(result, shown, width_of(output)))
    else:
        output.write(scans.render_scan(result, output.format))
    _conclude(result)


def _conclude(result: "Scan") -> None:
    from steadystate.writers import scans

    total = len(result.points)
    places = {
        warning: "" if count == total else f"At {count} of {total} points"
        for warning, count in scans.warnings(result).items()
    }
    console.warn_of_many(places, "--verbose prints them")
    solved = [point.result for point in result.points if point.result.converged]
    if negative := sum(any(item.concentration < 0 for item in found.species) for found in solved):
        console.warn(f"{negative} of the steady states have a negative concentration.")
    console.tally(len(solved), total, "points are verified steady states.")
