"""The last words of an analysis, and its exit status."""

from collections.abc import Iterable

import click

from steadystate.cli import console


def conclude(warnings: Iterable[str], message: str, *, good: bool) -> None:
    for warning in warnings:
        console.warn(warning)
    console.say(message, "green" if good else "red", always=not good)
    if not good:
        raise click.exceptions.Exit(1)
