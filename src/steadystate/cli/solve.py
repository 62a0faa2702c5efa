"""`steadystate solve`."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from steadystate.cli import console, options
from steadystate.writers.formats import format_of, render, render_trace

if TYPE_CHECKING:
    from steadystate.results.steady import Result, Step


@click.command()
@click.argument("model")
@options.output_options
@click.option("--report", metavar="FILE.html", help="Write a report with plots, also if the solve fails.")
@click.option("--trace", metavar="FILE", help="Write the iteration history, also if the solve fails.")
@click.option("--output-sbml", metavar="FILE", help="Write the model with the steady state as its initial values.")
@options.model_options
@options.method_options
@options.paper_option
@options.limit_options
@console.verbosity_options
def solve(
    model: str,
    output: str | None,
    format: str | None,
    report: str | None,
    trace: str | None,
    output_sbml: str | None,
    **settings: Any,
) -> None:
    """Find and verify the steady state of a model.

    MODEL is an SBML file, a COBRA JSON, YAML or .mat file, - for standard input, or example:NAME.
    """
    options.check_outputs([output, report, trace, output_sbml], model, settings)
    format = options.choose_format(format, output)
    with console.live("reading") as update:
        from steadystate import api

        result = api.solve(model, progress=_watcher(update), **settings)
    if trace:
        console.emit(render_trace(result, format_of(trace) or "csv"), trace)
    if report:
        from steadystate.writers.report import result_page

        console.emit(result_page(result), report)
    if output_sbml and result.converged:
        from steadystate.writers.sbml import steady_sbml

        console.emit(steady_sbml(result), output_sbml)
    # The main output goes last, so that for make it stands for all of them.
    to_file = output not in (None, "-")
    if result.converged and format == "table":
        from steadystate.cli.tables import result_table

        console.emit(result_table(result, to_file), output)
    elif result.converged or (format == "json" and not to_file):
        console.emit(render(result, format), output)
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
