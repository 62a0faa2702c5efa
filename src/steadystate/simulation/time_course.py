"""What a model did before its solve failed, for the report to draw."""

from itertools import islice

import numpy as np

from steadystate.arrays import Vector, ratio
from steadystate.kinetics.general.equations import Equations
from steadystate.results.steady import TimeCourse
from steadystate.simulation.integrators.interface import GRID
from steadystate.simulation.run import Segment
from steadystate.simulation.trajectory import Trajectory

_MOST_POINTS = 600
_MOST_CURVES = 4
_STILL = 1e-6  # Of its largest value: a variable that moves less is not drawn.
_PERIODS, _SEGMENTS_IN_A_PERIOD, _MOST_SEGMENTS = 3, 8, 120


def timed_samples(segment: Segment) -> list[tuple[float, Vector]]:
    """Pair the samples of a segment with their times. Of one that was cut short, only the last has a known time."""
    if not segment.on_grid:
        return [(segment.end, segment.samples[:, -1])]
    return list(zip((segment.end - (1 - GRID) * segment.duration).tolist(), segment.samples.T))


class Recorder:
    """Collects points of a trajectory. It keeps every other point whenever it has too many."""

    def __init__(self, time: float, y: Vector) -> None:
        self._points = [(time, y)]
        self._seen, self._every = 0, 1

    def add(self, segment: Segment, after: Vector) -> None:
        """Add a segment. `after` is the state once the events at its end have been carried out."""
        for point in *timed_samples(segment), (segment.end, after):
            self._seen += 1
            if self._seen % self._every == 0:
                self._points.append(point)
        if len(self._points) > _MOST_POINTS:
            self._points, self._every = self._points[::2], 2 * self._every

    def time_course(self, equations: Equations) -> TimeCourse | None:
        """Return the course of the variables that moved most, for their size, in the last quarter of the points."""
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
    """Record the next few periods, in segments short enough to show their shape."""
    run = trajectory.run
    recorder, end = Recorder(run.time, run.y), run.time + _PERIODS * period
    for segment in islice(trajectory.segments(period / _SEGMENTS_IN_A_PERIOD), _MOST_SEGMENTS):
        recorder.add(segment, run.y)
        if run.time >= end:
            break
    return recorder
