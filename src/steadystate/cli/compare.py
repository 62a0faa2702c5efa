"""`steadystate compare`."""

import os
from collections.abc import Sequence
from typing import Any

import click

from steadystate.cli import console, options
from steadystate.cli.command import command
from steadystate.cli.folders import warn_of, watched


@command
@options.folder_options
@click.option("--methods", metavar="A,B,...", help="From lm-yf, lm-fy, levmar, lmls, lmtr and default.  [default: all]")
@click.option("--eta-sweep", is_flag=True, help="Also run LMLS and LMTR with eta = 0.6, 0.8, 1.0, 1.2 and 1.4.")
@options.model_options
@options.limit_options
@console.verbosity_options
def compare(paths: Sequence[str], output: str, methods: str | None, **settings: Any) -> None:
    """Run the paper's comparison of five engines, beside the default path.

    A method that finds no steady state is a finding. The exit status is 1 only if some run could not be made.
    """
    from steadystate.batches import comparison

    chosen = [name.strip().lower() for name in methods.split(",")] if methods else comparison.METHODS
    with watched(lambda row: "stop" not in row) as watch:
        rows = comparison.compare(paths, output, methods=chosen, progress=watch, notify=console.warn, **settings)
    for method in dict.fromkeys(chosen):
        runs = [row for row in rows if row["method"] == method and row["eta"] == settings["eta"]]
        finished, verified = sum(row["finished"] for row in runs), sum(row["status"] == "converged" for row in runs)
        console.say(
            f"{method:8} met its stopping rule on {finished} of {len(runs)} models, and is verified on {verified}"
        )
    warn_of(rows, "--verbose prints them")
    console.tally(
        sum("stop" in row for row in rows), len(rows), f"runs were made; see {os.path.join(output, comparison.TABLE)}."
    )
