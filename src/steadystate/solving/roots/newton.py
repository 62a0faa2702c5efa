"""Newton's method for the last digits of a point, whatever its residual is."""

from typing import Protocol, Self, TypeVar

from steadystate.solving.monitor import Monitor

MOST_STEPS = 45  # At a double root each only halves the distance.
LAST_DIGITS = 1e-13  # A step this short is not worth taking.
CONTRACTION = 0.9  # The share of a step that the next may have.


class NewtonPoint(Protocol):
    """A point at which Newton's step has been worked out."""

    @property
    def reach(self) -> float: ...  # The longest step that may be taken.

    @property
    def length(self) -> float: ...  # Of the step. It is infinite if there is none.

    @property
    def size_of_residual(self) -> float: ...

    def after_step(self) -> Self: ...


Point = TypeVar("Point", bound=NewtonPoint)


def polished(point: Point, monitor: Monitor) -> Point:
    """Take Newton steps for as long as they contract, and return the last point."""
    for _ in range(MOST_STEPS):
        if not LAST_DIGITS < point.length < point.reach or monitor.iterations >= monitor.options.max_iter:
            break
        monitor.count_iteration()
        monitor.evaluations += 1
        trial = point.after_step()
        if not trial.length < CONTRACTION * point.length:
            break
        monitor.record("newton", None, trial.size_of_residual)
        point = trial
    return point
