"""What every route to a steady state offers, and what it hands back."""

from collections.abc import Set
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from steadystate.arrays import Vector
from steadystate.results.steady import FiredEvent, TimeCourse
from steadystate.solving.monitor import Monitor
from steadystate.solving.state import State
from steadystate.verification.evidence import Evidence
from steadystate.verification.stability import Stability


@dataclass(frozen=True)
class Finding:
    """How a route ended. Whether it ended at a steady state is for `evidence` to say."""

    point: Vector
    evidence: Evidence
    failure: str = "stalled"  # The status if the point is not accepted.
    cause: str = ""
    advice: str = ""  # What would get an answer, after a failure.
    reached_by: str = "direct"
    stability: Stability = field(default_factory=Stability)
    isolated: bool | None = None
    remarks: tuple[str, ...] = ()
    refuted: bool = False  # The route knows that the model does not stay here, however good the balances are.
    fired: tuple[FiredEvent, ...] = ()
    time_course: TimeCourse | None = None
    gross: Vector | None = None  # Of each process of a general model, where it has been worked out.
    stop: str | None = None  # Under the published protocol, the test that ended it.

    @property
    def stable(self) -> bool | None:
        return self.stability.stable

    def accepted(self, tol: float) -> bool:
        return not self.refuted and self.evidence.accepts(tol)


class Solution(NamedTuple):
    finding: Finding
    state: State  # The finding's point in the model's own terms.


class Start(NamedTuple):
    """The initial state of a general model, and what of it lasts."""

    values: Vector
    rank: int
    conserved: Set[int]  # The variables that stand in some conservation law.


class Route(Protocol):
    def solve(self, monitor: Monitor) -> Solution: ...
