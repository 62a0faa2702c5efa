"""What a model did before its solve failed, for the report to draw."""

from itertools import islice

import numpy as np

from steadystate.arrays import Vector, ratio
from steadystate.kinetics.general.equations import Equations
from steadystate.results.steady import TimeCourse
from steadystate.solving.dynamics.course import Leg, Reach
from steadystate.solving.dynamics.integrator import GRID
from steadystate.solving.dynamics.trajectory import Trajectory

_MOST_POINTS = 600
_MOST_CURVES = 4
_STILL = 1e-6  # Of its largest value: a variable that moves less is not drawn.
_PERIODS, _LEGS_IN_A_PERIOD, _MOST_LEGS = 3, 8, 120


class Recorder:
    """It keeps every other point whenever it has too many, and takes them half as often from then on."""

    def __init__(self, time: float, y: Vector) -> None:
        self._points = [(time, y)]
        self._seen, self._every = 0, 1

    def add(self, leg: Leg, after: Vector) -> None:
        """`after` is the state once the events at the end of the leg have been carried out."""
        whole = leg.samples.shape[1] == len(GRID) and leg.reach is not Reach.FLIP
        times = (leg.end - (1 - GRID) * leg.duration).tolist() if whole else []
        for point in *zip(times, leg.samples.T), (leg.end, after):
            self._seen += 1
            if self._seen % self._every == 0:
                self._points.append(point)
        if len(self._points) > _MOST_POINTS:
            self._points, self._every = self._points[::2], 2 * self._every

    def time_course(self, equations: Equations) -> TimeCourse | None:
        """Of the variables that moved most, for their size, in the last quarter of the points."""
        if len(self._points) < 2:
            return None
        system, states = equations.system, np.array([y for _, y in self._points])
        late = states[-max(len(states) // 4, 2) :]
        moves = np.nan_to_num(ratio(np.ptp(late, axis=0), np.abs(states).max(axis=0)), posinf=0.0)
        chosen = [i for i in np.argsort(-moves, kind="stable")[:_MOST_CURVES].tolist() if moves[i] > _STILL]
        places = {name: k for k, name in enumerate(system.model.species)}
        concentrations = np.array([equations.observe(y)[1] for y in states])
        names = {system.variables[i]: i for i in chosen}
        curves = {
            name: concentrations[:, places[name]] if name in places else states[:, i] for name, i in names.items()
        }
        times = tuple(time for time, _ in self._points)
        return TimeCourse(times, {name: tuple(curve.tolist()) for name, curve in curves.items()}) if curves else None


def some_periods(trajectory: Trajectory, period: float) -> Recorder:
    """The next few, in legs short enough to show their shape."""
    course = trajectory.course
    recorder, end = Recorder(course.time, course.y), course.time + _PERIODS * period
    for leg in islice(trajectory.legs(period / _LEGS_IN_A_PERIOD), _MOST_LEGS):
        recorder.add(leg, course.y)
        if course.time >= end:
            break
    return recorder
