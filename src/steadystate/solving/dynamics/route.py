"""The route for any kinetic model: follow it from its initial values, and look more closely where a claim is open."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from steadystate.arrays import Vector
from steadystate.kinetics.general.equations import Equations, initial_values
from steadystate.kinetics.general.system import System
from steadystate.solving.dynamics.course import Course, Stuck
from steadystate.solving.dynamics.follower import Ending, Follower
from steadystate.solving.dynamics.integrator import Integrator
from steadystate.solving.dynamics.refinement import Refinement
from steadystate.solving.dynamics.trajectory import Resolution
from steadystate.solving.dynamics.values import general_state
from steadystate.solving.dynamics.written_rates import at_written_rates, constrained
from steadystate.solving.monitor import Monitor
from steadystate.solving.route import Solution

_MOST_ATTEMPTS = 7  # Enough to look down to the smallest float, with a symmetry or an oscillation besides.
_CONSISTENT_ROUNDS = 20
_CONSISTENT = 1e-9
_TIED = "The events {} and {} fired at once with no priority between them; the order of the model's list was taken."


class Simulator:
    """A system with its integrators, which are compiled when first needed and then serve every solve."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.integrator = cache(partial(Integrator, system))


class Dynamics:
    """`origin` is a state to start from in place of the initial one, with the same totals.

    If integration gets hard, it stops there when `alternative` says that the caller has another way.
    """

    def __init__(
        self,
        simulator: Simulator,
        settings: Vector,
        origin: Vector | None = None,
        alternative: Callable[[], bool] | None = None,
    ) -> None:
        self._simulator, self._system, self._settings = simulator, simulator.system, settings
        self._origin, self._alternative = origin, alternative

    def solve(self, monitor: Monitor) -> Solution:
        start, constants = initial_values(self._system, self._settings)
        try:
            start, constants = self._consistent(start, constants)
            ending = self._attempts(start, constants, monitor)
        except Stuck as stuck:
            equations = Equations(self._system, constants)
            found = replace(Refinement(equations, start, monitor).check(start), cause=str(stuck))
            ending = Ending(found, equations, start)
        if self._undecided(ending, monitor) and (ordinary := at_written_rates(self._system)):
            followed = Dynamics(Simulator(ordinary), self._settings)._attempts(start, constants, monitor)
            ending = constrained(followed, Equations(self._system, constants), monitor) or ending
        return Solution(ending.finding, general_state(ending, start, constants))

    @staticmethod
    def _undecided(ending: Ending, monitor: Monitor) -> bool:
        return ending.finding.failure == "stalled" and not ending.finding.accepted(monitor.options.tol)

    def _consistent(self, start: Vector, constants: Vector) -> tuple[Vector, Vector]:
        """Initial values may follow from the variables of algebraic rules, which in turn follow from them."""
        system, settings = self._system, self._settings.copy()
        rows = [system.variables.index(name) for name in system.unknowns]
        for _ in range(_CONSISTENT_ROUNDS if rows else 0):
            solved = Course(system, start, constants, self._simulator.integrator).y[rows]
            if np.allclose(solved, start[rows], rtol=_CONSISTENT, atol=0):
                break
            settings[[system.settings.index(name) for name in system.unknowns]] = solved
            start, constants = initial_values(system, settings)
        return start, constants

    def _attempts(self, start: Vector, constants: Vector, monitor: Monitor) -> Ending:
        resolution, best = Resolution(), None
        for _ in range(_MOST_ATTEMPTS):
            ending = self._attempt(start, constants, resolution, monitor)
            # A closer look that fails takes nothing away from a state that is already verified.
            if best and best.finding.accepted(monitor.options.tol) and ending.finding.failure in ("stalled", "limit"):
                best = ending if ending.finding.accepted(monitor.options.tol) else best._replace(finer=None)
            else:
                best = ending
            if best.finer is None:
                break
            resolution = best.finer
        assert best is not None
        return best

    def _attempt(self, start: Vector, constants: Vector, resolution: Resolution, monitor: Monitor) -> Ending:
        integrator = self._simulator.integrator
        if resolution.twins is not None or resolution.accuracy is not Resolution().accuracy:
            integrator = cache(partial(Integrator, self._system, resolution.accuracy, resolution.twins))
        course = Course(self._system, start, constants, integrator)
        course.carry_out_events()
        if self._origin is not None:
            course.y = self._origin
        ending = Follower(course, resolution, monitor, self._alternative).run()
        remarks = (*ending.finding.remarks, *(_TIED.format(*pair) for pair in list(course.schedule.ties)[:1]))
        return ending._replace(finding=replace(ending.finding, fired=tuple(course.schedule.fired), remarks=remarks))
