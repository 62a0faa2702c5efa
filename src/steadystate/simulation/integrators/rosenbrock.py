"""The integrator for small smooth models: a Rosenbrock method in native code, which also estimates its global error."""

import math

import numpy as np

from steadystate.arrays import Vector, all_finite
from steadystate.kinetics.general.taped import Taped
from steadystate.simulation.integrators.interface import GRID, ErrorGrowth, Integration, Interval

LEVEL = 1e-4  # The share of its scale beneath which a variable's error counts as absolute.
_DISTURBANCE = 1e-8  # The error of the start. It grows until it is seen if the start is at an unstable state.
_AT_REST = 1e-11  # The relative move in a step that is as long as all before it.
_TRACE = 0.1  # A variable beneath this share of its absolute tolerance counts as that large, in case it grows back.
# The relative move after which the Jacobian is examined for growing modes, for each variable: it costs their cube.
_BETWEEN_CHECKS, _FEWEST, _MOST = 0.0125, 8, 40
_GROWTH = 0.1  # In e-folds for each step: slower growth adds up to little in the steps that a phase of the way takes.
_RESOLVED = 1.5  # The step times a mode's eigenvalue, up to which the method follows that mode to within 1% a step.


class Rosenbrock:
    """Takes up to `most_steps` steps, each with a relative error within `tolerance`.

    An interval of infinite duration ends when the model is at rest, and has that state as its only sample.
    """

    def __init__(self, tolerance: float, most_steps: int) -> None:
        self._control = tolerance, most_steps

    def integrate(self, equations: Taped, interval: Interval) -> Integration:
        times = [math.inf] if interval.duration == math.inf else (GRID * interval.duration).tolist()
        between_checks = _BETWEEN_CHECKS * min(max(len(interval.y), _FEWEST), _MOST)
        fixed = _DISTURBANCE, _TRACE, _AT_REST, between_checks, _GROWTH
        samples, steps, errors = equations.core.integrate(
            interval.y, LEVEL * interval.scale, times, *self._control, fixed
        )
        return Integration(samples, steps, None, ErrorGrowth(*errors[:-1], _is_damped(errors[-1])))


def _is_damped(blocks: list[Vector]) -> bool:
    """Tell whether a step damped a mode that grows. Each block is a step times a Jacobian, less the least growth."""
    for size in set(map(len, blocks)):
        if not all_finite(alike := np.array([block for block in blocks if len(block) == size]).ravel()):
            return True
        modes = np.linalg.eigvals(alike.reshape(-1, size, size))
        if (np.abs(modes[modes.real > 0]) > _RESOLVED).any():
            return True
    return False
