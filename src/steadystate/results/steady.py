"""The frozen result of a solve."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from steadystate.network.identifiers import ByIdentifier
from steadystate.network.model import LeftOut, Model
from steadystate.released import with_later_fields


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
    role: str  # "reacting", "held", "assignment rule" or "rate rule"
    imbalance: float | None


class ReactionValue(NamedTuple):
    id: str
    name: str
    flux: float  # In amount per time.


class VariableValue(NamedTuple):
    """A parameter or compartment that a rule sets."""

    id: str
    value: float
    role: str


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

    status: str  # "converged", "stalled", "limit" or "unbounded"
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

    def __repr__(self) -> str:
        return f"<Result {self.status}: {self.message}>"

    @property
    def converged(self) -> bool:
        return self.status == "converged"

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
    def values(self) -> Mapping[str, float]:
        """The parameters and compartments that rules set."""
        return ByIdentifier({variable.id: variable.value for variable in self.variables})
