"""`steadystate solve`."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from steadystate.cli import console, options
from steadystate.cli.command import (
    OutputFile,
    command,
    protect,
    stop_the_clock,
    timed_model_argument,
    write_side_output,
)
from steadystate.cli.conclusion import conclude
from steadystate.errors import OutputError, UnsupportedError
from steadystate.storage.guard import Target
from steadystate.writers.kinds import DATA, ESCHER, PAGE, RESULT, SBML
from steadystate.writers.tables.result import render_time_course, render_trace

if TYPE_CHECKING:
    from steadystate.results.steady import Attempt, Result, Step


@command
@timed_model_argument
@options.output_options(RESULT)
@click.option(
    "--report", metavar="FILE.html", type=OutputFile(PAGE), help="Write a report with plots, also if the solve fails."
)
@click.option("--trace", type=OutputFile(DATA), help="Write the iteration history, also if the solve fails.")
@click.option("--time-course", type=OutputFile(DATA), help="Write the way from the initial values, as a table.")
@click.option(
    "--output-sbml", type=OutputFile(SBML), help="Write the model with the steady state as its initial values."
)
@click.option("--escher-fluxes", type=OutputFile(ESCHER), help="Write the fluxes as Escher's reaction data.")
@click.option(
    "--escher-concentrations", type=OutputFile(ESCHER), help="Write the concentrations as Escher's metabolite data."
)
@click.option("--all", "everything", is_flag=True, help="In a terminal, show every value and not only a screenful.")
@options.require_option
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
    time_course: Target | None,
    output_sbml: Target | None,
    escher_fluxes: Target | None,
    escher_concentrations: Target | None,
    everything: bool,
    **settings: Any,
) -> None:
    """Find and verify the steady state of a model.

    MODEL is an SBML file, a COBRA JSON, YAML or .mat file, - for standard input, or example:NAME.
    """
    from steadystate import api
    from steadystate.writers.render import render_result

    with console.live("preparing") as update:
        result = api.solve(model, progress=_watcher(update), **settings)
    stop_the_clock()
    protect(result.provenance)
    write_side_output(trace, partial(render_trace, result))
    write_side_output(time_course, partial(_time_course, result))
    write_side_output(report, partial(render_result, result))
    if result.converged:
        write_side_output(output_sbml, partial(render_result, result))
    for target, content in (escher_fluxes, "fluxes"), (escher_concentrations, "concentrations"):
        if target and result.converged:
            from steadystate.writers.tables.escher import render_escher

            write_side_output(target, partial(render_escher, result, content))
    # The main output goes last, so that a run that is killed leaves make nothing that seems finished.
    if result.converged and output.format == "table":
        from steadystate.cli.answer import result_table
        from steadystate.cli.tables import width_of

        height = _free_lines(result) if output.is_terminal and not everything else None
        output.write(result_table(result, width_of(output), height))
    elif result.converged or (output.format == "json" and not output.is_file):
        output.write(render_result(result, output.format))
    effort = [*map(_attempt, result.attempts), _effort(result)] if console.verbosity() > 0 else []
    conclude(_warnings(result), result.message, good=result.converged, after=effort)


def _time_course(result: "Result", format: str) -> str | bytes:
    from steadystate.analysis.time_course import time_course

    try:
        with console.live("simulating"):
            course = time_course(result)
    except UnsupportedError as error:
        raise OutputError(str(error)) from None
    for warning in course.warnings:
        console.warn(warning)
    return render_time_course(course, format)


def _watcher(update: Callable[..., None]) -> Callable[["Step"], None]:
    def watch(step: "Step") -> None:
        symbol = {"integration": "t", "dilution": "ln tau"}.get(step.phase, "s")
        place = "" if step.position is None else f" at {symbol} = {step.position:.3g}"
        text = f"{step.phase}{place}, iteration {step.iteration}, residual {step.norm_h:.1e}"
        if console.verbosity() > 0:
            console.say(text)
        update(text)

    return watch


def _free_lines(result: "Result") -> int:
    """What the closing messages, the command and the next prompt leave of the screen."""
    messages = [*(f"Warning: {warning}" for warning in _warnings(result)), result.message]
    return console.terminal_size().lines - 2 - sum(len(console.wrapped(text).splitlines()) for text in messages)


def _warnings(result: "Result") -> list[str]:
    return [warning for warning in result.warnings if warning not in result.message or console.verbosity() < 0]


def _attempt(attempt: "Attempt") -> str:
    return f"Tried {attempt.route}, because {attempt.reason}: {attempt.outcome} after {attempt.seconds:.3f} s."


def _effort(result: "Result") -> str:
    solver = result.solver
    size = f"{len(result.species)} species, {len(result.reactions)} reactions, rank {result.rank}"
    return f"{size}; {solver.iterations} iterations and {solver.evaluations} evaluations in {solver.seconds:.3f} s."
