"""Stiff integration by backward differentiation, for equations whose sparse LU costs as much as many steps.

The formulas are the NDFs of orders 1 to 5 in backward differences, as in Shampine and Reichelt's ode15s. SciPy's
BDF has the same, but factorises at every change of the step and iterates at least twice. Here the step changes
only when that pays, the factors outlive a moderate change, and one iteration does while convergence is fast.

h   the step
D   the backward differences of y at that step; D[0] is y
c   h over the formula's leading coefficient: Newton's matrix is I − c J
"""

import math
from collections.abc import Callable
from typing import Protocol, TypeAlias

import numpy as np

from steadystate.arrays import EPSILON, Vector

Solve: TypeAlias = Callable[[Vector], Vector]

_TOP_ORDER = 5
_KAPPA = np.array([0, -0.1850, -1 / 9, -0.0823, -0.0415, 0])
_HARMONIC = np.r_[0, np.cumsum(1 / np.arange(1, _TOP_ORDER + 1))]
_LEADING = (1 - _KAPPA) * _HARMONIC
_ERROR = _KAPPA * _HARMONIC + 1 / np.arange(1, _TOP_ORDER + 2)
# For each order, the weights of D in the prediction, and in the part of the formula that is known.
_PREDICTION = {k: np.array([np.ones(k + 1), _HARMONIC[: k + 1] / _LEADING[k]]) for k in range(1, _TOP_ORDER + 1)}
# Each new difference is the sum of the old ones from it on, and of the correction, which takes the place of the last.
_SUMS = {k: np.triu(np.ones((k + 1, k + 2))) for k in range(1, _TOP_ORDER + 1)}

_ITERATIONS = 4
_CONVERGED = 0.1  # What Newton's method may leave, as a share of the error that a step may have.
_RATE_MEMORY = 0.3  # How fast the estimate of Newton's rate of convergence may fall.
# The factor by which c may differ from that of the factors. With more, what Newton's method leaves is noise in the high
# differences, and keeps the steps short.
_STALE = 1.25
_JACOBIAN_AGE = 20  # Steps after which new factors get a new Jacobian.
_AIM = 0.4  # The share of the tolerance at which the next error is aimed.
_WORTH_GROWING, _MOST_GROWTH, _MOST_SHRINKING = 1.5, 10.0, 0.2
_AFTER_DIVERGENCE = 0.25
_MOST_REJECTIONS = 40  # In one step.
# Above order 2, the formulas keep a weakly damped oscillation alive once the step is a good part of its period. The
# step then stays put, though order 2 would miss the tolerance only by a little. That order damps it, and gets past.
_STABLE_ORDER, _STUCK_STEPS, _RINGING = 2, 30, 5.0
_DAMPING_STEPS, _PAST_RINGING = 150, 20.0
_STALE_WHILE_DAMPING = 1.01  # One iteration with factors for another c would undo the damping.


class Problem(Protocol):
    def change(self, t: float, y: Vector) -> Vector: ...

    def linearise(self, t: float, y: Vector) -> None:
        """Take the Jacobian that `factorise` will use."""

    def factorise(self, c: float) -> Solve | None:
        """None if I − c J is singular."""


