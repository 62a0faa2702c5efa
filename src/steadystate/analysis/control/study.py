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
from steadystate.kinetics.mass_action.network import MassAction
from steadystate.kinetics.mass_action.recognition import mass_action
from steadystate.network.pools import Pools
from steadystate.network.scope import deep_formulas
from steadystate.options import Options
from steadystate.results.control import Control
from steadystate.results.steady import Result, Step
from steadystate.solving.preparation import Problem
from steadystate.solving.solver import Solver

_CONTINUUM = "it lies on a continuum, so where a change takes it depends on the whole way there"
_UNSTABLE = "The coefficients say how this unstable state moves, and not where the model goes."


class _Lender(Solver):
    """A solver that lends what it has built of a mass-action network, which costs more than a row of coefficients."""

    network: MassAction | None = None

    def mass_action(self, problem: Problem) -> MassAction | None:
        self.network = super().mass_action(problem)
        return self.network

    def pools(self, network: MassAction) -> Pools:
        fits = self._balancer is not None and self._balancer.structure is network.structure
        return self._balancer.pools if self._balancer and fits else Pools(network.structure.stoichiometry)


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
        return _at(model, question(model.model, of, to), _Lender())
    problem, solver = api.problem(model, Options(**options), rate_constants, initial), _Lender(progress)
    asked = question(problem.model, of, to)
    return _at(solver.solve(problem), asked, solver)


def _at(state: Result, asked: Question, solver: _Lender) -> Control:
    if not state.converged:
        return Control(state.status, state.message, state, warnings=state.warnings)
    try:
        if state.isolated is False:
            raise Undefined(_CONTINUUM)
        with deep_formulas(), np.errstate(all="ignore"):
            found = coefficients(_linear(state, asked, solver), asked)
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


def _linear(state: Result, asked: Question, solver: _Lender) -> Linear:
    if is_plain_table(state) and (network := solver.network or mass_action(state.model)) and len(network.initial):
        return LogScaleState(state, network, solver.pools(network)).linear(asked)
    from steadystate.analysis.control.general import GeneralState

    return GeneralState(state, asked).linear()
