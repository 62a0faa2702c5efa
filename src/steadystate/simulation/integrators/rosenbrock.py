"""The integrator for small smooth models: a Rosenbrock method in native code, which also estimates its global error."""

import math

from steadystate.kinetics.general.taped import Taped
from steadystate.simulation.integrators.interface import GRID, ErrorGrowth, Integration, Interval

LEVEL = 1e-4  # The share of its scale beneath which a variable's error counts as absolute.
_DISTURBANCE = 1e-8  # The error of the start. It grows until it is seen if the start is at an unstable state.
_AT_REST = 1e-11  # The relative move in a step that is as long as all before it.


class Rosenbrock:
    """Takes up to `most_steps` steps, each with a relative error within `tolerance`.

    An interval of infinite duration ends when the model is at rest, and has that state as its only sample.
    """

    def __init__(self, tolerance: float, most_steps: int) -> None:
        self._control = tolerance, most_steps, _DISTURBANCE, _AT_REST

    def integrate(self, equations: Taped, interval: Interval) -> Integration:
        times = [math.inf] if interval.duration == math.inf else (GRID * interval.duration).tolist()
        samples, steps, errors = equations.core.integrate(interval.y, LEVEL * interval.scale, times, *self._control)
        return Integration(samples, steps, errors=ErrorGrowth._make(errors))
