"""What an SBML document states, as data. `plain/` and `through_libsbml/` read it, and `meaning.py` interprets it.

A number that the file does not give is None. A name that it does not give is empty.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

# A number, an identifier, or (operator, its spelling in the file, operands). Operators have MathML's names.
Syntax: TypeAlias = float | str | tuple[str, str, Sequence[Any]]

CALL = "call"  # The operator of a call of one of the model's functions, whose name is the spelling.
TIME: Syntax = ("time", "time", ())
BIOMASS_PRODUCTION = "SBO:0000629"


class Function(NamedTuple):
    id: str
    arguments: list[str]
    body: Syntax | None
    annotation: str = ""


class Compartment(NamedTuple):
    id: str
    size: float | None
    dimensions: float  # NaN if Level 3 leaves them open.
    units: str


class Species(NamedTuple):
    id: str
    name: str
    compartment: str
    amount: float | None
    concentration: float | None
    only_substance_units: bool
    held: bool  # Boundary or constant.
    conversion_factor: str
    units: str


class Parameter(NamedTuple):
    id: str
    value: float | None


class Participant(NamedTuple):
    species: str
    stoichiometry: float | None
    id: str
    formula: Syntax | None = None  # Level 2's stoichiometryMath.


class Reaction(NamedTuple):
    id: str
    name: str
    reactants: list[Participant]
    products: list[Participant]
    law: Syntax | None
    parameters: list[Parameter]
    biomass: bool
    fast: bool
    bounds: tuple[str, str]  # The parameters that hold its lower and upper flux bound.


class Assignment(NamedTuple):
    target: str
    formula: Syntax | None


class Event(NamedTuple):
    id: str
    trigger: Syntax | None
    assignments: list[Assignment]
    delay: Syntax | None
    priority: Syntax | None
    initially_true: bool
    persistent: bool
    values_from_trigger_time: bool


class Rule(NamedTuple):
    kind: str  # "assignment", "rate", "algebraic", or "initial" for an initial assignment.
    target: str
    formula: Syntax


class FluxBound(NamedTuple):
    """As version 1 of the fbc package gives it."""

    reaction: str
    operation: str
    value: float


class Unit(NamedTuple):
    kind: str
    exponent: float
    multiplier: float
    scale: int


class ModelUnits(NamedTuple):
    """The defaults are the names that Levels 1 and 2 reserve."""

    substance: str = "substance"
    volume: str = "volume"
    time: str = "time"
    extent: str = "substance"


class Content(NamedTuple):
    level: int
    id: str
    name: str
    conversion_factor: str
    units: ModelUnits
    unit_definitions: dict[str, list[Unit]]
    functions: list[Function]
    compartments: list[Compartment]
    species: list[Species]
    parameters: list[Parameter]
    initial_assignments: list[Rule]  # Only those with mathematics, as for the rules.
    rules: list[Rule]
    reactions: list[Reaction]
    events: list[Event]
    flux_bounds: Sequence[FluxBound] = ()
    not_constant: frozenset[str] = frozenset()  # Only where there are algebraic rules.
    has_constraints: bool = False
