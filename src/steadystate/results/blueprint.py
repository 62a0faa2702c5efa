"""All that goes into the SBML of an estimated model. Its identifiers are valid and distinct already."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from steadystate.network.expression import Expression
from steadystate.results.parameterization import Estimate


class Parameter(NamedTuple):
    id: str
    value: float
    unit: str  # "dimensionless", "mM", "mmol", "mmol_per_hour" or "per_hour"
    estimate: Estimate | None = None


class CellSpecies(NamedTuple):
    id: str
    name: str
    compartment: str
    concentration: float  # In mM.
    held: bool
    links: Sequence[str]
    estimate: Estimate


class CellReaction(NamedTuple):
    id: str
    name: str
    coefficients: Mapping[str, float]
    reversible: bool
    is_growth: bool
    law: Expression
    constants: Sequence[Parameter]  # Local to the law.
    links: Sequence[str]
    estimate: Estimate  # Of its flux.


class Blueprint(NamedTuple):
    id: str
    name: str
    notes: Sequence[str]
    compartments: Mapping[str, str]  # With their names.
    volume: float  # Of each, in litres.
    species: Sequence[CellSpecies]
    parameters: Sequence[Parameter]
    reactions: Sequence[CellReaction]
