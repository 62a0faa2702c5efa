"""The frozen result of an inspection."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from steadystate.network.model import LeftOut
from steadystate.released import with_later_fields
from steadystate.results import notebook
from steadystate.results.steady import ConservationLaw


class ReactionConstants(NamedTuple):
    """A row of the table of rate constants. What is not known is None or empty."""

    id: str
    name: str
    equation: str
    ln_kf: float | None
    ln_kr: float | None
    kf_unit: str
    kr_unit: str


class Value(NamedTuple):
    """Something that can be set. A unit that the model does not declare is empty."""

    id: str
    name: str
    value: float | None
    unit: str
    read_by: tuple[str, ...]  # Reactions, rules, events, initial assignments and species, each by its identifier.


class Law(NamedTuple):
    id: str
    name: str
    equation: str
    formula: str  # Empty where the model has no kinetics.


class Rule(NamedTuple):
    id: str  # Of what it sets.
    name: str
    kind: str  # "assignment", "rate", "algebraic" or "initial"
    formula: str


class EventText(NamedTuple):
    id: str
    trigger: str
    delay: str
    assignments: Mapping[str, str]


class Contents(NamedTuple):
    parameters: tuple[Value, ...] = ()
    initial_values: tuple[Value, ...] = ()
    laws: tuple[Law, ...] = ()
    rules: tuple[Rule, ...] = ()
    events: tuple[EventText, ...] = ()


def _content(name: str, doc: str) -> Any:
    return property(lambda inspection: getattr(inspection.contents, name), doc=doc)


@with_later_fields
@dataclass(frozen=True)
class Inspection:
    species: int
    reacting_species: int  # The rows of F and R: those that are neither held nor set by a rule.
    reactions: int
    rate_rules: int
    rank: int
    mass_action: bool
    conserves_mass: bool
    conservation_laws: tuple[ConservationLaw, ...] = field(repr=False)
    left_out: tuple[LeftOut, ...] = field(repr=False)
    unsupported: tuple[str, ...]  # What `solve` would refuse with the same options.
    warnings: tuple[str, ...]
    provenance: Mapping[str, Any] = field(repr=False)
    matrices: Mapping[str, Any] = field(repr=False)  # F, R, N_bar, L, l0, x0, kin if mass action, and the names.
    _find_constants: Callable[[], tuple[ReactionConstants, ...]] = field(default=tuple, repr=False, compare=False)
    _find_contents: Callable[[], Contents] = field(default=Contents, repr=False, compare=False)

    parameters = _content("parameters", "The parameters that no assignment rule sets.")
    initial_values = _content("initial_values", "The same for compartments and species.")
    laws = _content("laws", "The equation and the law of each reaction.")
    rules = _content("rules", "The rules and the initial assignments.")
    events = _content("events", "The events.")

    @cached_property
    def contents(self) -> Contents:
        return self._find_contents()

    @cached_property
    def rate_constants(self) -> tuple[ReactionConstants, ...]:
        """Each reaction's equation, with its constants if its law is plain mass action."""
        return self._find_constants()

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each conservation law: its coefficients, and then its total."""
        import pandas as pd

        laws = pd.DataFrame([law.coefficients for law in self.conservation_laws]).fillna(0.0)
        totals = pd.DataFrame({"total": [law.total for law in self.conservation_laws]})
        return pd.concat([laws, totals], axis="columns").rename_axis("law")

    def _repr_html_(self) -> str:
        sizes = f"{self.species} species, {self.reactions} reactions, rank {self.rank}."
        return notebook.html(sizes, [*self.warnings, *self.unsupported], [notebook.listing_of(self.to_frame())])
