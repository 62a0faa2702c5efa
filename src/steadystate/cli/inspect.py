"""`steadystate inspect`."""

from typing import Any

import click

from steadystate.cli import console, options
from steadystate.cli.command import OutputFile, command, model_argument, protect, write_side_output
from steadystate.storage.guard import Target
from steadystate.storage.suffixes import Kind
from steadystate.writers.kinds import MATRICES, ROWS
from steadystate.writers.tables.result import inspection_record
from steadystate.writers.tables.workbook import tabular
from steadystate.writers.text import strict_json
from steadystate.writers.wording import is_about_placeholders


@command
@model_argument
@options.output_options(Kind(("json",), "table"))
@click.option("--export", type=OutputFile(MATRICES), help="Write F, R, N_bar, L and l0 as .npz or .mat.")
@click.option("--template", type=OutputFile(ROWS), help="Write a table of rate constants to fill in.")
@options.model_options
@console.verbosity_options
def inspect(model: Any, output: Target, export: Target | None, template: Target | None, **settings: Any) -> None:
    """Show a model's size, conservation laws, parameters, laws, rules and events."""
    from steadystate.analysis import inspection
    from steadystate.cli.tables import inspection_table, width_of
    from steadystate.writers.tables.matrices import render_matrices
    from steadystate.writers.tables.rate_constants import rate_constant_rows

    found = inspection.inspect(model, **settings)
    protect(found.provenance)
    write_side_output(export, lambda format: render_matrices(found.matrices, f".{format}"))
    write_side_output(template, lambda format: tabular(*rate_constant_rows(found), format))
    if output.is_file or not template or template.is_file:  # In a pipe, the template goes alone.
        as_json = output.format == "json"
        output.write(
            strict_json(inspection_record(found))
            if as_json
            else inspection_table(found, width_of(output), brief=output.is_terminal)
        )
    for warning in found.warnings:
        if not is_about_placeholders(warning):  # The inspection itself says that.
            console.warn(warning)
