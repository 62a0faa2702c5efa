"""The outputs of `steadystate scan --branches` with two values."""

from collections.abc import Sequence
from functools import partial

from steadystate.cli.command import write_side_output
from steadystate.cli.conclusion import conclude
from steadystate.cli.layout import Table, draw
from steadystate.cli.tables import kinetics_note, width_of
from steadystate.results.phase import PhaseDiagram
from steadystate.storage.guard import Target
from steadystate.writers.render import render_phase_diagram
from steadystate.writers.tables.phase import region_rows, row_of
from steadystate.writers.tables.scan import shown, titles


def write_phase_diagram(
    diagram: PhaseDiagram, output: Target, pictures: Sequence[Target | None], *, log: bool, show: Sequence[str]
) -> None:
    rows = [row_of(point) for curve in diagram.curves for point in curve.points]
    names = shown(rows, show) if rows else []
    render = partial(render_phase_diagram, diagram, log=log)
    for target in pictures:
        write_side_output(target, render)
    if output.format == "table":
        output.write(_table(diagram, names, width_of(output)))
    elif rows or output.format in ("json", "html"):
        output.write(render(output.format))
    conclude(diagram.warnings, diagram.message, good=diagram.followed)


def _table(diagram: PhaseDiagram, names: Sequence[str], width: int) -> str:
    """The special points, the ends of each curve, and the regions."""
    varied = list(titles(diagram.parameters, names).values())
    special = [
        [point.kind, *(f"{value:.7g}" for value in point.coordinates.values()), *map(row_of(point).state.get, names)]
        for point in diagram.bifurcations
    ]
    ends = [
        [curve.kind, *curve.points[0].coordinates.values(), *curve.points[-1].coordinates.values()]
        for curve in diagram.curves
    ]
    parts = [
        Table(["bifurcation", *varied, *names], special, numbers=len(names) + 2, keys=3),
        Table(["curve", *(f"{end} {name}" for end in ("from", "to") for name in varied)], ends, numbers=4),
        Table([f"region about {varied[0]}", varied[1], "states", "stable"], region_rows(diagram), numbers=4),
        "Get the points of the curves with --format csv, or draw them with --plot.",
        kinetics_note(diagram.solved.kinetics),
    ]
    return draw(parts, width)
