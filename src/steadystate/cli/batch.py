"""`steadystate batch` and `steadystate compare`, the commands that run over folders."""

import contextlib
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from steadystate.cli import console, options
from steadystate.writers.atomic import check_writable, prepare_folder
from steadystate.writers.formats import FORMATS


def _seeds(_: click.Context, __: click.Parameter, given: str | None) -> range | None:
    if given is None:
        return None
    first, colon, last = given.partition(":")
    if not (colon and first.isdecimal() and last.isdecimal() and 0 < int(last) - int(first) <= 100_000):
        raise click.BadParameter("it takes A:B for the seeds A to B − 1, such as 0:20, and at most 100,000 of them.")
    return range(int(first), int(last))


@contextlib.contextmanager
def _watched(failed: Callable[[dict[str, Any]], bool]) -> Iterator[Callable[[dict[str, Any], int], None]]:
    done = 0
    with console.live("starting") as update:

        def watch(row: dict[str, Any], total: int) -> None:
            nonlocal done
            done += 1
            name = " ".join(filter(None, [row["model"], row.get("method")]))
            if failed(row):
                console.say(f"{name}: {row['cause']}", "red", always=True)
            elif console.verbosity() > 0:
                console.say(f"{name}: {'up to date' if row['reused'] else row['status']}")
            update(f"{done}/{total} {name}", done, total)

        yield watch


def _warn(rows: Sequence[dict[str, Any]]) -> None:
    if placeholders := {row["model"] for row in rows if row.get("kinetics") == "placeholder"}:
        console.warn(
            f"{len(placeholders)} of the models have no kinetics and got placeholder rate constants: not a prediction."
        )


@click.command()
@options.folder_options
@click.option(
    "--format",
    type=click.Choice(FORMATS, case_sensitive=False),
    default="csv",
    show_default=True,
    help="Of each result.",
)
@click.option("--seeds", metavar="A:B", callback=_seeds, help="An ensemble of placeholder constants: seeds A to B − 1.")
@click.option("--report", metavar="FILE.html", help="Write an overview page.")
@options.model_options
@options.method_options
@options.paper_option
@options.limit_options
@console.verbosity_options
def batch(paths: Sequence[str], output: str, report: str | None, **settings: Any) -> None:
    """Solve every model in some files and folders, in parallel.

    NAME.rates.csv and NAME.initial.csv beside a model are used for it. A rerun skips what is up to date.
    """
    from steadystate.studies import batch as study

    if report:
        prepare_folder(Path(output))
        check_writable(report)
    with _watched(lambda row: row["status"] != "converged") as watch:
        rows = study.batch(paths, output, progress=watch, **settings)
    if report:
        from steadystate.writers.overview import overview_page

        console.emit(overview_page(rows, settings), report)
    _warn(rows)
    summary = os.path.join(output, study.SUMMARY)
    if cautioned := sum(bool(row.get("warnings")) and row["kinetics"] != "placeholder" for row in rows):
        console.warn(f"{cautioned} of the models have warnings; see {summary}.")
    skipped = f" ({reused} up to date and skipped)" if (reused := sum(row["reused"] for row in rows)) else ""
    console.tally(
        sum(row["status"] == "converged" for row in rows), len(rows), f"models solved{skipped}; see {summary}."
    )


@click.command()
@options.folder_options
@click.option("--methods", metavar="A,B,...", help="From lm-yf, lm-fy, levmar, lmls, lmtr and default.  [default: all]")
@click.option("--eta-sweep", is_flag=True, help="Also run LMLS and LMTR with η = 0.6, 0.8, 1.0, 1.2 and 1.4.")
@options.model_options
@options.limit_options
@console.verbosity_options
def compare(paths: Sequence[str], output: str, methods: str | None, **settings: Any) -> None:
    """Run the paper's comparison of five engines, beside the default path.

    A method that finds no steady state is a finding. The exit status is 1 only if some run could not be made.
    """
    from steadystate.studies import comparison

    chosen = [name.strip().lower() for name in methods.split(",")] if methods else comparison.METHODS
    with _watched(lambda row: "stop" not in row) as watch:
        rows = comparison.compare(paths, output, methods=chosen, progress=watch, **settings)
    for method in dict.fromkeys(chosen):
        runs = [row for row in rows if row["method"] == method and row["eta"] == settings["eta"]]
        finished, verified = sum(row["finished"] for row in runs), sum(row["status"] == "converged" for row in runs)
        console.say(
            f"{method:8} met its stopping rule on {finished} of {len(runs)} models, and is verified on {verified}"
        )
    _warn(rows)
    console.tally(
        sum("stop" in row for row in rows), len(rows), f"runs were made; see {os.path.join(output, comparison.TABLE)}."
    )
