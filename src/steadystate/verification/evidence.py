"""The one rule that calls a point a steady state, and the measures that it goes by."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from steadystate.arrays import Vector, largest
from steadystate.outcomes import Fault, Note
from steadystate.verification import thresholds


class Balances(NamedTuple):
    """How far a point is from obeying the model. Every measure is free of units."""

    imbalances: Vector  # For each variable, |production − consumption| / (production + consumption).
    pool_imbalance: float  # The same for the worst pool, which shows a slow leak beneath fast reactions.
    drift: float  # |L a − l0| / (|L| a), for the worst conservation law.
    offenders: Callable[[], list[Note]] = list  # The worst of these, and the reactions behind it.
    in_domain: bool = True  # Whether every rate is defined there.
    saturated: Callable[[], Sequence[str]] = list  # The variables whose effect on their balance is below rounding.


class NewtonStep(NamedTuple):
    """What remains for Newton's method at a point, on a residual that is free of units."""

    length: float  # The largest relative change in the step d.
    residual: float = 0.0  # The largest entry of the residual,
    left: float = 0.0  # and of the part of it that no step removes.
    bend: Callable[[], float] = float  # The largest entry of J(x)⁻¹ (J(x + d) − J(x)) d.
    multiple: bool = False  # Whether J is singular, although the point lies on no continuum.


class Evidence(NamedTuple):
    """What `verify` makes of a point."""

    balances: Balances
    imbalance: float  # The largest of the variables' own.
    balance: float  # The worst of the balances and totals.
    distance: float | None  # The relative distance to the root, if Newton's method was asked.
    doubt: Note | None  # Why the point may be no root, however small its imbalance.
    attained: float  # The smallest tolerance that accepts the point.

    def accepts(self, tol: float) -> bool:
        return self.attained <= tol

    def faults(self, tol: float) -> list[Note]:
        """Say why the point is not accepted."""
        if self.balance > tol:
            return self.balances.offenders() + [Note(Fault.OUTSIDE_DOMAIN)] * (not self.balances.in_domain)
        return [self.doubt or Note(Fault.NO_ROOT_NEARBY)]


def verify(balances: Balances, newton: NewtonStep | None, tol: float) -> Evidence:
    """Decide whether a point is a steady state. Every route's answer comes through here.

    The balances and totals must hold within the tolerance, and the remaining Newton step within its square root.
    A point that would pass at `tol` is then examined for the two ways in which a small imbalance is no root.
    """
    imbalance = largest(balances.imbalances)
    balance = max(imbalance, balances.pool_imbalance, balances.drift) if balances.in_domain else math.inf
    if newton is None or not balances.in_domain:
        return Evidence(balances, imbalance, balance, None, None, balance)
    has_root = newton.left <= thresholds.LEFT_BY_ROUNDING + thresholds.LEFT_SHARE * newton.residual
    distance = newton.length if has_root else math.inf
    attained = max(balance, distance * distance)
    doubt = _doubt(balances, newton) if attained <= max(tol, thresholds.ROUNDING_FLOOR) else None
    return Evidence(balances, imbalance, balance, distance, doubt, math.inf if doubt else attained)


def _doubt(balances: Balances, newton: NewtonStep) -> Note | None:
    if _is_ghost(newton):
        return Note(Fault.GHOST)
    return Note(Fault.SATURATED, names[:1]) if (names := balances.saturated()) else None


def _is_ghost(newton: NewtonStep) -> bool:
    """Tell whether the point is only the small minimum that the imbalance has just past a saddle-node bifurcation."""
    if newton.residual <= thresholds.ROUNDED_ZERO:
        return False
    if newton.multiple:
        return True
    return newton.length > thresholds.SHORT_STEP and not newton.bend() <= thresholds.MOST_BEND * newton.length
