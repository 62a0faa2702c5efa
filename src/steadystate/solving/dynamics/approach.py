"""Two residuals on which the engine gets near a steady state from afar. `Refinement` then finishes the point.

The balances that it uses are scaled at one point, and mislead once the variables have moved by decades.
"""

import numpy as np

from steadystate.arrays import Mask, Matrix, Vector, largest, stack
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.linearisation import Linearisation
from steadystate.solving.descent import descend
from steadystate.solving.dynamics.zeros import with_zeros
from steadystate.solving.monitor import Monitor

_PATIENCE = 25
_TINY = 1e-300  # Added to a divisor that may be zero, along with what it divides.
_CLOSE_IN_RATIO = 1e-3
_WIDEST = 1e-60  # Keeps the ratio finite for a species that is only produced or only consumed.
_HIGHEST_ORDER = 4  # A gross size more than this times the rate shows that terms cancel in the law.
_SMOOTHING = 0.5  # The share of that excess which the process is taken to carry in each direction.
_CLOSE_IN_SIZE = 1e-12  # Far enough down to tell a zero from a small value.
_ZERO = 1e-7
_RESIZINGS = 4


def in_ratios(equations: Equations, reference: Vector, guess: Vector, positive: Mask, monitor: Monitor) -> Vector:
    """Drive ln(production / consumption) to zero, in the logarithms of the `positive` variables.

    For power laws that is a linear problem, whatever the distance. It cannot reach a zero.
    """
    ratios = _Ratios(equations, reference, guess, positive)
    origin = np.zeros(len(guess))
    u = descend(ratios.residual, ratios.jacobian, origin, monitor, target=_CLOSE_IN_RATIO, patience=_PATIENCE)
    return ratios.state(u)


class _Ratios:
    """Each process counts as two that run one way. So does each variable in a law, and the law's total."""

    def __init__(self, equations: Equations, reference: Vector, guess: Vector, positive: Mask) -> None:
        self._equations, self._guess, self._positive = equations, guess, positive
        N, laws = equations.N, equations.structure.laws
        self._making, self._using = N * (N > 0), -N * (N < 0)
        self._adding, self._taking = laws * (laws > 0), -laws * (laws < 0)
        self._totals = laws @ reference

    def state(self, u: Vector) -> Vector:
        return self._guess * np.where(self._positive, np.exp(u), 1 + u)

    def residual(self, u: Vector) -> Vector:
        self._at = at = self._equations.linearise(y := self.state(u))
        exchange = _SMOOTHING * np.maximum(at.gross - _HIGHEST_ORDER * np.abs(at.v), 0)
        forward, backward = np.maximum(at.v, 0) + exchange, np.maximum(-at.v, 0) + exchange
        above, below = np.maximum(y, 0), np.maximum(-y, 0)
        held = self._adding @ above + self._taking @ below + np.maximum(-self._totals, 0)
        owed = self._taking @ above + self._adding @ below + np.maximum(self._totals, 0)
        gains = np.concatenate([self._making @ forward + self._using @ backward, held])
        losses = np.concatenate([self._using @ forward + self._making @ backward, owed])
        self._gains, self._losses = gains + _WIDEST * losses + _TINY, losses + _WIDEST * gains + _TINY
        return np.log(self._gains / self._losses) / 2

    def jacobian(self, _: Vector) -> Matrix:
        """At the point of the last residual. The exchange of a process near equilibrium counts as constant."""
        at, units = self._at, np.where(self._positive, self._at.y, self._guess)
        forward, backward = at.dv * (at.v >= 0)[:, None], -at.dv * (at.v < 0)[:, None]
        above, below = at.y >= 0, (at.y < 0) * -1.0
        gains = stack(self._making @ forward + self._using @ backward, self._adding * above + self._taking * below)
        losses = stack(self._using @ forward + self._making @ backward, self._taking * above + self._adding * below)
        return (gains * (0.5 / self._gains)[:, None] - losses * (0.5 / self._losses)[:, None]) * units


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
