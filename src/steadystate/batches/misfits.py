"""Telling a model that the options do not fit from one that is refused anyway."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from steadystate import api
from steadystate.errors import InputError
from steadystate.execution.tasks import OPTIONS, SHARED, TABLES, Output, failure
from steadystate.options import Options
from steadystate.readers.files import File
from steadystate.solving.solve import solve

WITHOUT_EDITS: dict[str, Any] = {"set": {}, "fix": {}, "knock_out": (), "scale": {}, "observe": {}}

_NO_TIME = 1e-9  # A solve refuses before its first step or not at all, so it is given time for none.


def tables_of(files: Mapping[str, File]) -> tuple[File | None, File | None]:
    """The rate constants and the initial values of a task."""
    rate_constants, initial = (files.get(role) or files.get(SHARED + role) for role in ("rate_constants", "initial"))
    return rate_constants, initial


def refusal(
    error: InputError, model: api.ModelSource, files: Mapping[str, File], options: Options, plain: Options
) -> Output:
    """The failure, blamed on the shared tables or the options if it goes away without them, as with `plain`."""
    own = {role: file for role, file in files.items() if not role.startswith(SHARED)}
    if len(own) < len(files) and not _recurs(error, model, own, options):
        return failure("error", str(error), TABLES)
    if plain.as_dict() != options.as_dict() and not _recurs(error, model, own, plain):
        return failure("error", str(error), OPTIONS)
    return failure("error", str(error))


def _recurs(error: InputError, model: api.ModelSource, files: Mapping[str, File], options: Options) -> bool:
    try:
        solve(api.problem(model, replace(options, time_limit=_NO_TIME), *tables_of(files)))
    except InputError as again:
        return str(again) == str(error)
    return False
