"""Verified steady states of biochemical networks.

The public names load on first use, so that the command line starts without any numerical library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from steadystate import released
from steadystate.errors import InputError, OutputError, SteadyStateError, UnsupportedError
from steadystate.options import Options
from steadystate.version import __version__

if TYPE_CHECKING:
    from steadystate import engines
    from steadystate.analysis.control.study import control
    from steadystate.analysis.inspection import inspect
    from steadystate.analysis.scan import scan
    from steadystate.api import load, solve
    from steadystate.batches.batch import batch
    from steadystate.batches.comparison import compare
    from steadystate.engines import find_zero
    from steadystate.network.model import Model
    from steadystate.results.control import Control
    from steadystate.results.inspection import Inspection
    from steadystate.results.scan import Scan
    from steadystate.results.steady import Result
    from steadystate.writers.outputs import write

__all__ = [
    "Control",
    "InputError",
    "Inspection",
    "Model",
    "Options",
    "OutputError",
    "Result",
    "Scan",
    "SteadyStateError",
    "UnsupportedError",
    "__version__",
    "batch",
    "compare",
    "control",
    "engines",
    "find_zero",
    "inspect",
    "load",
    "scan",
    "solve",
    "write",
]

released.find_moved_modules()

_HOMES = {
    "Control": "results.control",
    "Inspection": "results.inspection",
    "Model": "network.model",
    "Result": "results.steady",
    "Scan": "results.scan",
    "batch": "batches.batch",
    "compare": "batches.comparison",
    "control": "analysis.control.study",
    "find_zero": "engines",
    "inspect": "analysis.inspection",
    "load": "api",
    "scan": "analysis.scan",
    "solve": "api",
    "write": "writers.outputs",
}


def __getattr__(name: str) -> Any:
    if name == "engines":
        return import_module("steadystate.engines")
    if name not in _HOMES:
        raise AttributeError(f"module 'steadystate' has no attribute {name!r}")
    return getattr(import_module(f"steadystate.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
