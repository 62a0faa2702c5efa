"""Dose-response curves: steady states along a parameter, a rate constant or an initial value, or over a grid."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from steadystate import api
from steadystate.analysis.sweep import Sweep, with_settings
from steadystate.errors import InputError
from steadystate.network.edits import resolve_setting, with_values
from steadystate.options import Options
from steadystate.results.scan import Scan, ScanPoint
from steadystate.solving.preparation import Problem


def scan(
    model: api.ModelSource,
    parameter: str | Mapping[str, Iterable[float]],
    values: Iterable[float] | None = None,
    *,
    both_ways: bool = False,
    rate_constants: api.TableSource = None,
    initial: api.TableSource = None,
    progress: Callable[[ScanPoint], None] | None = None,
    **options: Any,
) -> Scan:
    """Solve at each value in turn, starting from the last steady state; with `both_ways`, then back again.

    A mapping of parameters to their values makes a grid: a scan along the last for each combination of the others.
    """
    given = _as_lists(parameter, values)
    settings = Options(**options)
    problem = api.problem(model, settings, rate_constants, initial, varied=list(given))
    *slow, (name, forward) = _resolved(problem, given).items()
    points, outer = [], []
    for combination in itertools.product(*(series for _, series in slow)):
        others = {other: value for (other, _), value in zip(slow, combination)}
        sweep = Sweep(with_settings(problem, others), name)
        for direction, series in ("forward", forward), ("back", forward[::-1] if both_ways else []):
            for value in series:
                points.append(ScanPoint(value, direction, sweep.at(value)))
                outer.append(others)
                if progress:
                    progress(points[-1])
    return Scan(name, tuple(points), settings.as_dict(), tuple(outer) if slow else ())


def _as_lists(parameter: str | Mapping[str, Iterable[float]], values: Iterable[float] | None) -> dict[str, list[float]]:
    if isinstance(parameter, str) and values is not None:
        parameter = {parameter: values}
    elif isinstance(parameter, str) or values is not None:
        raise InputError("A scan takes a parameter and its values, or a mapping of parameters to their values.")
    axes = {name: [float(value) for value in series] for name, series in parameter.items()}
    if not axes or not all(series and all(map(math.isfinite, series)) for series in axes.values()):
        raise InputError("A scan needs at least one value, and every value must be finite.")
    return axes


def _resolved(problem: Problem, given: Mapping[str, list[float]]) -> dict[str, list[float]]:
    """The axes, spelled as in the model."""
    axes: dict[str, list[float]] = {}
    for spelling, series in given.items():
        name = resolve_setting(problem.model, spelling, "--vary")
        if name in axes:
            raise InputError(f"--vary names {name} twice.")
        with_values(problem.model, {name: min(series)}, "--vary")  # Refuses a negative size or amount before any solve.
        axes[name] = series
    return axes
