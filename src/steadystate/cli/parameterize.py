"""`steadystate parameterize`, and the options that `ensemble` shares with it."""

import os
from functools import partial
from typing import Any

import click

from steadystate.cli import console, options
from steadystate.cli.command import InputFile, OutputFile, command, model_argument, protect, write_side_output
from steadystate.cli.conclusion import conclude
from steadystate.cli.console import Command
from steadystate.estimation.settings import LAWS, Settings
from steadystate.options import METHOD_NAMES, STRATEGIES, Options
from steadystate.storage.guard import Target, staged
from steadystate.writers.kinds import DATA, PAGE, SBML


def cell_options(function: Command) -> Command:
    def table(flag: str, text: str) -> Any:
        return click.option(flag, type=InputFile(), metavar="TABLE", help=text)

    def setting(flag: str, text: str, home: type = Settings, **details: Any) -> Any:
        return click.option(flag, default=getattr(home, flag[2:]), show_default=True, help=text, **details)

    declared = (
        table("--fluxes", "Measured fluxes: reaction,flux. The nearest balanced state is used."),
        table("--concentrations", "Measured concentrations: species,concentration."),
        table("--energies", "Standard Gibbs energies: reaction,dG0 or species,dGf0."),
        table("--constants", "Km, Keq and kcat: reaction,species,quantity,value,unit, or SBtab."),
        click.option("--skip-unknown", is_flag=True, help="List and skip the rows that name nothing in the model."),
        setting("--law", "The law of the reversible reactions.", type=click.Choice(LAWS)),
        click.option("--objective", metavar="REACTION", help="Maximise this, in place of the model's objective."),
        click.option(
            "--bound",
            "bounds",
            metavar="REACTION=LOWER:UPPER",
            multiple=True,
            callback=options.intervals,
            help="Replace flux bounds, as for another medium. Repeatable.",
        ),
        click.option("--knock-out", metavar="REACTION", multiple=True, help="Allow it no flux. Repeatable."),
        click.option(
            "--fix",
            metavar="SPECIES[=mM]",
            multiple=True,
            callback=options.assignments,
            help="Hold a species, as the medium is held. Repeatable.",
        ),
        setting("--volume", "Of the cells, in mL for each gram of dry weight.", type=float),
        setting("--temperature", "Of the energies, in kelvin.", type=float),
        setting(
            "--method", "The engine of the solves.", Options, type=click.Choice(METHOD_NAMES, case_sensitive=False)
        ),
        setting("--strategy", "Their strategy.", Options, type=click.Choice(STRATEGIES)),
        options.limit_options,
    )
    for option in reversed(declared):
        function = option(function)
    return function


@command
@model_argument
@click.option("-o", "--output", type=OutputFile(SBML, main=True), help="Write the SBML here, not to standard output.")
@click.option("--values", type=OutputFile(DATA), help="Write every value with its origin, also if no model is found.")
@click.option("--report", metavar="FILE.html", type=OutputFile(PAGE), help="Write a report, also if no model is found.")
@click.option("--seed", type=int, default=0, show_default=True, help="Draws the constants that were not measured.")
@cell_options
@console.verbosity_options
def parameterize(model: Any, output: Target, values: Target | None, report: Target | None, **settings: Any) -> None:
    """Turn a constraint-based model and measurements into a stable kinetic model.

    MODEL is an SBML file, a COBRA JSON, YAML or .mat file, - for standard input, or example:NAME.
    Every table is optional, and may be CSV, TSV, a workbook or SBtab.
    """
    from steadystate.estimation import building
    from steadystate.writers.render import render_parameterization
    from steadystate.writers.tables.cell import coverage_lines

    with console.live("preparing") as update:

        def watch(text: str) -> None:
            if console.verbosity() > 0:
                console.say(text)
            update(text)

        result = building.parameterize(model, progress=watch, **settings)
    protect(result.provenance)
    render = partial(render_parameterization, result)
    pair = [target for target in (values, output if result.stable else None) if target]
    if values and not result.stable and all(item.is_file and os.path.isfile(item.path) for item in (values, output)):
        console.warn(f"{values.path} was kept, since it goes with the earlier {output.path}. Give --values a new name.")
        pair = []
    # The model and its values are replaced together or not at all, and a report only follows a pair that is written.
    with staged((target, render(target.format)) for target in pair) as put_in_place:
        write_side_output(report, render)
        put_in_place()
    conclude(result.warnings, result.message, good=result.stable, before=coverage_lines(result))
