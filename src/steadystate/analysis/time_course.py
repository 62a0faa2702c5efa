"""`time_course`: the way from a model's initial values to the end of its solve, finely enough to plot."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from steadystate.arguments import checked
from steadystate.arrays import Vector
from steadystate.deadline import LimitReached
from steadystate.errors import UnsupportedError
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.system import System
from steadystate.network.scope import deep_formulas
from steadystate.network.support import users
from steadystate.network.written_laws import with_written_laws
from steadystate.options import Options
from steadystate.results.steady import Result, TimeCourse
from steadystate.simulation.run import Run, Stuck
from steadystate.simulation.simulator import Simulator
from steadystate.simulation.time_course import timed_samples
from steadystate.simulation.trajectory import Resolution, Trajectory
from steadystate.solving.fate.disturbances import Disturbances
from steadystate.solving.monitor import Monitor
from steadystate.solving.routes.integration import consistent_start
from steadystate.verification.thresholds import SMALLEST

_MOST_POINTS = 20_000
_AT_THE_STATE = 1e-4  # The share of its peak within which each variable has come to its steady value.
_LINGERING = 8  # The last points, all of which must be there.
_CUT_SHORT = "The time course stops at t = {:.4g}, before the end of the solve."


@checked
def time_course(result: Result) -> TimeCourse:
    """Simulate the model of a result from its initial values, until it is at the steady state or where the solve ended.

    Straight lines between the points stay within about 1% of each variable's peak. At an event there are two points.
    """
    options = Options(**result.provenance["options"])
    if result.model.delayed:
        raise UnsupportedError("The model has delays, which are not simulated, so its time course is not known.")
    model = with_written_laws(replace(result.model, time=options.at_time or 0.0))
    with deep_formulas(), np.errstate(all="ignore"):
        simulator = Simulator(System(model, timed=options.at_time is None and bool(users(model, "time")["time"])))
        monitor = Monitor(options)
        course = _Course(result, simulator, Resolution(drawn=True), monitor)
        if course.regrowing.any():
            ceilings = np.where(course.regrowing, SMALLEST, np.inf)
            course = _Course(result, simulator, Resolution(ceilings, follows_traces=True, drawn=True), monitor)
    names = [*model.species, *simulator.system.others]
    values = dict(zip(names, map(tuple, np.reshape(course.rows, (len(course.times), len(names))).T.tolist())))
    warnings = () if course.is_whole else (_CUT_SHORT.format(max(course.times, default=0.0)),)
    return TimeCourse(tuple(course.times), values, warnings)


class _Course:
    """Collects the concentrations and the other variables along one simulation."""

    def __init__(self, result: Result, simulator: Simulator, resolution: Resolution, monitor: Monitor) -> None:
        self.times: list[float] = []
        self.rows: list[Vector] = []
        self.is_whole, self.regrowing = False, np.zeros(0, dtype=bool)
        self._result, self._peaks = result, np.zeros(1)
        with suppress(LimitReached, Stuck):
            start, constants = consistent_start(simulator, simulator.system.values_in(simulator.system.model))
            run = Run(simulator.system, start, constants, simulator.integrator)
            self._add(0.0, run.equations, run.y)
            if run.carry_out_events():
                self._add(0.0, run.equations, run.y)
            self._follow(Trajectory(run, resolution, monitor.check_time))

    def _add(self, time: float, equations: Equations, y: Vector) -> None:
        _, concentrations, _, others = equations.observe(y)
        self.times.append(time)
        self.rows.append(np.r_[concentrations, others])
        self._peaks = np.fmax(self._peaks, np.abs(self.rows[-1]))

    def _follow(self, trajectory: Trajectory) -> None:
        run, result, disturbances = trajectory.run, self._result, Disturbances(trajectory)
        followed = [step.position or 0.0 for step in result.history if step.phase == "integration"]
        end, before, signals, fired = (
            max(followed, default=math.inf),
            run.equations,
            run.signals,
            len(run.schedule.fired),
        )
        for segment in trajectory.segments():
            disturbances.look(segment)
            self.regrowing = disturbances.regrowing
            limit = trajectory.left_domain.value if trajectory.left_domain else math.inf
            for time, y in timed_samples(segment):
                if time < limit:
                    self._add(time, before.with_inputs(signals.values(time)) if signals.moving.any() else before, y)
            if len(run.schedule.fired) > fired and run.time < limit:
                self._add(run.time, run.equations, run.y)
            self.is_whole = run.time >= min(end, limit) or self._is_at_the_state(run)
            if self.is_whole or len(self.times) > _MOST_POINTS or disturbances.damped_since is not None:
                return
            before, signals, fired = run.equations, run.signals, len(run.schedule.fired)
        self.is_whole = result.status == "undefined"

    def _is_at_the_state(self, run: Run) -> bool:
        result = self._result
        if not result.converged or len(run.schedule.fired) < len(result.events) or run.signals.one_off:
            return False
        steady = np.array(
            [*(item.concentration for item in result.species), *(item.value for item in result.variables)]
        )
        recent = np.array(self.rows[-_LINGERING:])
        return len(steady) == recent.shape[1] and not (np.abs(recent - steady) > _AT_THE_STATE * self._peaks).any()
