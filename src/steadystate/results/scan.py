"""The frozen result of a scan."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from steadystate.released import with_later_fields
from steadystate.results import notebook
from steadystate.results.steady import Result


class ScanPoint(NamedTuple):
    value: float
    direction: str  # "forward" or "back"
    result: Result

    @property
    def state(self) -> dict[str, float]:
        """Concentrations and other variables; nothing for a point that is not a steady state."""
        return {**self.result.concentrations, **self.result.values} if self.result.converged else {}


FLUX = "flux:"  # Before a reaction's identifier, where fluxes stand beside concentrations.


class Row(NamedTuple):
    """What the tables and plots need of a point. Unless it has converged, its values are no steady state."""

    condition: str | None
    coordinates: Mapping[str, float]  # NaN where a condition keeps the model's value.
    direction: str
    status: str
    stable: bool | None
    imbalance: float
    message: str
    warnings: tuple[str, ...]
    concentrations: dict[str, float]
    values: dict[str, float]
    fluxes: dict[str, float]
    reached_by: str | None = None

    @classmethod
    def of(
        cls, result: Result, coordinates: Mapping[str, float], direction: str = "forward", condition: str | None = None
    ) -> "Row":
        return cls(
            condition,
            coordinates,
            direction,
            result.status,
            result.stable,
            result.imbalance,
            result.message,
            tuple(dict.fromkeys([*result.model.warnings, *result.warnings])),
            {item.id: item.concentration for item in result.species},
            {item.id: item.value for item in result.variables},
            {item.id: item.flux for item in result.reactions},
            result.reached_by,
        )

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    @property
    def quantities(self) -> dict[str, float]:
        """Concentrations, other variables and fluxes, whether or not they are steady."""
        return self.concentrations | self.values | {FLUX + name: flux for name, flux in self.fluxes.items()}

    @property
    def state(self) -> dict[str, float]:
        """The same, or nothing for a point that is not a steady state."""
        return self.quantities if self.converged else {}


class DoseResponse(NamedTuple):
    """One output along a dose. NaN stands where there is no value, and `message` then says why."""

    id: str
    low: float  # At the lowest dose,
    high: float  # and at the highest.
    ec50: float
    hill: float  # ln 81 / |ln(EC90/EC10)|
    message: str


class ScanRows(NamedTuple):
    """A scan as it is written. The rows may still be being solved, and can then be gone through only once."""

    parameters: tuple[str, ...]
    provenance: Mapping[str, Any]
    rows: Iterable[Row]
    dose_response: tuple[DoseResponse, ...] = ()


@with_later_fields
@dataclass(frozen=True)
class Scan:
    parameter: str  # In a grid, the one that changes fastest.
    points: tuple[ScanPoint, ...]
    options: Mapping[str, Any]
    outer: tuple[Mapping[str, float], ...] = ()  # In a grid, the values of the other parameters at each point.
    # For a table of conditions, their names. `outer` then has all its columns, and a point's value is its row number.
    conditions: tuple[str, ...] = ()
    dose_response: tuple[DoseResponse, ...] = ()

    @property
    def parameters(self) -> tuple[str, ...]:
        """All that is varied, the slowest first."""
        return tuple(self.outer[0]) if self.conditions else (*(self.outer[0] if self.outer else ()), self.parameter)

    @property
    def coordinates(self) -> list[dict[str, float]]:
        """For each point, the value of each of `parameters`."""
        if self.conditions:
            return [dict(values) for values in self.outer]
        outer: Sequence[Mapping[str, float]] = self.outer or [{}] * len(self.points)
        return [{**others, self.parameter: point.value} for others, point in zip(outer, self.points)]

    @property
    def converged(self) -> bool:
        return all(point.result.converged for point in self.points)

    def as_rows(self) -> ScanRows:
        names: Sequence[str | None] = self.conditions or [None] * len(self.points)
        rows = [Row.of(p.result, at, p.direction, name) for p, at, name in zip(self.points, self.coordinates, names)]
        provenance = {**self.points[0].result.provenance, "options": self.options}
        return ScanRows(self.parameters, provenance, rows, self.dose_response)

    def _repr_html_(self) -> str:
        steady = sum(point.result.converged for point in self.points)
        headline = f"{steady} of {len(self.points)} points are steady states."
        return notebook.html(headline, self.points[0].result.model.warnings, [notebook.listing_of(self.to_frame())])

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each point, indexed by its condition or by what is varied."""
        import pandas as pd

        index = pd.MultiIndex.from_frame(pd.DataFrame(self.coordinates))
        if self.conditions or len(self.parameters) == 1:
            index = pd.Index(self.conditions or [point.value for point in self.points], name=self.parameter)
        rows = self.as_rows().rows
        verdicts = "direction", "status", "stable"
        return pd.DataFrame(
            [
                {name: getattr(row, name) for name in verdicts} | row.state | {"reached_by": row.reached_by}
                for row in rows
            ],
            index=index,
        )
