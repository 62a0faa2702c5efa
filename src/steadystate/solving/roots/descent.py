"""Running the chosen engine on a well-scaled residual."""

from collections.abc import Callable

from steadystate.arrays import Vector
from steadystate.engines import Parameters, iterate
from steadystate.engines.linear import LinearStep
from steadystate.engines.loop import Jacobian
from steadystate.solving.monitor import Monitor

_MU_MIN = 1e-13  # The paper's 1e-8 would freeze every direction whose singular value is below 1e-4.


def descend(
    h: Callable[[Vector], Vector],
    jacobian: Jacobian,
    start: Vector,
    monitor: Monitor,
    *,
    target: float,
    patience: int,
    linear: LinearStep | None = None,
    position: float | None = None,
) -> Vector:
    """Run the engine until ‖h‖ ≤ target, or `patience` iterations fail to halve ‖h‖. Returns the best point met."""
    options = monitor.options
    best, lowest, mark, waited, counted = start, float("inf"), float("inf"), 0, 0
    for now in iterate(h, jacobian, start, options.method, Parameters(eta=options.eta, mu_min=_MU_MIN), linear):
        monitor.evaluations += now.evaluations - counted
        counted = now.evaluations
        monitor.record(options.method, position, now.norm_h, now.norm_g, now.mu, now.lam, now.reference)
        if now.norm_h < lowest:
            best, lowest = now.x, now.norm_h
        mark, waited = (lowest, 0) if lowest < mark / 2 else (mark, waited + 1)
        if lowest <= target or waited >= patience:
            break
        monitor.count_iteration()
    return best
