"""The frozen result of a solve."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from steadystate.errors import NotSteadyWarning
from steadystate.network.identifiers import ByIdentifier
from steadystate.network.model import LeftOut, Model
from steadystate.released import with_later_fields
from steadystate.results import notebook
from steadystate.results.cycle import Cycle

T = TypeVar("T")

_SEEN_TO_TURN = 0.5  # The frequency, over the rate of fading, below which a swing back is under 0.2% of the first.


class Step(NamedTuple):
    """One line of the history."""

    iteration: int
    phase: str  # "integration", "continuation", "dilution", "newton", or the name of an engine.
    position: float | None  # The time, or how far the continuation is from 0 to 1.
    norm_h: float
    norm_g: float | None = None
    mu: float | None = None
    lam: float | None = None
    reference: float | None = None  # D


class SpeciesValue(NamedTuple):
    id: str
    name: str
    compartment: str
    concentration: float
    ln_concentration: float | None  # Exact where the concentration underflows; None unless it is positive.
    amount: float
    initial_concentration: float
    role: str  # "reacting", "held", "assignment rule", "rate rule" or "algebraic rule"
    imbalance: float | None


class ReactionValue(NamedTuple):
    id: str
    name: str
    flux: float  # In amount per time.


class VariableValue(NamedTuple):
    """A parameter or compartment that a rule or an event sets."""

    id: str
    value: float
    role: str


class FiredEvent(NamedTuple):
    id: str
    time: float


class TimeCourse(NamedTuple):
    """The values of some variables at rising times. Species are given as concentrations."""

    times: tuple[float, ...]
    values: Mapping[str, tuple[float, ...]]
    warnings: tuple[str, ...] = ()


class ConservationLaw(NamedTuple):
    coefficients: Mapping[str, float]  # Of amounts.
    total: float


class SolverSummary(NamedTuple):
    method: str
    iterations: int
    evaluations: int
    seconds: float
    stop: str | None = None  # Under the published protocol, the test that ended it.


class Attempt(NamedTuple):
    """One route that a solve tried."""

    route: str
    reason: str  # Why it was tried.
    outcome: str  # The status that it gave, or "declined" if it claimed nothing.
    seconds: float


@with_later_fields
@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """Unless `converged`, the values are those of the last point reached, which is not a steady state.

    `concentrations`, `amounts`, `fluxes`, `values` and `to_frame` then raise a `NotSteadyWarning`.
    """

    status: str  # "converged", "stalled", "limit", "unbounded", "oscillating" or "undefined"
    message: str
    imbalance: float
    pool_imbalance: float
    drift: float
    distance: float | None
    stable: bool | None
    isolated: bool | None
    reached_by: str | None  # "integration", "uniqueness", "continuation" or "direct"
    rank: int
    solver: SolverSummary
    species: tuple[SpeciesValue, ...]
    reactions: tuple[ReactionValue, ...]
    variables: tuple[VariableValue, ...]
    left_out: tuple[LeftOut, ...]
    warnings: tuple[str, ...]
    kinetics: str  # "model", "table" or "placeholder"
    provenance: Mapping[str, Any]
    history: tuple[Step, ...]
    model: Model  # As it was solved, with the options applied.
    _find_laws: Callable[[], tuple[ConservationLaw, ...]]
    eigenvalues: tuple[complex, ...] = ()  # Of the reduced Jacobian, rightmost first; of a large model, the first few.
    why_undecided: str | None = None  # Why a steady state's `stable` is None.
    events: tuple[FiredEvent, ...] = ()  # Those that were carried out, in order.
    accumulation: Mapping[str, float | None] = field(default_factory=dict)  # What piles up, and its rate if constant.
    gross_fluxes: tuple[float, ...] = ()  # For each reaction, the size of the terms that may cancel in its flux.
    time_course: TimeCourse | None = None  # Of the variables that moved most, if the solve failed.
    attempts: tuple[Attempt, ...] = ()  # In the order in which they were made.
    cycle: Cycle | None = None  # The stable cycle that the initial values lead to, if one was verified.

    def __repr__(self) -> str:
        return f"<Result {self.status}: {self.message}>"

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    @property
    def time_scale(self) -> float | None:
        """The time in which the slowest disturbance fades, or the fastest grows, by a factor of e."""
        decided = self.stable is not None and self.eigenvalues and self.eigenvalues[0].real
        return 1 / abs(self.eigenvalues[0].real) if decided else None

    @property
    def period(self) -> float | None:
        """The linearised period: of the small oscillation that is damped the least, if it is seen before it fades.

        A full-grown cycle can take much longer. Its period is `cycle.period`.
        """
        turning = (value.imag for value in self.eigenvalues if value.imag > max(-value.real, 0) * _SEEN_TO_TURN)
        return 2 * math.pi / frequency if (frequency := next(turning, None)) else None

    @cached_property
    def conservation_laws(self) -> tuple[ConservationLaw, ...]:
        return self._find_laws()

    @property
    def concentrations(self) -> Mapping[str, float]:
        return self._checked(self._concentrations)

    @property
    def amounts(self) -> Mapping[str, float]:
        return self._checked(self._amounts)

    @property
    def fluxes(self) -> Mapping[str, float]:
        return self._checked(self._fluxes)

    @property
    def values(self) -> Mapping[str, float]:
        """The parameters and compartments that rules and events set."""
        return self._checked(self._values)

    @cached_property
    def rates(self) -> Mapping[str, float]:
        """How fast each variable piles up, with `accumulate`, where that is a constant."""
        return ByIdentifier({name: rate for name, rate in self.accumulation.items() if rate is not None})

    @property
    def rows(self) -> tuple[dict[str, Any], ...]:
        """Every species, reaction and variable with its fields, as the tables have them."""
        kinds = ("species", self.species), ("reaction", self.reactions), ("variable", self.variables)
        return tuple(
            {**item._asdict(), "kind": kind, "rate": None if kind == "reaction" else self.accumulation.get(item.id)}
            for kind, items in kinds
            for item in items
        )

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each species, reaction and variable, and the status in each."""
        import pandas as pd

        columns = ["id", "kind", "name", "compartment", "role", "concentration", "amount", "flux", "value"]
        frame = pd.DataFrame(self._checked(self.rows), columns=columns + ["rate"] * bool(self.accumulation))
        return frame.assign(status=self.status, kinetics=self.kinetics).set_index("id")

    def _repr_html_(self) -> str:
        from steadystate.results.answer import Answer

        answer = Answer(self)
        tables = [answer.concentrations(), answer.fluxes(), answer.variables()] if self.converged else []
        return notebook.html(answer.headline, self.warnings if self.converged else [self.message], tables)

    def _checked(self, values: T) -> T:
        if not self.converged:
            text = f"These values are not a steady state, but the last point of a solve that failed. {self.message}"
            warnings.warn(text, NotSteadyWarning, stacklevel=3)
        return values

    @cached_property
    def _concentrations(self) -> Mapping[str, float]:
        return ByIdentifier({species.id: species.concentration for species in self.species}, self.model.name_of)

    @cached_property
    def _amounts(self) -> Mapping[str, float]:
        return ByIdentifier({species.id: species.amount for species in self.species}, self.model.name_of)

    @cached_property
    def _fluxes(self) -> Mapping[str, float]:
        return ByIdentifier({reaction.id: reaction.flux for reaction in self.reactions}, self.model.name_of)

    @cached_property
    def _values(self) -> Mapping[str, float]:
        return ByIdentifier({variable.id: variable.value for variable in self.variables}, self.model.name_of)
