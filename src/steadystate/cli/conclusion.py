"""The last words of an analysis, and its exit status."""

from collections.abc import Iterable

import click

from steadystate.cli import console


def conclude(
    warnings: Iterable[str], message: str, *, good: bool, before: Iterable[str] = (), after: Iterable[str] = ()
) -> None:
    """`before` and `after` are plain lines around the message."""
    for warning in warnings:
        console.warn(warning)
    for line in before:
        console.say(line)
    console.say(message, "green" if good else "red", always=not good)
    for line in after:
        console.say(line)
    if not good:
        raise click.exceptions.Exit(1)
