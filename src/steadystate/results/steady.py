"""The frozen result of a solve."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from steadystate.network.identifiers import ByIdentifier
from steadystate.network.model import LeftOut, Model
from steadystate.released import with_later_fields

_SEEN_TO_TURN = 0.5  # The frequency, over the rate of fading, below which a swing back is under 0.2% of the first.


class Step(NamedTuple):
    """One line of the history."""

    iteration: int
    phase: str  # "integration", "continuation", "newton", or the name of an engine.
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
    rate: float | None = None  # Of the concentration, if it keeps accumulating at a constant one.


class ReactionValue(NamedTuple):
    id: str
    name: str
    flux: float  # In amount per time.


class VariableValue(NamedTuple):
    """A parameter or compartment that a rule or an event sets."""

    id: str
    value: float
    role: str
    rate: float | None = None


class FiredEvent(NamedTuple):
    id: str
    time: float


class ConservationLaw(NamedTuple):
    coefficients: Mapping[str, float]  # Of amounts.
    total: float


class SolverSummary(NamedTuple):
    method: str
    iterations: int
    evaluations: int
    seconds: float
    stop: str | None = None  # Under the published protocol, the test that ended it.


@with_later_fields
@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """Unless `converged`, the values are those of the last point reached, which is not a steady state."""

    status: str  # "converged", "stalled", "limit", "unbounded" or "oscillating"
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
        """Of the oscillation about the state that is damped the least, if any is seen before it fades."""
        turning = (value.imag for value in self.eigenvalues if value.imag > max(-value.real, 0) * _SEEN_TO_TURN)
        return 2 * math.pi / frequency if (frequency := next(turning, None)) else None

    @cached_property
    def conservation_laws(self) -> tuple[ConservationLaw, ...]:
        return self._find_laws()

    @cached_property
    def concentrations(self) -> Mapping[str, float]:
        return ByIdentifier({species.id: species.concentration for species in self.species})

    @cached_property
    def amounts(self) -> Mapping[str, float]:
        return ByIdentifier({species.id: species.amount for species in self.species})

    @cached_property
    def fluxes(self) -> Mapping[str, float]:
        return ByIdentifier({reaction.id: reaction.flux for reaction in self.reactions})

    @cached_property
    def rates(self) -> Mapping[str, float]:
        """How fast each variable piles up, with `accumulate`, where that is a constant."""
        species = {item.id: item.rate for item in self.species if item.rate is not None}
        return ByIdentifier(species | {item.id: item.rate for item in self.variables if item.rate is not None})

    @cached_property
    def values(self) -> Mapping[str, float]:
        """The parameters and compartments that rules set."""
        return ByIdentifier({variable.id: variable.value for variable in self.variables})
