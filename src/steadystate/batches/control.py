"""`control`: the coefficients of one steady state, or of each along a scan."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, overload

from steadystate import api
from steadystate.analysis.control import study
from steadystate.analysis.control.question import Question, question
from steadystate.analysis.scan import Solved, Work, as_lists
from steadystate.arguments import checked
from steadystate.batches.scan import Plan, check_choices, plan
from steadystate.batches.scan_workers import Where, solved
from steadystate.errors import InputError
from steadystate.records import replaced
from steadystate.results.control import Control, ControlPoint, ControlScan
from steadystate.results.steady import Result
from steadystate.solving.preparation import Problem
from steadystate.solving.task import task_for

Wanted = Iterable[str] | str | None


@dataclass(frozen=True)
class _Differentiated:
    """The work of a scan, with the coefficients of each point in place of its result."""

    scan: Work
    asked: Question
    parameters: tuple[str, ...]

    @property
    def problem(self) -> Problem:
        return self.scan.problem

    @property
    def points_in_a_unit(self) -> int:
        return self.scan.points_in_a_unit

    def solve(self, unit: Any) -> Iterator[Any]:
        return map(self._point, self.scan.solve(unit))

    def failed(self, unit: Any, status: str, message: str) -> Iterator[Any]:
        return map(self._point, self.scan.failed(unit, status, message))

    def _point(self, point: Solved) -> ControlPoint:
        state = point.result
        if not state.converged:
            return ControlPoint(study.coefficients_at(state, self.asked), *point[1:])
        settings = self.problem.settings.union(self.parameters)
        with task_for(replaced(self.problem, model=state.model, settings=settings)) as task:
            return ControlPoint(study.coefficients_at(state, self.asked, task), *point[1:])


def points_of(planned: Plan, of: Wanted, to: Wanted, where: Where) -> Iterator[ControlPoint]:
    """Solve and differentiate each point of a scan as it is asked for."""
    work = _Differentiated(planned.work, question(planned.work.problem.model, of, to), planned.parameters)
    return solved(work, planned.units, planned.unit_count, where, ControlPoint)


@overload
def control(
    model: api.ModelSource, of: Wanted = ..., to: Wanted = ..., *, vary: None = ..., conditions: None = ..., **more: Any
) -> Control: ...


@overload
def control(model: api.ModelSource, of: Wanted = ..., to: Wanted = ..., **more: Any) -> Control | ControlScan: ...


@checked
def control(
    model: api.ModelSource,
    of: Wanted = None,
    to: Wanted = None,
    *,
    rate_constants: api.TableSource = None,
    initial: api.TableSource = None,
    progress: Callable[[Any], None] | None = None,
    vary: Mapping[str, Iterable[float]] | None = None,
    conditions: api.TableSource = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    **options: Any,
) -> Control | ControlScan:
    """Elasticities, control coefficients and responses at the state that `solve` finds.

    `of` chooses the rows: reactions, species and other variables. `to` chooses the columns: reactions, and anything
    that `set` takes. In place of a model, a `Result` gives the state itself, such as one of `states`.

    With `vary` or `conditions`, the result has the coefficients at each point of that `scan`, and `progress` gets
    each point. A state that has no coefficients is a result, not an exception.
    """
    tables = {"rate_constants": rate_constants, "initial": initial}
    if vary is None and conditions is None:
        return study.control(model, of, to, progress=progress, **tables, **options)
    if isinstance(model, Result):
        raise InputError("A result is solved already, so control takes no options with it.")
    check_choices(vary is not None, conditions is not None, both_ways=False, branches=False)
    planned = plan(model, {} if vary is None else as_lists(vary, None), conditions, **tables, **options)
    points = []
    for point in points_of(planned, of, to, Where(jobs, scheduler)):
        points.append(point)
        if progress:
            progress(point)
    return ControlScan(planned.parameters, tuple(points), planned.work.problem.provenance)
