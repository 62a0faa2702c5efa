"""The choice of route for a problem."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from steadystate import native
from steadystate.arrays import DENSE_LIMIT, Vector, signs
from steadystate.errors import UnsupportedError
from steadystate.kinetics.mass_action.network import MassAction, Structure
from steadystate.kinetics.mass_action.recognition import mass_action
from steadystate.network.model import Model
from steadystate.network.scope import deep_formulas
from steadystate.network.support import Uses, has_constraints, supported, uses
from steadystate.network.written_laws import values_of, with_written_laws
from steadystate.options import Options
from steadystate.results.steady import ConservationLaw, Result, Step
from steadystate.solving.assembly import assemble, without_a_point
from steadystate.solving.monitor import LimitReached, Monitor
from steadystate.solving.preparation import Problem
from steadystate.solving.route import Route, Solution, Start
from steadystate.solving.state import mass_action_state
from steadystate.verification.evidence import ROUNDING_FLOOR

if TYPE_CHECKING:
    from steadystate.kinetics.mass_action.reversible import Core
    from steadystate.solving.dynamics.route import Simulator
    from steadystate.solving.dynamics.shortcut import Shortcut
    from steadystate.solving.log_scale.balances import Balancer
    from steadystate.solving.precedent import Precedent

INTEGRATION_LIMIT = 200  # The most species of a reversible mass-action network that are integrated by default.
_LN_RANGE = 700  # A rate constant beyond e to this power is no float.
_NOT_FOLLOWED = "The dynamics were not followed: if there are several steady states, they may lead to another."


class Solver:
    """Solves related problems in turn, and builds what they share only once.

    If `settings` is given, the problems differ in nothing but the values that it names, and are compiled once.
    """

    def __init__(self, progress: Callable[[Step], None] | None = None, settings: Sequence[str] | None = None) -> None:
        self.progress = progress
        self._settings = settings
        self._uses: Uses | None = None
        self._structure: Structure | None = None
        self._balancer: Balancer | None = None
        self._simulator: Simulator | None = None
        self._shortcut: Shortcut | None = None
        self._quick: Solution | None = None  # The last that the shortcut gave.
        self._precedent: Precedent | None = None
        self._recognised: tuple[Problem, MassAction | None] | None = None  # In a large model that takes seconds.
        self._one_way: list[int] | None = None  # The signs of the last settings that gave no reversible network.

    @np.errstate(all="ignore")
    def solve(self, problem: Problem, guess: Vector | None = None) -> Result:
        """`guess` is ln c of a neighbouring solution, for a problem that `in_log_scale` is true of."""
        with deep_formulas():
            monitor = Monitor(problem.options, self.progress)
            problem = self.admitted(problem)
            try:
                with monitor.enforced():
                    solution = self.solution(problem, monitor, guess)
            except LimitReached as limit:
                return without_a_point(problem, monitor, str(limit))
            result = assemble(problem, solution, monitor)
        if self._shortcut and solution is self._quick and self._settings is not None:
            from steadystate.solving.precedent import Precedent, sets_precedent

            if sets_precedent(problem, result):
                self._precedent = Precedent(problem, result, self._shortcut, not solution.finding.point.all())
        return result

    def again(self, options: Options) -> Result | None:
        """The result for options that differ from recent ones in the values of `set` alone, if it is quick to give."""
        if self._precedent is None or not self._precedent.fits(options):
            return None
        with deep_formulas():
            return self._precedent.solve(Monitor(options, self.progress))

    def admitted(self, problem: Problem) -> Problem:
        """The problem as the routes take it. An error if its model cannot be solved."""
        if self._uses is None or self._settings is None:
            self._uses = uses(problem.model, problem.options)
        model, self._timed = supported(problem.model, problem.options, self._uses)
        return problem if model is problem.model else replace(problem, model=model)

    def solution(self, problem: Problem, monitor: Monitor, guess: Vector | None = None) -> Solution:
        """For an admitted problem."""
        if problem.options.paper:
            return self._as_published(problem).solve(monitor)
        if _prefers_log_scale(problem) and (found := self._reversible(problem)):
            return self._log_scale(problem, *found, monitor, guess)
        if _prefers_dilution(problem) and (network := self.mass_action(problem)):
            return self._diluted(problem, network, monitor)
        if problem.options.strategy == "continuation":
            raise UnsupportedError("--strategy continuation needs mass action, with no rate rules or events.")
        if problem.options.strategy == "direct":
            return self._direct(problem, monitor)
        return self._integrated(problem, monitor)

    def in_log_scale(self, problem: Problem) -> bool:
        """Whether an admitted problem is solved without following its dynamics."""
        if _prefers_log_scale(problem) and self._reversible(problem):
            return True
        return _prefers_dilution(problem) and self.mass_action(problem) is not None

    def compiled(self, problem: Problem) -> "tuple[Simulator, Vector]":
        """The compiled system of an admitted problem, and the values of its settings."""
        from steadystate.kinetics.general.system import System
        from steadystate.solving.dynamics.route import Simulator

        model = with_written_laws(problem.model)
        if self._simulator is None or self._settings is None:
            self._simulator = Simulator(System(model, self._settings or (), timed=self._timed))
        return self._simulator, self._simulator.system.values_in(model)

    def shortcut(self, problem: Problem) -> "Shortcut | None":
        """The quick way for an admitted problem, if it has one."""
        if self._shortcut is None or self._settings is None:
            if self._timed or not (_is_small_and_free(problem.model) and native.available("small")):
                return None
            from steadystate.solving.dynamics.shortcut import Shortcut

            self._shortcut = Shortcut(problem.model, self._settings or ())
        return self._shortcut if self._shortcut.set(problem.model) else None

    def start(self, problem: Problem) -> Start | None:
        """Of an admitted problem. None if events, inputs or algebraic rules have a say in where it leads."""
        if (shortcut := self.shortcut(problem)) and (start := shortcut.start()):
            return start
        from steadystate.solving.dynamics.values import start_of

        simulator, settings = self.compiled(problem)
        return start_of(simulator.system, settings)

    def conservation(self, problem: Problem) -> tuple[int, tuple[ConservationLaw, ...]]:
        """The rank and the conservation laws of an admitted problem at its start, as its solve would find them."""
        if network := self.mass_action(problem):
            state = mass_action_state(problem.model, network, np.log(network.initial))
            return state.rank, state.laws()
        from steadystate.solving.dynamics.values import initial_laws

        simulator, settings = self.compiled(problem)
        return initial_laws(simulator.system, settings)

    def mass_action(self, problem: Problem) -> MassAction | None:
        if self._recognised is None or self._recognised[0] is not problem:
            network = None if self._timed else mass_action(problem.model, self._structure)
            self._structure = network.structure if network else None
            self._recognised = problem, network if network and len(network.initial) else None
        return self._recognised[1]

    def _reversible(self, problem: Problem) -> "tuple[MassAction, Core] | None":
        from steadystate.kinetics.mass_action.excerpt import shown_not_reversible
        from steadystate.kinetics.mass_action.reversible import reversible_core

        network = None if shown_not_reversible(problem.model) else self.mass_action(problem)
        core = reversible_core(network) if network else None
        return (network, core) if network and core else None

    def _log_scale(
        self,
        problem: Problem,
        network: MassAction,
        core: "Core",
        monitor: Monitor,
        guess: Vector | None,
        guessed_by: str = "continuation",
    ) -> Solution:
        from steadystate.solving.log_scale.route import Guess, LogScale

        route = LogScale(problem, network, core, self._balancer if guess is not None else None)
        route.guess = None if guess is None else Guess(guess, guessed_by)
        self._balancer = route.balancer
        finding, state = route.solve(monitor)
        if finding.reached_by in ("continuation", "direct") and not _arbitrary(problem):
            finding = replace(finding, remarks=(_NOT_FOLLOWED,))
        return Solution(finding, state)

    def _diluted(self, problem: Problem, network: MassAction, monitor: Monitor) -> Solution:
        """A path that is lost shows nothing about the model, so integration then has the last word."""
        from steadystate.solving.log_scale.irreversible import Irreversible

        finding, state = Irreversible(problem, network).solve(monitor)
        if finding.evidence.accepts(ROUNDING_FLOOR) or finding.failure == "limit" or problem.options.strategy != "auto":
            return Solution(replace(finding, remarks=(_NOT_FOLLOWED,)), state)
        return self._integrated(problem, monitor)

    def _quickly(self, problem: Problem, monitor: Monitor) -> Solution | None:
        shortcut = self.shortcut(problem)
        self._quick = shortcut.solve(monitor) if shortcut else None
        return self._quick

    def _direct(self, problem: Problem, monitor: Monitor) -> Solution:
        if solution := self._quickly(problem, monitor):
            return solution
        from steadystate.solving.dynamics.direct import Direct

        simulator, settings = self.compiled(problem)
        return Direct(simulator.system, settings).solve(monitor)

    def _followed(self, problem: Problem, monitor: Monitor) -> Solution:
        if solution := self._quickly(problem, monitor):
            return solution
        from steadystate.solving.dynamics.route import Dynamics

        simulator, settings = self.compiled(problem)
        return Dynamics(simulator, settings, alternative=lambda: bool(self._alternative(problem))).solve(monitor)

    def _alternative(self, problem: Problem) -> "tuple[MassAction, Core] | None":
        """Values make a reaction reversible only by being zero or not."""
        pattern = signs(values_of(problem.model, self._settings or ()))
        if problem.options.strategy != "auto" or (self._settings is not None and pattern == self._one_way):
            return None
        found = self._reversible(problem)
        self._one_way = None if found else pattern
        return found

    def _integrated(self, problem: Problem, monitor: Monitor) -> Solution:
        """A reversible network has a positive steady state, so log scale takes over if integration ends otherwise."""
        solution = self._followed(problem, monitor)
        finding, accepted = solution.finding, solution.finding.accepted(problem.options.tol)
        if (accepted and 0 not in finding.point.tolist()) or finding.failure == "limit":
            return solution
        if not (found := self._alternative(problem)):
            return solution
        network, core = found
        if accepted and finding.point[core.species].all():
            return solution
        reacting = np.isin(list(problem.model.species), network.structure.species)
        guess = np.log(solution.state.concentrations)[reacting]
        return self._log_scale(problem, network, core, monitor, guess, finding.reached_by)

    def _as_published(self, problem: Problem) -> Route:
        from steadystate.solving.log_scale.paper import AsPublished

        if (network := self.mass_action(problem)) is None:
            raise UnsupportedError(
                "--paper needs mass-action kinetics, and this model has other laws, rules or events."
            )
        return AsPublished(problem, network)


def _is_small_and_free(model: Model) -> bool:
    """Free of events and constraints."""
    size = len(model.reacting()) + len(model.rate_rules)
    return 0 < size <= DENSE_LIMIT and not (model.event_rules or has_constraints(model))


def _prefers_log_scale(problem: Problem) -> bool:
    model, strategy = problem.model, problem.options.strategy
    if strategy != "auto":
        return strategy == "continuation"
    extreme = any(_LN_RANGE < abs(k) < np.inf for pair in (model.ln_constants or {}).values() for k in pair)
    return _arbitrary(problem) or extreme or len(model.reacting()) > INTEGRATION_LIMIT


def _prefers_dilution(problem: Problem) -> bool:
    """Where an irreversible network ends depends on the way there, so a real start is followed, however large it is.

    A constraint-based model has no such start: its concentrations are 1, apart from those that the user gives.
    """
    model, strategy = problem.model, problem.options.strategy
    if strategy != "auto":
        return strategy == "continuation"
    if model.ln_constants is None or len(reacting := model.reacting()) <= INTEGRATION_LIMIT:
        return False
    return _arbitrary(problem) or 2 * sum(item.initial == 1 for item in reacting) > len(reacting)


def _arbitrary(problem: Problem) -> bool:
    """Without real constants or real initial values, no one state is the one that is reached."""
    return problem.kinetics == "placeholder" or problem.model.totals is not None
