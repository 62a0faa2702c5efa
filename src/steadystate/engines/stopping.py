"""Running an engine to its end, and saying which test ended it."""

from collections.abc import Callable
from dataclasses import dataclass

from numpy.typing import ArrayLike

from steadystate.arrays import Vector
from steadystate.engines.loop import Iterate, Jacobian, Residual, iterate
from steadystate.engines.parameters import Parameters


@dataclass(frozen=True)
class Stop:
    residual: float = 1e-10  # A zero: ‖h‖ ≤ max(residual, relative·‖h_0‖).
    gradient: float = 0.0  # A stationary point: ‖g‖ ≤ max(gradient, relative·‖g_0‖, stationarity·‖h‖).
    relative: float = 0.0
    stationarity: float = 1e-7
    max_iter: int = 10_000


PAPER_STOP = Stop(residual=1e-6, gradient=1e-6, relative=1e-12, stationarity=0.0, max_iter=100_000)


@dataclass(frozen=True)
class Outcome:
    x: Vector
    reason: str  # "residual", "gradient", "iterations" or "no step"
    message: str
    norm_h: float
    norm_g: float
    iterations: int
    evaluations: int

    @property
    def converged(self) -> bool:
        """Whether x is a zero of h. A minimum of ψ that is not a zero does not count."""
        return self.reason == "residual"


def find_zero(
    h: Residual,
    jacobian: Jacobian,
    x0: ArrayLike,
    method: str = "lmtr",
    *,
    parameters: Parameters | None = None,
    stop: Stop | None = None,
    observe: Callable[[Iterate], None] | None = None,
) -> Outcome:
    """Look for x with h(x) = 0, from x0. `observe` sees every iterate."""
    stop = stop or Stop()
    for now in iterate(h, jacobian, x0, method, parameters):
        if observe:
            observe(now)
        if now.k == 0:
            first = now
        if verdict := _test(now, first, stop):
            break
    else:
        verdict = "no step", f"no acceptable step from a point with ‖h‖ = {now.norm_h:.3g}"
    return Outcome(now.x, *verdict, now.norm_h, now.norm_g, now.k, now.evaluations)


def _test(now: Iterate, first: Iterate, stop: Stop) -> tuple[str, str] | None:
    if first.norm_h == float("inf"):
        return "no step", "h is not finite at the starting point"
    if now.norm_h <= (bound := max(stop.residual, stop.relative * first.norm_h)):
        return "residual", f"‖h‖ = {now.norm_h:.3g} ≤ {bound:.3g}"
    if now.norm_g <= (bound := max(stop.gradient, stop.relative * first.norm_g, stop.stationarity * now.norm_h)):
        return "gradient", f"‖g‖ = {now.norm_g:.3g} ≤ {bound:.3g}, but ‖h‖ = {now.norm_h:.3g} is not zero"
    if now.k >= stop.max_iter:
        return "iterations", f"{now.k} iterations reached with ‖h‖ = {now.norm_h:.3g}"
    return None
