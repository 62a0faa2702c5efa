"""One problem while it is being solved: its clock, and the forms of its model that the routes work on."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from steadystate import native
from steadystate.arrays import DENSE_LIMIT, Vector, signs
from steadystate.kinetics.mass_action.network import MassAction
from steadystate.kinetics.mass_action.recognition import mass_action
from steadystate.network.scope import deep_formulas
from steadystate.network.support import has_constraints, supported, uses
from steadystate.network.written_laws import values_of, with_written_laws
from steadystate.records import replaced
from steadystate.results.steady import ConservationLaw, Step
from steadystate.solving.cache import CompiledModel
from steadystate.solving.finding import Start
from steadystate.solving.monitor import Monitor
from steadystate.solving.preparation import Problem
from steadystate.solving.state import mass_action_state

if TYPE_CHECKING:
    from steadystate.kinetics.general.taped import Taped
    from steadystate.kinetics.mass_action.reversible import Core
    from steadystate.simulation.simulator import Simulator


class Task:
    """Admits a problem, and starts its clock. It raises an error if the model cannot be solved.

    Each form of the model is built when it is first asked for: in a large model, recognising mass action takes seconds.
    """

    def __init__(
        self, problem: Problem, compiled: CompiledModel | None = None, progress: Callable[[Step], None] | None = None
    ) -> None:
        self.options, self.monitor = problem.options, Monitor(problem.options, progress)
        self.wants_cycle = False  # It can cost more than the solve, and an analysis of many solves has no use for it.
        self.compiled = compiled = compiled or CompiledModel()
        compiled.uses = compiled.uses or uses(problem.model, problem.options)
        self.model, self.timed = supported(problem.model, problem.options, compiled.uses)
        self.problem = problem if self.model is problem.model else replaced(problem, model=self.model)

    @cached_property
    def network(self) -> MassAction | None:
        """The model as a mass-action network, if it is one."""
        network = None if self.timed else mass_action(self.model, self.compiled.structure)
        self.compiled.structure = network.structure if network else None
        return network if network and len(network.initial) else None

    @cached_property
    def core(self) -> "Core | None":
        """The part of that network which runs, if every reaction in it is reversible."""
        from steadystate.kinetics.mass_action.excerpt import shown_not_reversible
        from steadystate.kinetics.mass_action.reversible import reversible_core

        pattern = signs(values_of(self.model, self.compiled.settings)) if self.compiled.settings else []
        if pattern == self.compiled.irreversible_at:  # Values make a reaction reversible only by being zero or not.
            return None
        network = None if shown_not_reversible(self.model) else self.network
        core = reversible_core(network) if network else None
        self.compiled.irreversible_at = None if core else pattern
        return core

    @property
    def is_small(self) -> bool:
        """Whether the native module serves: the model has few variables, and no events, inputs or constraints."""
        if self.compiled.taped is not None:
            return True
        model = self.model
        is_free = not (self.timed or model.event_rules or has_constraints(model))
        return (
            is_free and 0 < len(model.reacting()) + len(model.rate_rules) <= DENSE_LIMIT and native.available("small")
        )

    @cached_property
    def taped(self) -> "Taped | None":
        """The model in the native module, at this problem's values, if it is small and its laws are smooth."""
        compiled = self.compiled
        if compiled.taped is None:
            if not self.is_small:
                return None
            from steadystate.solving.taping import taped

            compiled.taped = taped(with_written_laws(self.model), compiled.settings)
        return compiled.taped if compiled.taped.set(values_of(self.model, compiled.settings)) else None

    @property
    def simulator(self) -> "Simulator":
        """The model as general equations."""
        if self.compiled.simulator is None:
            from steadystate.kinetics.general.system import System
            from steadystate.simulation.simulator import Simulator

            system = System(with_written_laws(self.model), self.compiled.settings, timed=self.timed)
            self.compiled.simulator = Simulator(system)
        return self.compiled.simulator

    @cached_property
    def settings(self) -> Vector:
        """This problem's values of the simulator's settings."""
        return self.simulator.system.values_in(with_written_laws(self.model))

    def start(self) -> Start:
        """Describe the initial state."""
        if self.taped:
            laws = self.taped.core.laws
            return Start(self.taped.start, len(self.taped.variables) - len(laws), {i for law in laws for i in law})
        from steadystate.solving.general_state import start_of

        return start_of(self.simulator.system, self.settings)

    def conservation(self) -> tuple[int, tuple[ConservationLaw, ...]]:
        """Return the rank and the conservation laws at the start, as a solve would find them."""
        if network := self.network:
            state = mass_action_state(self.model, network, np.log(network.initial))
            return state.rank, state.laws()
        from steadystate.solving.general_state import initial_laws

        return initial_laws(self.simulator.system, self.settings)


@contextmanager
def task_for(problem: Problem, progress: Callable[[Step], None] | None = None) -> Iterator[Task]:
    """Make a task with a compiled model from the problem's cache. That is given back unless the work is broken off."""
    compiled = problem.cache.take(problem.model, problem.options, problem.settings)
    with deep_formulas(), np.errstate(all="ignore"):
        yield Task(problem, compiled, progress)
    problem.cache.give_back(compiled)
