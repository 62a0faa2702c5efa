"""`scan`: steady states along a value, over a grid or for a table of conditions, and the branches along a value."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple, overload

from steadystate import api
from steadystate.analysis.experiments.dose_response import dose_responses
from steadystate.analysis.experiments.outputs import Outputs, outputs_of
from steadystate.analysis.scan import Experiment, Grid, Solved, Work, as_lists, resolved
from steadystate.analysis.sweep import with_settings
from steadystate.arguments import checked
from steadystate.batches.scan_workers import Where, solved
from steadystate.errors import InputError, UnsupportedError
from steadystate.network.condition_units import in_model_units
from steadystate.network.edits import resolve_setting, setting_names
from steadystate.network.factors import scales_value
from steadystate.options import Options
from steadystate.readers.tables.kinds.conditions import read_conditions
from steadystate.results.phase import PhaseDiagram
from steadystate.results.scan import DoseResponse, Row, Scan, ScanPoint, ScanRows
from steadystate.results.states import Diagram
from steadystate.solving.solve import solve
from steadystate.writers.tables.scan import shown

Axes = str | Mapping[str, Iterable[float]]


class Plan(NamedTuple):
    """A scan whose input has been checked, and of which nothing is solved yet."""

    work: Work
    parameters: tuple[str, ...]
    units: Iterator[Any]
    unit_count: int

    @property
    def size(self) -> int:
        return self.unit_count * self.work.points_in_a_unit

    def rows(self, where: Where) -> ScanRows:
        """Each row is solved when it is asked for."""
        rows = solved(self.work, self.units, self.unit_count, where, Row.of)
        return ScanRows(self.parameters, self.work.problem.provenance, rows)

    def outputs(self, wanted: Iterable[str] | str, flag: str = "--show") -> Outputs:
        problem = self.work.problem
        return outputs_of(problem.model, wanted, flag, ignore_events=problem.options.ignore_events)

    def dose_response(self, rows: Sequence[Row], wanted: Sequence[str] = ()) -> tuple[DoseResponse, ...]:
        """Find the EC50 of what is `wanted`, or else of the variables that change most in the solved `rows`."""
        problem, (dose,) = self.work.problem, self.parameters
        outputs = self.outputs(wanted or shown(rows))
        return dose_responses(lambda value: solve(with_settings(problem, {dose: value})), dose, rows, outputs)


def plan(
    model: api.ModelSource,
    axes: Mapping[str, list[float]],
    conditions: api.TableSource = None,
    *,
    both_ways: bool = False,
    rate_constants: api.TableSource = None,
    initial: api.TableSource = None,
    **options: Any,
) -> Plan:
    """For the `axes`, or if there are none, for the `conditions`."""
    settings = Options(**options)
    if settings.paper:
        raise UnsupportedError("--paper always starts from x = 0, so it cannot be used in a scan.")
    if axes:
        problem = api.problem(model, settings, rate_constants, initial, varied=list(axes))
        grid = Grid(problem, resolved(problem, axes), both_ways)
        return Plan(grid, tuple(grid.axes), grid.units(), math.prod(map(len, list(axes.values())[:-1])))
    experiment = Experiment.of(model, settings, rate_constants, initial)
    problem, tables = experiment.problem, experiment.tables
    table = read_conditions(conditions, setting_names(problem.model), skip_unknown=settings.skip_unknown)
    for name in table.columns:
        resolve_setting(problem.model, name, table.file)
    table = in_model_units(table, problem.model, initial=tables[1], constants=tables[0])
    provenance = problem.provenance | {"conditions": {"file": table.file, "sha256": table.sha256}}
    problem = replace(problem, provenance=provenance)
    experiment = replace(experiment, problem=problem, columns=table.columns, warnings=table.warnings)
    return Plan(experiment, table.columns, table.rows(), table.size)


@overload
def scan(
    model: api.ModelSource,
    parameter: Axes,
    values: Iterable[float] | None = ...,
    *,
    branches: Literal[True],
    **more: Any,
) -> Diagram | PhaseDiagram: ...


@overload
def scan(
    model: api.ModelSource,
    parameter: Axes | None = ...,
    values: Iterable[float] | None = ...,
    *,
    branches: Literal[False] = ...,
    **more: Any,
) -> Scan: ...


@checked
def scan(
    model: api.ModelSource,
    parameter: Axes | None = None,
    values: Iterable[float] | None = None,
    *,
    both_ways: bool = False,
    progress: Callable[[ScanPoint], None] | None = None,
    conditions: api.TableSource = None,
    branches: bool = False,
    ec50: bool | Iterable[str] | str = False,
    jobs: int | None = 1,
    scheduler: str | None = None,
    one_branch: bool = False,
    cycles: bool = False,
    require: api.Conditions = (),
    **options: Any,
) -> Scan | Diagram | PhaseDiagram:
    """Solve at each value in turn, starting from the last steady state; with `both_ways`, then back again.

    A mapping of parameters to their values makes a grid: a scan along the last for each combination of the others.
    `conditions`, a table file or a data frame, takes the place of both: each row is solved as `solve` would solve it.
    `ec50` names the outputs whose `dose_response` is wanted; True takes those that change most.
    With `branches`, the result is the bifurcation diagram over the range of the values, or for two parameters the
    phase diagram. `one_branch` follows only the state that is reached, `cycles` adds the cycles of each Hopf point,
    and states that break a condition of `require` are left out.
    The other keywords are those of `solve`.

    With more `jobs` than one, or None for all cores, workers import the calling script: call this under
    `if __name__ == "__main__":`.
    """
    branches = branches or one_branch
    check_diagram_choices(branches, cycles, bool(require))
    check_choices(parameter is not None or values is not None, conditions is not None, both_ways, branches)
    axes = {} if conditions is not None else as_lists(parameter, values)
    wants_ec50 = isinstance(ec50, Iterable) or bool(ec50)
    if wants_ec50:
        check_dose(axes, branches)
    planned = plan(model, axes, conditions, both_ways=both_ways, **options)
    curves = planned.outputs(ec50, "ec50").keys if isinstance(ec50, Iterable) else ()
    if branches:
        from steadystate.analysis.states.drawing import drawn

        for name in planned.parameters:
            if scales_value(planned.work.problem.model, name):
                raise InputError(f"--branches cannot follow {name} under a factor. Scale its range instead.")
        problem, ranges = api.required(planned.work.problem, require), dict(zip(planned.parameters, axes.values()))
        return drawn(problem, ranges, progress, one_branch=one_branch, cycles=cycles)
    name = planned.parameters[-1] if axes else "condition"
    points, outer, names = list[ScanPoint](), [], []
    for result, at, direction, condition in solved(
        planned.work, planned.units, planned.unit_count, Where(jobs, scheduler), Solved
    ):
        points.append(ScanPoint(at[name] if axes else len(points) + 1, direction, result))
        outer.append({other: value for other, value in at.items() if other != name or not axes})
        names += [] if axes else [condition]
        if progress:
            progress(points[-1])
    options = planned.work.problem.options.as_dict()
    found = Scan(name, tuple(points), options, tuple(outer) if outer[0] else (), tuple(names))
    if wants_ec50:
        return replace(found, dose_response=planned.dose_response(list(found.as_rows().rows), curves))
    return found


def check_dose(axes: Mapping[str, list[float]], branches: bool) -> None:
    if branches or len(axes) != 1 or len(set(*axes.values())) < 2:
        raise InputError("--ec50 needs one --vary with two different ends, and takes no --conditions or --branches.")


def check_diagram_choices(branches: bool, cycles: bool, require: bool) -> None:
    if (cycles or require) and not branches:
        raise InputError(f"--{'cycles' if cycles else 'require'} is for a diagram: add --branches or --one-branch.")


def check_choices(vary: bool, conditions: bool, both_ways: bool, branches: bool) -> None:
    if conditions and (vary or both_ways or branches):
        raise InputError("--conditions solves each row on its own, so it takes no --vary, --both-ways or --branches.")
    if branches and both_ways:
        raise InputError("--branches shows every branch already, so it takes no --both-ways.")
