"""`control`: the coefficients of a model's steady state, or the reason why it has none."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from steadystate import api
from steadystate.analysis.control.coefficients import coefficients
from steadystate.analysis.control.linear import Linear, Undefined
from steadystate.analysis.control.log_scale import LogScaleState, is_plain_table
from steadystate.analysis.control.question import Question, question
from steadystate.arguments import checked
from steadystate.errors import InputError
from steadystate.kinetics.mass_action.recognition import mass_action
from steadystate.network.pools import Pools
from steadystate.network.scope import deep_formulas
from steadystate.options import Options
from steadystate.results.control import Control
from steadystate.results.steady import Result, Step
from steadystate.solving.solve import run
from steadystate.solving.task import Task, task_for

_CONTINUUM = "it lies on a continuum, so where a change takes it depends on the whole way there"
_UNSTABLE = "The coefficients say how this unstable state moves, and not where the model goes."


@checked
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
    """Elasticities, control coefficients and responses at the state that `solve` finds.

    `of` chooses the rows: reactions, species and other variables. `to` chooses the columns: reactions, and anything
    that `set` takes. In place of a model, a `Result` gives the state itself, such as one of `states`.

    A state that has no coefficients is a result, not an exception.
    """
    if isinstance(model, Result):
        if options or rate_constants is not None or initial is not None:
            raise InputError("A result is solved already, so control takes no options with it.")
        return _at(model, question(model.model, of, to))
    problem = api.problem(model, Options(**options), rate_constants, initial)
    asked = question(problem.model, of, to)
    with task_for(problem, progress) as task:
        return _at(run(task).result, asked, task)


def _at(state: Result, asked: Question, task: Task | None = None) -> Control:
    """Work out the coefficients of a result. The `task` that gave it lends what it has built of the network."""
    if not state.converged:
        return Control(state.status, state.message, state, warnings=state.warnings)
    try:
        if state.isolated is False:
            raise Undefined(_CONTINUUM)
        with deep_formulas(), np.errstate(all="ignore"):
            found = coefficients(_linear(state, asked, task), asked)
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


def _linear(state: Result, asked: Question, task: Task | None) -> Linear:
    if (
        is_plain_table(state)
        and (network := task.network if task else mass_action(state.model))
        and len(network.initial)
    ):
        kept = task.compiled.balancer if task else None
        pools = kept.pools if kept and kept.structure is network.structure else Pools(network.structure.stoichiometry)
        return LogScaleState(state, network, pools).linear(asked)
    from steadystate.analysis.control.general import GeneralState

    return GeneralState(state, asked).linear()
