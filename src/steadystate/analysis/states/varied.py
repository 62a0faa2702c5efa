"""A problem with some of its values left open, compiled once for a whole diagram."""

from collections.abc import Mapping, Sequence

import numpy as np

from steadystate.analysis.states.landscape import Family, Landscape, refuse_events
from steadystate.analysis.sweep import with_settings
from steadystate.arrays import Vector
from steadystate.errors import UnsupportedError
from steadystate.network.written_laws import values_of
from steadystate.solving.cache import CompiledModel
from steadystate.solving.monitor import Monitor
from steadystate.solving.preparation import Problem
from steadystate.solving.solve import Solved, run
from steadystate.solving.task import Task


class Varied:
    """`first` has the names, spelled as in the model, with the values at which it is solved first.

    One `clock` times all that is done with it.
    """

    def __init__(self, problem: Problem, first: Mapping[str, float]) -> None:
        self.names, self.options, self.clock = list(first), problem.options, Monitor(problem.options)
        self._given, self._compiled = problem, CompiledModel(self.names)
        self.problem = Task(problem, self._compiled).problem
        refuse_events(self.problem)
        task = self._task(list(first.values()))
        if task.simulator.system.acting_inputs.any():
            raise UnsupportedError("The model's rates depend on time. Use --at-time T to draw its branches at time T.")
        self.first, self._settings = run(task), task.settings
        self._solved = {tuple(first.values()): self.first}
        self.family = Family(task.simulator, list(self.first.result.rates))

    def own_value(self, name: str) -> float | None:
        """The value that the model itself has, if it has one."""
        model = self.problem.model
        is_unset = name in model.parameters and model.parameters[name] is None and name not in model.initial_assignments
        is_unset |= name in model.species and model.species[name].initial is None
        return None if is_unset else values_of(model, [name])[0]

    def _task(self, values: Sequence[float]) -> Task:
        return Task(with_settings(self._given, dict(zip(self.names, values))), self._compiled)

    def problem_at(self, values: Sequence[float]) -> Problem:
        return with_settings(self.problem, dict(zip(self.names, values)))

    def landscape(self, values: Sequence[float]) -> Landscape:
        return self.family.at(np.concatenate([values, self._settings[len(values) :]]))

    def reached(self, values: Sequence[float]) -> Vector | None:
        """The state that `solve` gives, if it finds one."""
        solution = (self._solved.get(tuple(values)) or self._solve(values)).solution
        if not (solution and solution.finding.accepted(self.options.tol)):
            return None
        amounts = dict(zip(self.problem.model.species, solution.state.amounts))
        in_log_scale = solution.state.ln_concentrations
        return np.array([amounts[name] for name in in_log_scale]) if in_log_scale else solution.finding.point

    def _solve(self, values: Sequence[float]) -> Solved:
        with self.clock.enforced():
            return run(self._task(values))
