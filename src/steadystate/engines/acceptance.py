"""The two nonmonotone ways to turn μ into an accepted step. A trial that is not finite is a rejected step."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Matrix, Vector
from steadystate.engines.linear import LinearStep
from steadystate.engines.parameters import Parameters


class Point(NamedTuple):
    x: Vector
    h: Vector
    psi: float


class Linearised(NamedTuple):
    """A point with all that a step from it needs."""

    point: Point
    J: Matrix
    g: Vector
    linear: LinearStep
    evaluate: Callable[[Vector], Point]


class Accepted(NamedTuple):
    point: Point
    mu: float  # The damping that gave the step.
    lam: float | None = None
    alpha: float | None = None


class LineSearch:
    """Shorten the step until ψ(x + αd) ≤ D + σ α gᵀd."""

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters

    def advance(self, at: Linearised, mu: float, reference: float) -> Accepted | None:
        d = at.linear.solve(mu)
        slope, alpha = float(at.g @ d), 1.0
        while math.isfinite(slope) and not np.array_equal(x := at.point.x + alpha * d, at.point.x):
            trial = at.evaluate(x)
            if trial.psi <= reference + self._parameters.sigma * alpha * slope:
                return Accepted(trial, mu, alpha=alpha)
            alpha *= self._parameters.rho
        return None


class TrustRegion:
    """Raise λ until D − ψ(x + d) is a fair share of the decrease that the linear model predicts."""

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        self._lam = parameters.lambda0

    def advance(self, at: Linearised, mu: float, reference: float) -> Accepted | None:
        parameters, retries = self._parameters, 0
        while math.isfinite(self._lam * mu):
            lam = self._lam
            damping = max(parameters.mu_min, lam * mu)
            d = at.linear.solve(damping)
            if np.array_equal(x := at.point.x + d, at.point.x):
                break
            trial = at.evaluate(x)
            change = at.J @ d
            predicted = -float(at.g @ d + change @ change / 2)  # ψ − ½‖Jd + h‖², without the cancellation.
            ratio = (reference - trial.psi) / predicted if predicted > 0 else -math.inf
            if ratio >= parameters.upsilon1:
                if ratio >= parameters.upsilon2:
                    self._lam = max(lam * parameters.rho2, math.ulp(0.0))  # From 0, λ could never rise again.
                return Accepted(trial, damping, lam=lam)
            retries += 1
            self._lam *= float(np.power(parameters.rho1, retries))
        return None
