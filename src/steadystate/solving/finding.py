"""What a route is told beside its task, and what it hands back."""

from collections.abc import Set
from typing import TYPE_CHECKING, NamedTuple

from steadystate.arrays import Vector
from steadystate.outcomes import Note, Status, status_of
from steadystate.results.cycle import Cycle
from steadystate.results.steady import FiredEvent, TimeCourse
from steadystate.solving.state import State
from steadystate.verification.evidence import Evidence
from steadystate.verification.stability import Stability

if TYPE_CHECKING:
    from steadystate.simulation.run import Moment


class Finding(NamedTuple):
    """The point at which a route ended. Whether that is a steady state is for `evidence` to say."""

    point: Vector
    evidence: Evidence
    causes: tuple[Note, ...] = ()  # Why the route ended here, if the point is not accepted.
    reached_by: str = "direct"
    stability: Stability = Stability()
    isolated: bool | None = None
    remarks: tuple[Note, ...] = ()  # What a user should know, if the point is accepted.
    refuted: bool = False  # The route knows that the model does not stay here, however good the balances are.
    moment: "Moment | None" = None  # Of the run at its end, if the model was followed through general equations.
    time_course: TimeCourse | None = None
    gross: Vector | None = None  # Of each process of a general model, where it has been worked out.
    stop: str | None = None  # Under the published protocol, the test that ended it.
    cycle: Cycle | None = None  # That the model settles on.

    @property
    def stable(self) -> bool | None:
        return self.stability.stable

    @property
    def fired(self) -> tuple[FiredEvent, ...]:
        return self.moment.fired if self.moment else ()

    def accepted(self, tol: float) -> bool:
        return not self.refuted and self.evidence.accepts(tol)

    def status(self, tol: float) -> Status:
        return Status.CONVERGED if self.accepted(tol) else status_of(self.causes)

    def because(self, *causes: Note) -> "Finding":
        return self._replace(causes=causes)

    def remarking(self, *remarks: Note) -> "Finding":
        return self._replace(remarks=(*self.remarks, *remarks))


class Solution(NamedTuple):
    """A finding, and its point in the model's own terms."""

    finding: Finding
    state: State
    provisional: bool = False  # It stands only if no later route of the plan gives another.


class Hint(NamedTuple):
    """What is known from a neighbouring problem, as in a scan, or from an earlier route."""

    ln_guess: Vector | None = None  # ln c of the reacting species of a mass-action network.
    predicted: Vector | None = None  # The variables on the branch of a neighbouring state,
    stable: bool | None = None  # and the stability of that state.
    origin: Vector | None = None  # A state to integrate from in place of the initial one, with the same totals,
    moment: "Moment | None" = None  # and the time and the events that have gone before it.
    earlier: Solution | None = None  # The provisional solution of an earlier route.


NO_HINT = Hint()


class Start(NamedTuple):
    """The initial state of a general model, and what of it lasts."""

    values: Vector
    rank: int
    conserved: Set[int]  # The variables that stand in some conservation law.
    is_plain: bool = True  # Whether the model is free of events, inputs and algebraic rules.
    driving: tuple[float, ...] = ()  # The numbers in its events and inputs.
