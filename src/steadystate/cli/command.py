"""What every command does before its work: it checks repeated options, and passes its files through the guard.

A command is declared with `@command`, and names its files by their types:

- an `OutputFile` option arrives as a `Target`, which is all that can write;
- an `InputFile` option arrives as its path, and no output can replace it;
- `@model_argument` arrives as the loaded model, with its file and submodels protected alike.
"""

import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

import click

from steadystate import deadline
from steadystate.cli import console, watchdog
from steadystate.errors import OutputError
from steadystate.storage.guard import STREAM, Guard, Input, Target
from steadystate.storage.streams import is_terminal
from steadystate.storage.suffixes import Kind, promised_format
from steadystate.writers.inputs import is_result, recorded_inputs, source_inputs

_FREE_READING = 0.4  # The seconds before a solve that its limit does not count: enough for any small model.


class _File(click.Path):
    """A path, with the shell's completion. Its faults are for the reader or the guard to name."""

    def __init__(self) -> None:
        super().__init__(readable=False)
        self.name = "file"


class InputFile(_File):
    def __init__(self, *, may_be_result: bool = False) -> None:
        """With `may_be_result`, an output may replace the file if it is an earlier result."""
        super().__init__()
        self.may_be_result = may_be_result


class ModelFile(InputFile):
    def __init__(self, *, on_the_clock: bool = False) -> None:
        """`on_the_clock` makes --time-limit cover the reading, and all else until `stop_the_clock`."""
        super().__init__()
        self.on_the_clock = on_the_clock


class OutputFile(_File):
    def __init__(self, kind: Kind, *, main: bool = False) -> None:
        """The `main` output defaults to standard output, and takes up the option `--format`."""
        super().__init__()
        self.kind, self.main = kind, main

    def claim(self, guard: Guard, path: str | None, values: dict[str, Any]) -> Target | None:
        if not self.main:
            return guard.claim(path, self.kind) if path else None
        format, path = values.pop("format", None), STREAM if path is None else path
        if format is None and path == STREAM and "table" in self.kind.formats and is_terminal():
            format = "table"
        target = guard.claim(path, self.kind, format)
        if (promised := promised_format(path)) not in (None, target.format):
            console.warn(f"The name {path} says {promised}, but it is written as {format}, which --format asks for.")
        return target


class GuardedCommand(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        given = list(args)
        rest = super().parse_args(ctx, args)
        if not ctx.resilient_parsing:
            self._check_repeats(ctx, given)
        return rest

    def _check_repeats(self, ctx: click.Context, args: list[str]) -> None:
        """click keeps only the last value of an option, so the line is parsed again with each taking many.

        A later setting may override an earlier, as scripts do with their defaults. A file is never passed over.
        """
        options = [option for option in self.params if isinstance(option, click.Option)]
        single = [option for option in options if not (option.multiple or option.is_flag)]
        copies = [click.Option([*option.opts, str(option.name)], multiple=True) for option in single]
        shadow = click.Command(self.name, params=[*copies, *(other for other in self.params if other not in single)])
        found = shadow.make_parser(ctx).parse_args(args)[0]
        for option in single:
            values, flag = found.get(str(option.name), []), max(option.opts, key=len)
            if len(set(values)) > 1:
                repeated = f"{flag} is given more than once ({', '.join(values)})"
                if isinstance(option.type, click.Path):
                    raise click.UsageError(f"{repeated}, but takes one. Keep one.", ctx)
                console.warn(f"{repeated}. Only the last is used.")

    def invoke(self, ctx: click.Context) -> Any:
        guard = ctx.meta["guard"] = Guard()
        types, values = {str(option.name): option.type for option in self.params}, ctx.params
        for name, file in types.items():
            if isinstance(file, InputFile) and values[name] and not (file.may_be_result and is_result(values[name])):
                guard.protect(Input(values[name]))
        for name, file in types.items():
            if isinstance(file, OutputFile):
                values[name] = file.claim(guard, values[name], values)
        with _reporting_refusals() as ctx.meta["refusals"], ExitStack() as ctx.meta["clock"]:
            for name, file in types.items():
                if isinstance(file, ModelFile):
                    values[name] = _load(values[name], guard, values["time_limit"] if file.on_the_clock else None)
            return super().invoke(ctx)


@contextmanager
def _reporting_refusals() -> Iterator[list[OutputError]]:
    """Yield a list for the side outputs that could not be written. If there are any, they end the command."""
    refusals: list[OutputError] = []
    try:
        yield refusals
    except click.exceptions.Exit:
        if not refusals:
            raise
    except OutputError as error:
        refusals.append(error)
    if refusals:
        raise OutputError(" ".join(map(str, refusals)))


def write_side_output(target: Target | None, render: Callable[[str], str | bytes]) -> None:
    """Write what `render` gives for the target's format, if there is a target.

    A failure does not cost the other outputs: the command goes on, and ends with the cause and status 2.
    """
    if target is None:
        return
    try:
        target.write(render(target.format))
    except OutputError as error:
        named = error if target.path in str(error) else OutputError(f"{target.path} was not written. {error}")
        click.get_current_context().meta["refusals"].append(named)


def _start_the_clock(time_limit: float | None) -> None:
    if time_limit is None or not time_limit > 0:  # The options refuse it later.
        return
    clock = click.get_current_context().meta["clock"]
    clock.enter_context(deadline.counted_from(time.perf_counter() + _FREE_READING))
    clock.enter_context(watchdog.time_limit(time_limit))


def stop_the_clock() -> None:
    """There is a result, and no time limit keeps it from being written."""
    click.get_current_context().meta["clock"].close()


def _load(path: str, guard: Guard, time_limit: float | None) -> Any:
    with console.live("reading"):
        from steadystate import api

        waits = path == STREAM or (os.path.exists(path) and not os.path.isfile(path))  # For whoever feeds a pipe.
        if not waits:
            _start_the_clock(time_limit)
        model = api.load(path)
        if waits:
            _start_the_clock(time_limit)
    guard.protect(*source_inputs(model.source))
    return model


def command(function: Callable[..., None]) -> click.Command:
    """The list of commands has the first line of each docstring, wrapped where click would cut it."""
    summary = (function.__doc__ or "").partition("\n")[0]
    return click.command(cls=GuardedCommand, short_help=summary)(function)


model_argument = click.argument("model", type=ModelFile())
timed_model_argument = click.argument("model", type=ModelFile(on_the_clock=True))  # For a command of one solve.


def protect(provenance: Mapping[str, Any]) -> None:
    """Protect the tables of a result by their content, which is all that is known of one from a pipe."""
    click.get_current_context().meta["guard"].protect(*recorded_inputs(provenance))
