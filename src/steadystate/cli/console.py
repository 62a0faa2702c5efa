"""Messages and progress, which go to standard error."""

import contextlib
import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

import click

from steadystate.writers.text import printable

Command = TypeVar("Command", bound=Callable[..., Any])

_MOST_WARNINGS = 20


def verbosity() -> int:
    """−1 with --quiet, 1 with --verbose, and 0 otherwise."""
    context = click.get_current_context(silent=True)
    return context.meta.get("verbosity", 0) if context else 0


def verbosity_options(command: Command) -> Command:
    def remember(context: click.Context, option: click.Parameter, given: bool) -> None:
        if given:
            context.meta["verbosity"] = -1 if option.name == "quiet" else 1

    for flags, text in (
        (("-v", "--verbose"), "Print every step."),
        (("-q", "--quiet"), "Print only warnings and failures."),
    ):
        command = click.option(*flags, is_flag=True, expose_value=False, callback=remember, help=text)(command)
    return command


def say(text: str, colour: str | None = None, *, always: bool = False) -> None:
    """One line on standard error."""
    if always or verbosity() >= 0:
        line = wrapped(printable(text))
        with contextlib.suppress(OSError):  # With standard error gone, the exit status still tells.
            click.echo(
                click.style(line, fg=colour) if colour and not os.environ.get("NO_COLOR") else line, file=sys.stderr
            )


def wrapped(text: str) -> str:
    """Broken between words if standard error is a terminal, which would break it anywhere. In a log it stays whole."""
    if not (sys.stderr and sys.stderr.isatty()):
        return text
    return textwrap.fill(text, terminal_size().columns, break_long_words=False, break_on_hyphens=False)


def terminal_size() -> os.terminal_size:
    """Of standard output, or of standard error if only that is a terminal."""
    with contextlib.suppress(OSError, ValueError, AttributeError):
        if all(size := os.get_terminal_size(sys.stderr.fileno())):
            return shutil.get_terminal_size((size.columns, size.lines))
    return shutil.get_terminal_size()


def warn(text: str) -> None:
    say(f"Warning: {text}", "yellow", always=True)


def warn_of_many(warnings: Mapping[str, str], rest: str) -> None:
    """Warnings of a batch or a scan, each after the items that have it. `rest` says where all of them are."""
    shown = list(warnings.items())[: None if verbosity() > 0 else _MOST_WARNINGS]
    for warning, items in shown:
        warn(f"{items}: {warning}" if items else warning)
    if len(shown) < len(warnings):
        warn(f"There are {len(warnings) - len(shown)} more warnings; {rest}.")


@contextlib.contextmanager
def live(description: str) -> Iterator[Callable[..., None]]:
    """A progress line while standard error is a terminal. Yields `update(text, completed, total)`."""
    if verbosity() != 0 or not (sys.stderr and sys.stderr.isatty()):
        yield lambda *_: None
        return
    from rich import progress
    from rich.console import Console
    from rich.table import Column

    columns = (  # Text folds in a narrow terminal, where by default it would be cut.
        progress.SpinnerColumn(),
        progress.BarColumn(min(24, terminal_size().columns // 5)),
        progress.TimeElapsedColumn(Column(overflow="fold")),
        progress.TextColumn("{task.description}", markup=False, table_column=Column(overflow="fold")),
    )
    with progress.Progress(*columns, console=Console(file=sys.stderr), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=None)
        yield lambda text, completed=None, total=None: bar.update(
            task, description=printable(text), completed=completed, total=total
        )


@contextlib.contextmanager
def counting() -> Iterator[Callable[[int, int], None]]:
    """Show a progress line for many conditions. Yields `progress(done, total)`."""
    with live("preparing") as update:
        yield lambda done, total: update(f"{done:,} of {total:,}", done, total)


def tally(good: int, total: int, what: str) -> None:
    """The closing line of a command with many items, and exit status 1 unless all are good."""
    say(f"{good} of {total} {what}", "green" if good == total else "red", always=good < total)
    if good < total:
        raise click.exceptions.Exit(1)
