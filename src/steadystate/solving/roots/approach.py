"""Two ways in which the engine gets near a steady state from afar. `Refinement` then finishes the point.

The balances that it uses are scaled at one point, and mislead once the variables have moved by decades.
"""

import numpy as np

from steadystate.arrays import Mask, Matrix, Vector, largest, stack
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.linearisation import Linearisation
from steadystate.solving.monitor import Monitor
from steadystate.solving.roots.descent import descend
from steadystate.solving.roots.log_ratios import Ratios
from steadystate.solving.roots.zeros import with_zeros

_PATIENCE = 25
_TINY = 1e-300  # Added to a divisor that may be zero, along with what it divides.
_CLOSE_IN_RATIO = 1e-3
_CLOSE_IN_SIZE = 1e-12  # Far enough down to tell a zero from a small value.
_ZERO = 1e-7
_RESIZINGS = 4


def in_ratios(ratios: Ratios, guess: Vector, positive: Mask, monitor: Monitor) -> Vector:
    """Drive ln(production / consumption) to zero, in the logarithms of the `positive` variables."""
    free = guess != 0

    def state(u: Vector) -> Vector:
        y = guess.copy()
        y[free] *= np.where(positive[free], np.exp(u), 1 + u)
        return y

    def jacobian(u: Vector) -> Matrix:
        return ratios.jacobian(state(u), free) * np.where(positive[free], 1.0, 1 / (1 + u + _TINY))

    if not free.any():
        return guess
    origin, target = np.zeros(free.sum()), _CLOSE_IN_RATIO
    return state(
        descend(lambda u: ratios.residual(state(u)), jacobian, origin, monitor, target=target, patience=_PATIENCE)
    )


def in_sizes(equations: Equations, reference: Vector, guess: Vector, positive: Mask, monitor: Monitor) -> Vector:
    """Drive the rates of change to zero, with each variable measured against the largest size that it has had.

    A `positive` variable is reflected at zero, so zeros are reached like any other value.
    """
    y, sizes = guess, np.abs(guess)
    for _ in range(_RESIZINGS):
        sizes = np.maximum(sizes, np.abs(y))
        changes = _Changes(equations, reference, equations.linearise(y), sizes, positive)
        origin = np.zeros(len(y))
        u = descend(changes.residual, changes.jacobian, origin, monitor, target=_CLOSE_IN_SIZE, patience=_PATIENCE)
        y = changes.state(u)
        if largest(changes.residual(u)) <= _CLOSE_IN_SIZE:
            break
    return with_zeros(equations, reference, y, np.abs(y) < _ZERO * sizes)


class _Changes:
    def __init__(self, equations: Equations, reference: Vector, at: Linearisation, units: Vector, positive: Mask):
        self._equations, self._start, self._units, self._positive = equations, at.y, units, positive
        self._laws = equations.structure.laws
        self._totals = self._laws @ reference
        reach = [abs(at.jacobian) @ units + equations.magnitudes @ np.abs(at.v), abs(self._laws) @ units]
        self._weights = 1 / (np.concatenate(reach) + _TINY)

    def state(self, u: Vector) -> Vector:
        y = self._start + self._units * u
        return np.where(self._positive, np.abs(y), y)

    def residual(self, u: Vector) -> Vector:
        y = self.state(u)
        change = self._equations.N @ self._equations.rates(y)
        return self._weights * np.concatenate([change, self._laws @ y - self._totals])

    def jacobian(self, u: Vector) -> Matrix:
        reflected = self._positive & (self._start + self._units * u < 0)
        slopes = stack(self._equations.linearise(self.state(u)).jacobian, self._laws)
        return slopes * np.where(reflected, -self._units, self._units) * self._weights[:, None]
