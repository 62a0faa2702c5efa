"""`control`: the coefficients of a model's steady state, or the reason why it has none."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from steadystate import api
from steadystate.analysis.control.coefficients import Found, coefficients
from steadystate.analysis.control.linear import Undefined
from steadystate.analysis.control.log_scale import LogScaleState, is_plain_table
from steadystate.analysis.control.question import Question, question
from steadystate.errors import InputError
from steadystate.kinetics.mass_action.recognition import mass_action
from steadystate.network.factors import is_factor
from steadystate.network.pools import Pools
from steadystate.network.scope import deep_formulas
from steadystate.options import Options
from steadystate.results.control import Control
from steadystate.results.steady import Result, Step
from steadystate.solving.cache import CompiledModel
from steadystate.solving.solve import run
from steadystate.solving.task import Task, task_for

_CONTINUUM = "it lies on a continuum, so where a change takes it depends on the whole way there"
_UNSTABLE = "The coefficients say how this unstable state moves, and not where the model goes."


def control(
    model: api.ModelSource,
    of: Iterable[str] | str | None = None,
    to: Iterable[str] | str | None = None,
    *,
    rate_constants: api.TableSource = None,
    initial: api.TableSource = None,
    progress: Callable[[Step], None] | None = None,
    **options: Any,
) -> Control:
    """Solve a model, or take a `Result`, and work out its coefficients. `steadystate.control` says more."""
    if isinstance(model, Result):
        if options or rate_constants is not None or initial is not None:
            raise InputError("A result is solved already, so control takes no options with it.")
        return coefficients_at(model, question(model.model, of, to))
    problem = api.problem(model, Options(**options), rate_constants, initial)
    asked = question(problem.model, of, to)
    with task_for(problem, progress) as task:
        return coefficients_at(run(task).result, asked, task)


def coefficients_at(state: Result, asked: Question, task: Task | None = None) -> Control:
    """Work out the coefficients of a result. A `task` of its problem keeps what is compiled for the next call."""
    if not state.converged:
        return Control(state.status, state.message, state, warnings=state.warnings)
    try:
        with deep_formulas(), np.errstate(all="ignore"):
            found = _in_log_scale(state, asked, task) or _in_general(state, asked, task)
    except Undefined as reason:
        message = f"The steady state has no control coefficients: {reason}."
        return Control("undefined", message, state, warnings=state.warnings)
    if found.summation is None:
        message = "Coefficients of a verified steady state. The theorems say nothing of these rows."
    else:
        figures = f"summation to {found.summation:.1e}, and connectivity to {found.connectivity:.1e}"
        message = f"Coefficients of a verified steady state. The theorems hold: {figures}."
    warnings = (*state.warnings, *([_UNSTABLE] if state.stable is False else []), *found.warnings)
    return Control("defined", message, state, found.matrices, found.summation, found.connectivity, warnings)


def _in_log_scale(state: Result, asked: Question, task: Task | None) -> Found | None:
    if not is_plain_table(state) or any(map(is_factor, asked.settings)) or state.isolated is False:
        return None
    if not (network := task.network if task else mass_action(state.model)) or not len(network.initial):
        return None
    kept = task.compiled.balancer if task else None
    pools = kept.pools if kept and kept.structure is network.structure else Pools(network.structure.stoichiometry)
    return coefficients(LogScaleState(state, network, pools).linear(asked), asked)


def _in_general(state: Result, asked: Question, task: Task | None) -> Found:
    from steadystate.analysis.control.general import GeneralState
    from steadystate.analysis.control.regular_part import regular_part
    from steadystate.analysis.control.resting import Resting

    resting = Resting(state, asked, task.compiled if task else CompiledModel(), task.problem.settings if task else ())
    try:
        if state.isolated is False:
            raise Undefined(_CONTINUUM)
        return coefficients(GeneralState(state, asked, resting).linear(), asked)
    except Undefined:
        if (found := regular_part(state, asked, resting)) is None:
            raise
        return found
