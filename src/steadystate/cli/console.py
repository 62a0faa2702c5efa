"""The two streams: data to standard output, and messages and progress to standard error."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import click

from steadystate.errors import OutputError
from steadystate.storage.atomic import write_file
from steadystate.writers.text import printable

Command = TypeVar("Command", bound=Callable[..., Any])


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
        line = printable(text)
        with contextlib.suppress(OSError):  # With standard error gone, the exit status still tells.
            click.echo(
                click.style(line, fg=colour) if colour and not os.environ.get("NO_COLOR") else line, file=sys.stderr
            )


def warn(text: str) -> None:
    say(f"Warning: {text}", "yellow", always=True)


def emit(text: str, path: str | None = None) -> None:
    """Data to a file, or to standard output as UTF-8 with \\n line ends."""
    if path not in (None, "-"):
        write_file(str(path), text)
        return
    if sys.stdout is None:
        raise OutputError("Cannot write to standard output: it is closed.")
    try:
        data = memoryview(text.encode(errors="backslashreplace"))
        while data:
            data = data[sys.stdout.buffer.write(data) :]
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        abandon_output()
        raise OutputError(f"Cannot write to standard output: {error.strerror}.") from None


def abandon_output() -> None:
    """Keep Python from trying standard output again, and complaining, as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextlib.contextmanager
def live(description: str) -> Iterator[Callable[..., None]]:
    """A progress line while standard error is a terminal. Yields `update(text, completed, total)`."""
    if verbosity() != 0 or not (sys.stderr and sys.stderr.isatty()):
        yield lambda *_: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        progress.BarColumn(24),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    with progress.Progress(*columns, console=Console(file=sys.stderr), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=None)
        yield lambda text, completed=None, total=None: bar.update(
            task, description=printable(text), completed=completed, total=total
        )


def tally(good: int, total: int, what: str) -> None:
    """The closing line of a command with many items, and exit status 1 unless all are good."""
    say(f"{good} of {total} {what}", "green" if good == total else "red", always=good < total)
    if good < total:
        raise click.exceptions.Exit(1)
