"""Dose-response curves: steady states along a parameter, a rate constant or an initial value."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from steadystate import api
from steadystate.analysis.sweep import Sweep
from steadystate.errors import InputError
from steadystate.network.edits import resolve_setting, with_values
from steadystate.options import Options
from steadystate.results.scan import Scan, ScanPoint


def scan(
    model: api.ModelSource,
    parameter: str,
    values: Iterable[float],
    *,
    both_ways: bool = False,
    rate_constants: api.TableSource = None,
    initial: api.TableSource = None,
    progress: Callable[[ScanPoint], None] | None = None,
    **options: Any,
) -> Scan:
    """Solve at each value in turn, starting from the last steady state; with `both_ways`, then back again."""
    forward = [float(value) for value in values]
    if not forward or not all(map(math.isfinite, forward)):
        raise InputError("A scan needs at least one value, and every value must be finite.")
    settings = Options(**options)
    problem = api.problem(model, settings, rate_constants, initial)
    name = resolve_setting(problem.model, parameter, "--vary")
    with_values(problem.model, {name: min(forward)}, "--vary")  # Refuses a negative size or amount before any solve.
    sweep, points = Sweep(problem, name), []
    for direction, series in ("forward", forward), ("back", forward[::-1] if both_ways else []):
        for value in series:
            points.append(ScanPoint(value, direction, sweep.at(value)))
            if progress:
                progress(points[-1])
    return Scan(name, tuple(points), settings.as_dict())
