"""What travels to a worker and back. A task carries its files with it, so workers need no shared disk."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any, NamedTuple

from steadystate.errors import OutputError, SteadyStateError
from steadystate.readers.files import File
from steadystate.version import __version__

SHARED = "shared "  # Before the role of a table that was given for all models, rather than beside one.
OPTIONS, TABLES = "options", "tables"


class Task(NamedTuple):
    function: str  # "module:name". The process that hands out the work never imports it.
    files: Mapping[str, File]
    arguments: Mapping[str, Any]
    deadline: float | None  # The seconds after which the worker is killed.
    version: str = __version__


class Output(NamedTuple):
    row: dict[str, Any]
    files: Mapping[str, bytes] = {}  # By name within the output folder.
    reusable: bool = False  # Whether a later run with the same inputs may skip the task.
    inputs: tuple[str, ...] = ()  # The files that the task read besides its own: submodels.
    failed: bool = False  # Whether it ended without any result, good or bad.
    misfit: str | None = None  # OPTIONS or TABLES, if it failed only for what all tasks were given.
    is_fault: bool = False  # Whether it failed through us or the machine, which says nothing about the model.


def failure(status: str, cause: str, misfit: str | None = None) -> Output:
    return Output({"status": status, "cause": cause}, failed=True, misfit=misfit)


def fault(status: str, cause: str) -> Output:
    return failure(status, cause)._replace(is_fault=True)


def execute(task: Task) -> Output:
    if task.version != __version__:
        return fault("error", f"The worker has steadystate {__version__}, not {task.version}.")
    module, name = task.function.split(":")
    try:
        return getattr(import_module(module), name)(task.files, **task.arguments)
    except OutputError as error:
        return fault("error", str(error))
    except SteadyStateError as error:
        return failure("error", str(error))
    except Exception as error:  # A fault of ours, or lack of memory, still costs only this row.
        return fault("error", f"Internal error: {type(error).__name__}: {error}")
