"""`steadystate screen`."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from steadystate.cli import console, options
from steadystate.cli.command import command, model_argument, protect, write_side_output
from steadystate.cli.conclusion import conclude
from steadystate.storage.guard import Target

if TYPE_CHECKING:
    from steadystate.results.experiments import Screen

_MOST_SHOWN = 20


@command
@model_argument
@options.outputs_option
@click.option("--by", type=float, default=0.0, metavar="FACTOR", help="The factor.  [default: 0, a knock-out]")
@click.option("--pairs", is_flag=True, help="Change every two together as well, and give their synergy.")
@click.option("--target", metavar="ID", multiple=True, help="A reaction or value.  [default: every reaction]")
@options.experiment_options("ranked bars, and a heat map of the pairs")
def screen(
    model: Any, target: Sequence[str], output: Target, plot: Target | None, report: Target | None, **settings: Any
) -> None:
    """Knock every reaction, or every pair, out or down, and rank them by their effect."""
    from steadystate.batches import screen as study
    from steadystate.writers.render import render_screen
    from steadystate.writers.tables.experiments import screen_pieces

    with console.counting() as progress:
        result = study.screen(model, targets=target, progress=progress, **settings)
    protect(result.provenance)
    write_side_output(plot, partial(render_screen, result))
    write_side_output(report, partial(render_screen, result))
    if output.format == "table":
        output.write(_table(result, output))
    elif output.format == "html":
        output.write(render_screen(result, output.format))
    else:
        output.write_pieces(screen_pieces(result, output.format))
    conclude(result.warnings, result.message, good=result.complete)


def _table(result: "Screen", output: Target) -> str:
    from steadystate.cli.layout import Table, draw
    from steadystate.cli.tables import blanked, kinetics_note, width_of
    from steadystate.writers.wording import STABILITY

    parts: list[Table | str | None] = []
    for name, before in result.unchanged.items():
        effects = result.of(name)
        shown = effects[:_MOST_SHOWN] if output.is_terminal else effects
        rows = [["(unchanged)", "", before, "", ""]] + [
            [item.change, STABILITY[item.stable] if item.status == "converged" else item.status, *item[3:6]]
            for item in shown
        ]
        parts.append(Table(["change", "state", name, "ratio", "synergy"], list(map(blanked, rows)), numbers=3))
        if len(shown) < len(effects):
            parts.append(f"{len(effects) - len(shown):,} more rows come with --format csv, or in a pipe.")
    return draw([*parts, kinetics_note(result.provenance["kinetics"])], width_of(output))
