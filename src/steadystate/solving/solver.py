"""The choice of route for a problem."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from steadystate.arrays import Vector
from steadystate.errors import UnsupportedError
from steadystate.kinetics.mass_action.network import MassAction, Structure
from steadystate.kinetics.mass_action.recognition import mass_action
from steadystate.network.scope import deep_formulas
from steadystate.network.support import supported
from steadystate.network.written_laws import with_written_laws
from steadystate.results.steady import Result, Step
from steadystate.solving.assembly import assemble
from steadystate.solving.monitor import Monitor
from steadystate.solving.preparation import Problem
from steadystate.solving.state import general_state, mass_action_state

if TYPE_CHECKING:
    from steadystate.kinetics.mass_action.reversible import Core
    from steadystate.solving.dynamics.route import Dynamics
    from steadystate.solving.log_scale.balances import Balancer

INTEGRATION_LIMIT = 200  # The most species of a reversible mass-action network that are integrated by default.
_NOT_FOLLOWED = "The dynamics were not followed: if there are several steady states, they may lead to another."


class Solver:
    """Solves related problems in turn, and builds a structure that they share only once."""

    def __init__(self, progress: Callable[[Step], None] | None = None) -> None:
        self._progress = progress
        self._structure: Structure | None = None
        self._balancer: Balancer | None = None

    def solve(self, problem: Problem, guess: Vector | None = None) -> Result:
        """`guess` is ln c of a neighbouring solution, for a problem that `in_log_scale` is true of."""
        with deep_formulas(), np.errstate(all="ignore"):
            monitor = Monitor(problem.options, self._progress)
            problem = replace(problem, model=supported(problem.model, problem.options))
            if problem.options.paper:
                return self._as_published(problem, monitor)
            if self._prefers_log_scale(problem) and (found := self._reversible(problem)):
                return self._log_scale(problem, *found, monitor, guess)
            if problem.options.strategy == "continuation":
                raise UnsupportedError(
                    "--strategy continuation needs mass action in which every reaction is reversible."
                )
            return self._integrate(problem, monitor)

    def in_log_scale(self, problem: Problem) -> bool:
        """Whether the problem is solved without following its dynamics."""
        with deep_formulas():
            return self._prefers_log_scale(problem) and self._reversible(problem) is not None

    @staticmethod
    def _prefers_log_scale(problem: Problem) -> bool:
        model, strategy = problem.model, problem.options.strategy
        if strategy != "auto":
            return strategy == "continuation"
        extreme = any(700 < abs(k) < np.inf for pair in (model.ln_constants or {}).values() for k in pair)
        return _arbitrary(problem) or extreme or len(model.reacting()) > INTEGRATION_LIMIT

    def _mass_action(self, problem: Problem) -> MassAction | None:
        network = mass_action(problem.model, self._structure)
        self._structure = network.structure if network else None
        return network

    def _reversible(self, problem: Problem) -> "tuple[MassAction, Core] | None":
        from steadystate.kinetics.mass_action.reversible import reversible_core

        network = self._mass_action(problem)
        core = reversible_core(network) if network and len(network.initial) else None
        return (network, core) if network and core else None

    def _log_scale(
        self,
        problem: Problem,
        network: MassAction,
        core: "Core",
        monitor: Monitor,
        guess: Vector | None,
        guessed_by: str = "continuation",
    ) -> Result:
        from steadystate.solving.log_scale.route import LogScale

        route = LogScale(network, core, monitor, self._balancer if guess is not None else None)
        self._balancer = route.balancer
        if guess is None and len(problem.model.ln_guess) >= len(network.initial):
            guess = route.if_near(
                np.array([problem.model.ln_guess.get(name, -np.inf) for name in network.structure.species])
            )
            guessed_by = "direct"
        finding = route.solve(guess, guessed_by)
        if finding.reached_by in ("continuation", "direct") and not _arbitrary(problem):
            finding = replace(finding, remark=_NOT_FOLLOWED)
        return assemble(problem, finding, mass_action_state(problem.model, network, finding.point), monitor)

    def _integrate(self, problem: Problem, monitor: Monitor) -> Result:
        """A reversible network has a positive steady state, so log scale takes over if integration ends otherwise."""
        dynamics = compile_dynamics(problem)
        reversible = cache(lambda: self._reversible(problem) if problem.options.strategy == "auto" else None)
        finding = dynamics.solve(monitor, alternative=lambda: reversible() is not None)
        accepted = finding.accepted(problem.options.tol)
        state = general_state(dynamics.equations, finding.point)
        if not (accepted and finding.point.all()) and finding.failure != "limit" and (found := reversible()):
            network, core = found
            if not (accepted and finding.point[core.species].all()):
                reacting = np.isin(list(problem.model.species), network.structure.species)
                guess = np.log(state.concentrations)[reacting]
                return self._log_scale(problem, network, core, monitor, guess, finding.reached_by)
        return assemble(problem, finding, state, monitor)

    def _as_published(self, problem: Problem, monitor: Monitor) -> Result:
        from steadystate.solving.log_scale.paper import solve_as_published

        network = self._mass_action(problem)
        if network is None or not len(network.initial):
            raise UnsupportedError("--paper needs mass-action kinetics, and this model has other laws or rate rules.")
        finding, stop = solve_as_published(network, problem.model.totals, monitor)
        return assemble(problem, finding, mass_action_state(problem.model, network, finding.point), monitor, stop)


def _arbitrary(problem: Problem) -> bool:
    """Without real constants or real initial values, no one state is the one that is reached."""
    return problem.kinetics == "placeholder" or problem.model.totals is not None


def compile_dynamics(problem: Problem, varied: str | None = None) -> "Dynamics":
    from steadystate.kinetics.general.system import RateEquations
    from steadystate.solving.dynamics.route import Dynamics

    return Dynamics(RateEquations(with_written_laws(problem.model), varied))
