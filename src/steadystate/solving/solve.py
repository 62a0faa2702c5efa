"""The one loop that runs the routes of a plan, and records each attempt."""

import time
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import NamedTuple, TypeAlias, cast

from steadystate.deadline import LimitReached
from steadystate.outcomes import Status
from steadystate.results.steady import Attempt, Result, Step
from steadystate.solving import messages
from steadystate.solving.assembly import assemble, without_a_point
from steadystate.solving.finding import NO_HINT, Hint, Solution
from steadystate.solving.plan import Route, plan
from steadystate.solving.preparation import Problem
from steadystate.solving.task import Task, task_for

DECLINED = "declined"  # The outcome of a route that claims nothing, and leaves the problem to the next.

RouteFunction: TypeAlias = Callable[[Task, Hint], Solution | None]

# The module in `routes` and the function of each route. It is imported when it is first run, since some take long to.
_ROUTES = {
    Route.PAPER: ("paper", "as_published"),
    Route.CONTINUATION: ("continuation", "by_continuation"),
    Route.DILUTION: ("dilution", "by_dilution"),
    Route.DIRECT: ("direct", "directly"),
    Route.SHORTCUT: ("shortcut", "by_shortcut"),
    Route.INTEGRATION: ("integration", "by_integration"),
    Route.BRIEF_INTEGRATION: ("integration", "by_brief_integration"),
    Route.RESUMED_INTEGRATION: ("integration", "by_resumed_integration"),
    Route.WRITTEN_RATES: ("written_rates", "at_written_rates"),
    Route.NEIGHBOUR: ("neighbour", "from_neighbour"),
}


class Solved(NamedTuple):
    """A result, with the solution behind it and its route. Those are None if a limit left no point to describe."""

    result: Result
    solution: Solution | None = None
    route: Route | None = None


def solve(problem: Problem, progress: Callable[[Step], None] | None = None, *, with_cycle: bool = False) -> Result:
    """Find and verify a steady state of a problem, and `with_cycle` any cycle that the model settles on."""
    with task_for(problem, progress) as task:
        task.wants_cycle = with_cycle
        return run(task).result


def run(task: Task, hint: Hint = NO_HINT) -> Solved:
    """Try the planned routes in turn, until one gives a solution that is not provisional."""
    problem, monitor = task.problem, task.monitor
    attempts: list[Attempt] = []
    standing: tuple[Solution, Route] | None = None
    try:
        with monitor.enforced():
            for route, reason in plan(problem, task, hint):
                began, outcome = time.perf_counter(), Status.LIMIT.value
                try:
                    solution = _function(route)(task, hint)
                    outcome = DECLINED if solution is None else solution.finding.status(task.options.tol).value
                finally:
                    attempts.append(
                        Attempt(route.value, messages.REASONS[reason], outcome, time.perf_counter() - began)
                    )
                if solution is not None:
                    standing = solution, route
                    if not solution.provisional:
                        break
                    hint = hint._replace(earlier=solution)
    except LimitReached as limit:
        return Solved(without_a_point(problem, monitor, limit.cause, attempts))
    assert standing is not None, "Every plan has a route that never declines."
    return Solved(assemble(problem, standing[0], monitor, attempts), *standing)


@cache
def _function(route: Route) -> RouteFunction:
    module, name = _ROUTES[route]
    return cast(RouteFunction, getattr(import_module(f"steadystate.solving.routes.{module}"), name))
