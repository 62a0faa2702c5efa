"""The frozen results of `parameterize` and `ensemble`."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from steadystate.network.model import LeftOut, Model, Source
from steadystate.results import notebook
from steadystate.results.steady import Result

MEASURED, ADJUSTED, ASSUMED = "measured", "adjusted", "assumed"
DERIVED = "derived"  # Solved for from the other values, as each Vmax is.
UNUSED = "unused"  # A measurement that has no place in the model.
ORIGINS = (MEASURED, ADJUSTED, ASSUMED, DERIVED, UNUSED)


class Estimate(NamedTuple):
    """A value of the model, and where it comes from."""

    quantity: str
    reaction: str
    species: str
    value: float | None
    unit: str
    origin: str  # One of ORIGINS.
    measured: float | None = None
    change: float | None = None  # The value minus the measurement.
    factor: float | None = None  # The value over the measurement, for a quantity that is always positive.
    note: str = ""


class Contradiction(NamedTuple):
    """A reaction that would run uphill with the measurements as they are. Energies are in kJ/mol, as it is written."""

    reaction: str
    flux: float
    dG_as_measured: float
    dG_in_model: float
    dG0_measured: float
    dG0_in_model: float


class UnstableMode(NamedTuple):
    eigenvalue: complex  # Per hour.
    species: Mapping[str, float]  # Those with the largest shares in it, the largest first.


@dataclass(frozen=True, repr=False, eq=False)
class Parameterization:
    """Unless it is `stable`, there is no model, and the values are those of the best attempt."""

    status: str  # "stable", "unstable", or "unverified" if `solve` did not confirm the state.
    message: str
    sbml: str | None
    model: Model | None  # The SBML as `load` reads it, for `solve`, `scan` and `control`.
    state: Result | None  # The solve that checked it.
    growth_reaction: str | None
    growth_rate: float | None  # Per hour.
    values: tuple[Estimate, ...]
    contradictions: tuple[Contradiction, ...]
    unstable_modes: tuple[UnstableMode, ...]
    left_out: tuple[LeftOut, ...]
    warnings: tuple[str, ...]
    provenance: Mapping[str, Any]
    source: Source  # Of the constraint-based model.
    kinetics: str = "estimated"

    def __repr__(self) -> str:
        return f"<Parameterization {self.status}: {self.message}>"

    @property
    def stable(self) -> bool:
        return self.status == "stable"

    @property
    def coverage(self) -> Mapping[str, Mapping[str, int]]:
        """For each quantity, the number of values of each origin."""
        counts = Counter((item.quantity, item.origin) for item in self.values)
        return {quantity: {origin: counts[quantity, origin] for origin in ORIGINS} for quantity, _ in counts}

    def _repr_html_(self) -> str:
        rows = [(quantity, *counts.values()) for quantity, counts in self.coverage.items()]
        return notebook.html(self.message, self.warnings, [notebook.Listing(("quantity", *ORIGINS), rows)])

    def to_frame(self) -> Any:
        """`values` as a pandas data frame."""
        return _frame(self.values, Estimate._fields, self.kinetics)


class Member(NamedTuple):
    seed: int
    status: str  # "stable", why there is no model, or the status of the solve with the change.
    message: str
    sbml: str | None = None


class Prediction(NamedTuple):
    """The spread of one number over the members that have it."""

    kind: str  # "flux_ratio", "concentration_ratio", "flux_control" or "concentration_control"
    of: str
    to: str  # The reaction that controls; for a ratio, the change.
    q05: float
    q25: float
    median: float
    q75: float
    q95: float
    members: int
    agreement: float  # The share of them that go the median's way: up, down, or nowhere.

    @property
    def is_control(self) -> bool:
        return self.kind.endswith("control")

    @property
    def subject(self) -> str:
        """What tells it from the others of its group."""
        return self.to if self.is_control else self.of

    @property
    def effect(self) -> float:
        """The size of the median, by which to rank: |coefficient|, or |ln ratio|."""
        if self.is_control:
            return abs(self.median)
        return abs(math.log(self.median)) if self.median > 0 else math.inf


@dataclass(frozen=True, repr=False, eq=False)
class Ensemble:
    message: str
    members: tuple[Member, ...]
    predictions: tuple[Prediction, ...]
    growth_reaction: str | None
    warnings: tuple[str, ...]
    provenance: Mapping[str, Any]
    source: Source
    kinetics: str = "estimated"

    def __repr__(self) -> str:
        return f"<Ensemble: {self.message}>"

    @property
    def complete(self) -> bool:
        """Whether every seed gave a stable model, and a stable state after any change."""
        return all(member.status == "stable" for member in self.members)

    @property
    def groups(self) -> Mapping[str, Sequence[Prediction]]:
        """The predictions under titles such as "control of R_PFK" and "flux, after over before"."""
        groups: dict[str, list[Prediction]] = {}
        for item in self.predictions:
            title = f"control of {item.of}" if item.is_control else item.kind.replace("_ratio", ", after over before")
            groups.setdefault(title, []).append(item)
        return groups

    def _repr_html_(self) -> str:
        strongest = sorted(self.predictions, key=lambda item: -item.effect)
        return notebook.html(self.message, self.warnings, [notebook.Listing(Prediction._fields, strongest)])

    def to_frame(self) -> Any:
        """`predictions` as a pandas data frame."""
        return _frame(self.predictions, Prediction._fields, self.kinetics)


def _frame(rows: tuple[Any, ...], columns: tuple[str, ...], kinetics: str) -> Any:
    import pandas

    return pandas.DataFrame(list(rows), columns=list(columns)).assign(kinetics=kinetics)