class Bdf:
    """Starts at t = 0. `absolute` is the tolerance of each variable, and may be changed between steps."""

    def __init__(self, problem: Problem, y: Vector, relative: float, absolute: Vector, horizon: float) -> None:
        self.problem, self.absolute, self._relative = problem, absolute, relative
        self.t, self._order = 0.0, 1
        slope = problem.change(0.0, y)
        self._h = self._first_step(y, slope, horizon)
        self._D = np.zeros((_TOP_ORDER + 3, len(y)))
        self._D[0], self._D[1] = y, self._h * slope
        self._equal_steps, self._age = 0, _JACOBIAN_AGE
        self._solve: Solve | None = None
        self._factored_at, self._rate = 0.0, 1.0
        self._damping_steps, self._damping_until = 0, 0.0  # The low order is kept for so many steps, or to such a step.

    @property
    def y(self) -> Vector:
        return self._D[0]

    def at(self, t: float) -> Vector:
        """y at a time within the last step."""
        orders = np.arange(self._order)
        return self._D[0] + np.cumprod(((t - self.t) / self._h + orders) / (orders + 1)) @ self._D[1 : self._order + 1]

    def step(self, end: float) -> bool:
        """One step, which does not pass `end`. False if none can be made."""
        if self._equal_steps > self._order:
            self._adapt()
        for rejections in range(_MOST_REJECTIONS):
            if last := self._h >= end - self.t:
                self._rescale((end - self.t) / self._h)
            elif not self._h > 4 * EPSILON * self.t:
                return False
            t, weights = end if last else self.t + self._h, self._weights(self.y)
            if (correction := self._corrected(t, weights)) is None:
                self._rescale(_AFTER_DIVERGENCE)
            elif (error := _ERROR[self._order] * _norm(correction * weights)) <= 1:
                self._advance(t, correction)
                return True
            else:
                if rejections and self._order > 1:  # The high differences straddle a kink.
                    self._order -= 1
                self._rescale(max(_MOST_SHRINKING, _growth(error, self._order)))
        return False

    def _weights(self, y: Vector) -> Vector:
        return 1 / (self.absolute + self._relative * np.abs(y))

    def _first_step(self, y: Vector, slope: Vector, horizon: float) -> float:
        """One in which Euler's method keeps the tolerance, judged by the change of the slope over a shorter one."""
        weights = self._weights(y)
        speed = _norm(slope * weights)
        trial = min(horizon, 1 / speed) if 0 < speed < math.inf else horizon
        bend = _norm((self.problem.change(trial, y + trial * slope) - slope) * weights) / trial
        return min(horizon / 10, math.sqrt(_AIM / bend) if 0 < bend < math.inf else trial)

    def _corrected(self, t: float, weights: Vector) -> Vector | None:
        """The solution of the formula less its prediction. None if it is not found even with a new Jacobian."""
        order = self._order
        c, (predicted, history) = self._h / _LEADING[order], _PREDICTION[order] @ self._D[: order + 1]
        stale = _STALE_WHILE_DAMPING if self._damping_steps > 0 else _STALE
        if self._solve is None or not 1 / stale < c / self._factored_at < stale:
            self._factorise(t, predicted, c, anew=self._age >= _JACOBIAN_AGE)
        correction = self._newton(t, predicted, history, c, weights)
        if correction is None and self._age:
            self._factorise(t, predicted, c, anew=True)
            correction = self._newton(t, predicted, history, c, weights)
        if correction is None:
            self._age = _JACOBIAN_AGE  # It was taken at a prediction that may be far off.
        return correction

    def _factorise(self, t: float, y: Vector, c: float, *, anew: bool) -> None:
        if anew:
            self.problem.linearise(t, y)
            self._age = 0
        self._solve, self._factored_at, self._rate = self.problem.factorise(c), c, 1.0

    def _newton(self, t: float, predicted: Vector, history: Vector, c: float, weights: Vector) -> Vector | None:
        if self._solve is None:
            return None
        # With factors for another c, stiff modes need a step that is scaled and slow ones do not. This is between.
        relaxation = 2 / (1 + c / self._factored_at)
        correction, before = np.zeros(len(predicted)), math.inf
        for iteration in range(_ITERATIONS):
            move = relaxation * self._solve(c * self.problem.change(t, predicted + correction) - history - correction)
            if not (size := _norm(move * weights)) < 2 * before:
                return None
            correction += move
            if iteration:
                self._rate = max(_RATE_MEMORY * self._rate, size / before)
            if size * min(1.0, max(self._rate, abs(1 - relaxation))) * _ERROR[self._order] <= _CONVERGED:
                return correction
            before = size
        return None

    def _advance(self, t: float, correction: Vector) -> None:
        order, D = self._order, self._D
        D[order + 2], D[order + 1] = correction - D[order + 1], correction
        D[: order + 1] = _SUMS[order] @ D[: order + 2]
        self.t, self._equal_steps, self._age = t, self._equal_steps + 1, self._age + 1
        self._damping_steps -= 1

    def _adapt(self) -> None:
        """Take the neighbouring order that allows the longest step, if that is worth a change."""
        weights = self._weights(self.y)
        sizes = [_norm(differences) for differences in self._D[self._order : self._order + 3] * weights]
        if self._rings(weights):
            self._order, self._equal_steps = _STABLE_ORDER, 0
            self._damping_steps, self._damping_until = _DAMPING_STEPS, _PAST_RINGING * self._h
            return
        if self._h >= self._damping_until:
            self._damping_steps = 0
        top = _STABLE_ORDER if self._damping_steps > 0 else _TOP_ORDER
        orders = range(max(self._order - 1, 1), min(self._order + 1, top) + 1)
        growth, order = max((_growth(_ERROR[k] * sizes[k + 1 - self._order], k), k) for k in orders)
        if growth >= _WORTH_GROWING:
            self._order = order
            self._rescale(min(growth, _MOST_GROWTH))

    def _rings(self, weights: Vector) -> bool:
        stuck = self._order > _STABLE_ORDER and self._equal_steps > _STUCK_STEPS
        return stuck and _ERROR[_STABLE_ORDER] * _norm(self._D[_STABLE_ORDER + 1] * weights) < _RINGING

    def _rescale(self, factor: float) -> None:
        rows = self._order + 1
        self._D[:rows] = (_resampling(rows, factor) @ _UNCHANGED[rows]).T @ self._D[:rows]
        self._h, self._equal_steps = self._h * factor, 0


def _resampling(rows: int, factor: float) -> Vector:
    k = np.arange(1, rows)
    terms = np.zeros((rows, rows))
    terms[0], terms[1:, 1:] = 1.0, (k[:, None] - 1 - factor * k) / k[:, None]
    return terms.cumprod(axis=0)


_UNCHANGED = {rows: _resampling(rows, 1.0) for rows in range(2, _TOP_ORDER + 2)}


def _growth(error: float, order: int) -> float:
    return float((_AIM / error) ** (1 / (order + 1))) if error else math.inf


def _norm(values: Vector) -> float:
    return math.sqrt(values.dot(values) / len(values))
