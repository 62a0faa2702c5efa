"""`steadystate inspect`."""

from pathlib import Path
from typing import Any

import click

from steadystate.cli import console, options
from steadystate.storage.atomic import write_file
from steadystate.writers.formats import format_of, inspection_record
from steadystate.writers.text import strict_json


@click.command()
@click.argument("model")
@click.option("-o", "--output", metavar="FILE", help="Write here instead of to standard output.")
@click.option("--format", type=click.Choice(["table", "json"]), help="Default: json if -o ends in .json, else table.")
@click.option("--export", metavar="FILE", help="Write F, R, N_bar, L and l0 as .npz or .mat.")
@options.model_options
@console.verbosity_options
def inspect(model: str, output: str | None, format: str | None, export: str | None, **settings: Any) -> None:
    """Show a model's size, rank and conservation laws, and what is left out."""
    from steadystate.analysis import inspection
    from steadystate.cli.tables import inspection_table
    from steadystate.writers.matrices import render_matrices

    options.check_outputs([output, export], model, settings)
    found = inspection.inspect(model, **settings)
    if export:
        write_file(export, render_matrices(found.matrices, Path(export).suffix.lower()))
    as_json = (format or format_of(output or "")) == "json"
    console.emit(
        strict_json(inspection_record(found)) if as_json else inspection_table(found, output not in (None, "-")), output
    )
