"""A model as plain data, whatever file it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from steadystate.arrays import Matrix, Vector
from steadystate.network.details import Details
from steadystate.network.expression import Expression
from steadystate.network.units import Unit
from steadystate.released import with_later_fields


@with_later_fields
@dataclass(frozen=True, slots=True)
class Species:
    id: str
    name: str = ""
    compartment: str = ""
    initial: float | None = None
    initial_is_amount: bool = False
    symbol_is_amount: bool = False  # Whether formulas mean its amount rather than its concentration.
    held: bool = False  # Boundary or constant: reactions do not change it.
    conversion_factor: str | None = None
    keeps_concentration: bool = False  # If held: its concentration stays when its volume changes, not its amount.


@with_later_fields
@dataclass(frozen=True, slots=True)
class Reaction:
    id: str
    reactants: Mapping[str, Expression]
    products: Mapping[str, Expression]
    name: str = ""
    law: Expression | None = None  # In amount per time.
    biomass: bool = False  # Marked as such by the file.
    fast: bool = False
    bounds: tuple[float, float] | None = None  # The flux bounds of a constraint-based model, where it gives them.


@dataclass(frozen=True)
class Event:
    """It is triggered when `trigger` turns from false to true, and carried out `delay` later."""

    trigger: Expression
    assignments: Mapping[str, Expression]
    delay: Expression = 0.0
    priority: Expression | None = None
    initially_true: bool = True  # The trigger's value just before time 0.
    persistent: bool = True  # Whether it is still carried out if the trigger has turned false meanwhile.
    values_from_trigger_time: bool = True


@with_later_fields
@dataclass(frozen=True)
class Units:
    """The units that a model declares, each as a multiple of a common one. What it does not declare is absent."""

    moles: Mapping[str, float] = field(default_factory=dict)  # In one unit of each species' amount.
    litres: Mapping[str, float] = field(default_factory=dict)  # In one unit of each compartment's size.
    seconds: float | None = None  # In one unit of time.
    extent: float | None = None  # The moles in one unit of a reaction's extent.
    parameters: Mapping[str, Unit] = field(default_factory=dict)
    written: Mapping[str, str] = field(default_factory=dict)  # The unit of each parameter, as the file calls it.


class Totals(NamedTuple):
    """Conservation laws and their totals, where a file gives these in place of initial values."""

    L: Matrix
    l0: Vector


class LeftOut(NamedTuple):
    id: str
    kind: str  # "reaction" or "species"
    reason: str


@with_later_fields
@dataclass(frozen=True)
class Source:
    name: str = ""
    sha256: str | None = None
    sbml: str | None = field(default=None, repr=False)  # The document, with submodels flattened.
    includes: tuple[str, ...] = ()  # Other files that submodels came from.
    details: Details | None = field(default=None, repr=False, compare=False)  # Of a file that is not SBML.


@with_later_fields
@dataclass(frozen=True, repr=False)
class Model:
    """Species, reactions and rules by identifier. A local parameter is the parameter `REACTION.ID`."""

    id: str
    species: Mapping[str, Species]
    reactions: Mapping[str, Reaction]
    name: str = ""
    compartments: Mapping[str, float | None] = field(default_factory=dict)
    parameters: Mapping[str, float | None] = field(default_factory=dict)
    initial_assignments: Mapping[str, Expression] = field(default_factory=dict)
    assignment_rules: Mapping[str, Expression] = field(default_factory=dict)
    rate_rules: Mapping[str, Expression] = field(default_factory=dict)
    events: tuple[str, ...] = ()
    algebraic_rules: int = 0
    constraint_based: bool = False  # Has no kinetics, and has exchange and biomass reactions to leave out.
    ln_constants: Mapping[str, tuple[float, float]] | None = None  # Mass action in place of the laws: ln kf, ln kr.
    totals: Totals | None = None
    ln_guess: Mapping[str, float] = field(default_factory=dict)  # ln c of a point that may be near the answer.
    time: float = 0.0  # The value at which explicit time is frozen.
    delayed: bool = False  # Has delays, which are being ignored.
    left_out: tuple[LeftOut, ...] = ()
    warnings: tuple[str, ...] = ()
    source: Source = Source()
    event_rules: Mapping[str, Event] = field(default_factory=dict)  # The mathematics of `events`.
    algebraic_equations: tuple[Expression, ...] = ()  # That of `algebraic_rules`: each is zero at all times.
    not_constant: frozenset[str] = frozenset()  # What an algebraic rule may determine.
    units: Units = field(default_factory=Units)
    kinetics: str | None = None  # The label, such as "placeholder", that the file carries for its laws or constants.
    names: Mapping[str, str] = field(default_factory=dict)  # Of the parameters and compartments that have one.
    unscaled_constants: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # See `factors.py`.
    requirements: Mapping[str, Expression] = field(default_factory=dict)  # Conditions on a state, by their text.

    def __repr__(self) -> str:
        return f"<Model {self.id!r}: {len(self.species)} species, {len(self.reactions)} reactions>"

    @property
    def lawless(self) -> bool:
        """Whether it has reactions, but neither a kinetic law nor a rate rule."""
        return bool(self.reactions) and not self.rate_rules and all(r.law is None for r in self.reactions.values())

    def rules_concentration(self, name: str) -> bool:
        """Whether a rate rule gives the change of a species' concentration, and not of its amount."""
        return name in self.rate_rules and name in self.species and not self.species[name].symbol_is_amount

    def name_of(self, identifier: str) -> str:
        """Return the name that the file gives to an identifier, or nothing."""
        item = self.species.get(identifier) or self.reactions.get(identifier)
        return item.name if item else self.names.get(identifier, "")

    def reacting(self) -> list[Species]:
        """The species whose amounts follow from the reactions."""
        return [
            species
            for name, species in self.species.items()
            if not (species.held or name in self.assignment_rules or name in self.rate_rules)
        ]
