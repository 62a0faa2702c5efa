"""Verified steady states of biochemical networks.

The public names load on first use, so that the command line starts without any numerical library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from steadystate import released
from steadystate.errors import InputError, NotSteadyWarning, OutputError, SteadyStateError, UnsupportedError
from steadystate.options import Options
from steadystate.version import __version__

if TYPE_CHECKING:
    from steadystate import engines
    from steadystate.analysis.inspection import inspect
    from steadystate.analysis.states.study import states
    from steadystate.analysis.time_course import time_course
    from steadystate.api import load, solve
    from steadystate.batches.batch import batch
    from steadystate.batches.comparison import compare
    from steadystate.batches.control import control
    from steadystate.batches.ensemble import ensemble
    from steadystate.batches.sample import sample
    from steadystate.batches.scan import scan
    from steadystate.batches.screen import screen
    from steadystate.engines import find_zero
    from steadystate.estimation.building import parameterize
    from steadystate.network.model import Model
    from steadystate.results.control import Control, ControlScan
    from steadystate.results.experiments import Sample, Screen
    from steadystate.results.inspection import Inspection
    from steadystate.results.parameterization import Ensemble, Parameterization
    from steadystate.results.phase import PhaseDiagram
    from steadystate.results.scan import Scan
    from steadystate.results.states import Diagram, States
    from steadystate.results.steady import Result, TimeCourse
    from steadystate.writers.outputs import write

__all__ = [
    "Control",
    "ControlScan",
    "Diagram",
    "Ensemble",
    "InputError",
    "Inspection",
    "Model",
    "NotSteadyWarning",
    "Options",
    "OutputError",
    "Parameterization",
    "PhaseDiagram",
    "Result",
    "Sample",
    "Scan",
    "Screen",
    "States",
    "SteadyStateError",
    "TimeCourse",
    "UnsupportedError",
    "__version__",
    "batch",
    "compare",
    "control",
    "engines",
    "ensemble",
    "find_zero",
    "inspect",
    "load",
    "parameterize",
    "sample",
    "scan",
    "screen",
    "solve",
    "states",
    "time_course",
    "write",
]

released.find_moved_modules()

_HOMES = {
    "Control": "results.control",
    "ControlScan": "results.control",
    "Diagram": "results.states",
    "Ensemble": "results.parameterization",
    "Inspection": "results.inspection",
    "Model": "network.model",
    "Parameterization": "results.parameterization",
    "PhaseDiagram": "results.phase",
    "Result": "results.steady",
    "Sample": "results.experiments",
    "Scan": "results.scan",
    "Screen": "results.experiments",
    "States": "results.states",
    "TimeCourse": "results.steady",
    "batch": "batches.batch",
    "compare": "batches.comparison",
    "control": "batches.control",
    "ensemble": "batches.ensemble",
    "find_zero": "engines",
    "inspect": "analysis.inspection",
    "load": "api",
    "parameterize": "estimation.building",
    "sample": "batches.sample",
    "scan": "batches.scan",
    "screen": "batches.screen",
    "solve": "api",
    "states": "analysis.states.study",
    "time_course": "analysis.time_course",
    "write": "writers.outputs",
}


def __getattr__(name: str) -> Any:
    if name == "engines":
        return import_module("steadystate.engines")
    if name not in _HOMES:
        raise AttributeError(f"module 'steadystate' has no attribute {name!r}")
    globals()[name] = found = getattr(import_module(f"steadystate.{_HOMES[name]}"), name)
    return found


def __dir__() -> list[str]:
    return __all__
