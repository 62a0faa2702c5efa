"""`steadystate batch`."""

import os
from collections.abc import Sequence
from typing import Any

import click

from steadystate.cli import console, options
from steadystate.cli.command import command
from steadystate.cli.folders import warn_of, watched
from steadystate.writers.kinds import FORMATS


@command
@options.folder_options
@click.option(
    "--format",
    type=click.Choice(FORMATS, case_sensitive=False),
    default="csv",
    show_default=True,
    help="Of each result.",
)
@click.option(
    "--seeds", metavar="A:B", callback=options.seed_range, help="An ensemble of placeholder constants: seeds A to B-1."
)
@click.option("--report", metavar="FILE.html", type=click.Path(readable=False), help="Write an overview page.")
@options.model_options
@options.method_options
@options.paper_option
@options.limit_options
@console.verbosity_options
def batch(paths: Sequence[str], output: str, **settings: Any) -> None:
    """Solve every model in some files and folders, in parallel.

    NAME.rates.csv and NAME.initial.csv beside a model are used for it. A rerun skips what is up to date.
    """
    from steadystate.batches import batch as study

    with watched(lambda row: row["status"] != "converged") as watch:
        rows = study.batch(paths, output, progress=watch, notify=console.warn, **settings)
    summary = os.path.join(output, study.SUMMARY)
    warn_of(rows, f"see {summary}")
    skipped = f" ({reused} up to date and skipped)" if (reused := sum(row["reused"] for row in rows)) else ""
    console.tally(
        sum(row["status"] == "converged" for row in rows), len(rows), f"models solved{skipped}; see {summary}."
    )
