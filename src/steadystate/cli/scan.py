"""`steadystate scan`."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from steadystate.cli import console, options
from steadystate.errors import InputError
from steadystate.storage.atomic import write_file

if TYPE_CHECKING:
    from steadystate.results.scan import ScanPoint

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


@click.command()
@click.argument("model")
@click.option("--vary", metavar="ID=FROM:TO:POINTS", required=True, help="What to vary: anything that --set takes.")
@click.option("--log", is_flag=True, help="Space the points by a constant ratio.")
@click.option("--both-ways", is_flag=True, help="Sweep back again, which shows hysteresis.")
@options.output_options
@click.option("--plot", metavar="FILE", help="Draw the curves as .png, .svg or .pdf.")
@click.option("--show", metavar="ID", multiple=True, help="A curve for the plot and the table format. Repeatable.")
@options.model_options
@options.method_options
@options.limit_options
@console.verbosity_options
def scan(
    model: str,
    vary: str,
    log: bool,
    both_ways: bool,
    output: str | None,
    format: str | None,
    plot: str | None,
    show: Sequence[str],
    **settings: Any,
) -> None:
    """Follow the steady state along a parameter, a rate constant or an initial value."""
    from steadystate.analysis import scan as study
    from steadystate.writers import scans

    name, values = _range(vary, log)
    options.check_outputs([output, plot], model, settings)
    if plot and Path(plot).suffix.lower() not in scans.PLOT_SUFFIXES:
        raise InputError(f"--plot needs a file name that ends in {', '.join(scans.PLOT_SUFFIXES)}.")
    done: list[ScanPoint] = []
    with console.live("reading") as update:

        def watch(point: "ScanPoint") -> None:
            done.append(point)
            if console.verbosity() > 0 or not point.result.converged:
                console.say(f"{name} = {point.value:g}: {point.result.message}", always=True)
            update(f"{name} = {point.value:g}", len(done), len(values) * (1 + both_ways))

        result = study.scan(model, name, values, both_ways=both_ways, progress=watch, **settings)
    shown = scans.shown(result, show)
    if plot:
        write_file(plot, scans.plot_scan(result, Path(plot).suffix.lower()[1:], log=log, wanted=shown))
    if (format := options.choose_format(format, output)) == "table":
        from steadystate.cli.tables import scan_table

        console.emit(scan_table(result, shown, output not in (None, "-")), output)
    else:
        console.emit(scans.render_scan(result, format), output)
    for warning in done[0].result.model.warnings:
        console.warn(warning)
    if negative := sum(
        any(item.concentration < 0 for item in point.result.species) for point in done if point.result.converged
    ):
        console.warn(f"{negative} of the steady states have a negative concentration.")
    console.tally(sum(point.result.converged for point in done), len(done), "points are verified steady states.")
