"""The sizes against which an integrator measures time and each variable."""

import numpy as np

from steadystate.arrays import Vector, ratio
from steadystate.kinetics.general.linearisation import Linearisation

_NO_TIME_SCALE = 0.01  # For a state in which nothing moves yet.
_BELOW_THE_SMALLEST = 1e-3  # The guess for a variable that has shown no size, relative to the smallest that has.


def shortest_time(at: Linearisation, noise: Vector | float = 0.0) -> float:
    """Return the time scale of the fastest process. A value beneath `noise` counts as zero, which sets no scale."""
    sizes = np.abs(at.y)
    speeds = np.concatenate([at.speeds, ratio(at.change, np.where(sizes > noise, sizes, 0.0))])
    fastest = speeds[np.isfinite(speeds)].max(initial=0)
    return 1 / fastest if fastest > 1e-300 else _NO_TIME_SCALE


def noise_floor(at: Linearisation, duration: float) -> Vector:
    """Return the scale below which the rounding of a variable's rate would exceed the integrator's tolerance."""
    return np.nan_to_num(at.turnover / np.maximum(at.speeds, 1 / duration), posinf=0.0) / 10


def usual_scale(at: Linearisation, sizes: Vector, duration: float) -> Vector:
    """Choose the scale of each variable: its size, or a guess where it has shown none."""
    scale = np.maximum(sizes, noise_floor(at, duration))
    smallest = scale[scale > 0].min(initial=np.inf)
    return np.where(scale > 0, scale, 1.0 if smallest == np.inf else smallest * _BELOW_THE_SMALLEST)
