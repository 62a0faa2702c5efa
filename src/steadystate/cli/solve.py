"""`steadystate solve`."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from steadystate.cli import console, options
from steadystate.cli.command import OutputFile, command, protect, stop_the_clock, timed_model_argument
from steadystate.storage.guard import Target
from steadystate.writers.formats import render_trace
from steadystate.writers.outputs import DATA, PAGE, RESULT, SBML, render_result

if TYPE_CHECKING:
    from steadystate.results.steady import Result, Step


@command
@timed_model_argument
@options.output_options(RESULT)
@click.option(
    "--report", metavar="FILE.html", type=OutputFile(PAGE), help="Write a report with plots, also if the solve fails."
)
@click.option("--trace", type=OutputFile(DATA), help="Write the iteration history, also if the solve fails.")
@click.option(
    "--output-sbml", type=OutputFile(SBML), help="Write the model with the steady state as its initial values."
)
@options.model_options
@options.method_options
@options.paper_option
@options.limit_options
@console.verbosity_options
def solve(
    model: Any,
    output: Target,
    report: Target | None,
    trace: Target | None,
    output_sbml: Target | None,
    **settings: Any,
) -> None:
    """Find and verify the steady state of a model.

    MODEL is an SBML file, a COBRA JSON, YAML or .mat file, - for standard input, or example:NAME.
    """
    from steadystate import api

    with console.live("preparing") as update:
        result = api.solve(model, progress=_watcher(update), **settings)
    stop_the_clock()
    protect(result.provenance)
    if trace:
        trace.write(render_trace(result, trace.format))
    if report:
        report.write(render_result(result, "html"))
    if output_sbml and result.converged:
        output_sbml.write(render_result(result, "xml"))
    # The main output goes last, so that for make it stands for all of them.
    if result.converged and output.format == "table":
        from steadystate.cli.tables import result_table, width_of

        output.write(result_table(result, width_of(output)))
    elif result.converged or (output.format == "json" and not output.is_file):
        output.write(render_result(result, output.format))
    _conclude(result)


def _watcher(update: Callable[..., None]) -> Callable[["Step"], None]:
    def watch(step: "Step") -> None:
        place = (
            "" if step.position is None else f" at {'t' if step.phase == 'integration' else 's'} = {step.position:.3g}"
        )
        text = f"{step.phase}{place}, iteration {step.iteration}, residual {step.norm_h:.1e}"
        if console.verbosity() > 0:
            console.say(text)
        update(text)

    return watch


def _conclude(result: "Result") -> None:
    for warning in result.warnings:
        if warning not in result.message or console.verbosity() < 0:
            console.warn(warning)
    console.say(result.message, "green" if result.converged else "red", always=not result.converged)
    if console.verbosity() > 0:
        solver = result.solver
        size = f"{len(result.species)} species, {len(result.reactions)} reactions, rank {result.rank}"
        console.say(
            f"{size}; {solver.iterations} iterations and {solver.evaluations} evaluations in {solver.seconds:.3f} s."
        )
    if not result.converged:
        raise click.exceptions.Exit(1)
