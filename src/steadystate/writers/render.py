"""Each kind of result in each of its formats.

Plots, reports and SBML are imported only when they are asked for, since their libraries take long to load.
"""

from collections.abc import Sequence

from steadystate.errors import OutputError
from steadystate.results.control import Control, ControlScan
from steadystate.results.experiments import Sample, Screen
from steadystate.results.parameterization import Ensemble, Parameterization
from steadystate.results.phase import PhaseDiagram
from steadystate.results.scan import ScanRows
from steadystate.results.states import Diagram, States
from steadystate.results.steady import Result
from steadystate.writers.kinds import PICTURES
from steadystate.writers.tables.cell import ensemble_data, parameterization_data
from steadystate.writers.tables.control import control_data, control_scan_pieces
from steadystate.writers.tables.diagram import diagram_data
from steadystate.writers.tables.experiments import sample_pieces, screen_pieces
from steadystate.writers.tables.phase import phase_data
from steadystate.writers.tables.result import result_data
from steadystate.writers.tables.scan import joined, scan_pieces
from steadystate.writers.tables.states import states_data


def render_result(result: Result, format: str) -> str | bytes:
    if format == "html":
        from steadystate.writers.reports.result import result_page

        return result_page(result)
    if format == "xml":
        from steadystate.writers.sbml.steady_state import steady_sbml

        return steady_sbml(result)
    return result_data(result, format)


def render_scan(scan: ScanRows, format: str, *, log: bool = False, wanted: Sequence[str] = ()) -> str | bytes:
    """Render a scan. A plot shows the variables that are `wanted`, along a `log` axis if asked."""
    if format in PICTURES:
        from steadystate.writers.plots.scan import plot_scan

        return plot_scan(scan, format, log=log, wanted=wanted)
    if format == "html":
        from steadystate.writers.reports.scan import scan_page

        return scan_page(scan, log=log, wanted=wanted)
    return joined(scan_pieces(scan, format))


def render_diagram(diagram: Diagram, format: str, *, log: bool = False, wanted: Sequence[str] = ()) -> str | bytes:
    """Render a bifurcation diagram. `log` and `wanted` are as for a scan."""
    if format in PICTURES:
        from steadystate.writers.plots.scan import plot_diagram

        return plot_diagram(diagram, format, log=log, wanted=wanted)
    if format == "html":
        from steadystate.writers.reports.scan import diagram_page

        return diagram_page(diagram, log=log, wanted=wanted)
    return diagram_data(diagram, format)


def render_phase_diagram(diagram: PhaseDiagram, format: str, *, log: bool = False) -> str | bytes:
    if format in PICTURES:
        from steadystate.writers.plots.phase import plot_phase_diagram

        return plot_phase_diagram(diagram, format, log=log)
    if format == "html":
        from steadystate.writers.reports.phase import phase_page

        return phase_page(diagram, log=log)
    return phase_data(diagram, format)


def render_states(found: States, format: str) -> str | bytes:
    if format in PICTURES:
        from steadystate.writers.plots.states import plot_states

        return plot_states(found, format)
    if format == "html":
        from steadystate.writers.reports.states import states_page

        return states_page(found)
    return states_data(found, format)


def render_control(control: Control, format: str) -> str | bytes:
    if format in PICTURES:
        from steadystate.writers.plots.control import plot_control

        return plot_control(control, format)
    if format == "html":
        from steadystate.writers.reports.control import control_page

        return control_page(control)
    return control_data(control, format)


def render_control_scan(scan: ControlScan, format: str, *, log: bool = False) -> str | bytes:
    if format in PICTURES:
        from steadystate.writers.plots.control import plot_control_scan

        return plot_control_scan(scan, format, log=log)
    if format == "html":
        from steadystate.writers.reports.control import control_scan_page

        return control_scan_page(scan, log=log)
    return joined(control_scan_pieces(scan.points, scan.parameters, scan.provenance, format))


def render_screen(screen: Screen, format: str) -> str | bytes:
    if format in PICTURES:
        from steadystate.writers.plots.experiments import plot_screen

        return plot_screen(screen, format)
    if format == "html":
        from steadystate.writers.reports.experiments import screen_page

        return screen_page(screen)
    return joined(screen_pieces(screen, format))


def render_sample(sample: Sample, format: str) -> str | bytes:
    if format in PICTURES:
        from steadystate.writers.plots.experiments import plot_sample

        return plot_sample(sample, format)
    if format == "html":
        from steadystate.writers.reports.experiments import sample_page

        return sample_page(sample)
    return joined(sample_pieces(sample, format))


def render_parameterization(result: Parameterization, format: str) -> str | bytes:
    """Render the model as xml, its report as html, or its values in any format of data."""
    if format == "xml":
        if result.sbml is None:
            raise OutputError(f"There is no model to write. {result.message}")
        return result.sbml
    if format == "html":
        from steadystate.writers.reports.cell import parameterization_page

        return parameterization_page(result)
    return parameterization_data(result, format)


def render_ensemble(result: Ensemble, format: str) -> str | bytes:
    if format == "html":
        from steadystate.writers.reports.cell import ensemble_page

        return ensemble_page(result)
    return ensemble_data(result, format)
