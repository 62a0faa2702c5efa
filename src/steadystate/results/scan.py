"""The frozen result of a scan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from steadystate.released import with_later_fields
from steadystate.results.steady import Result


class ScanPoint(NamedTuple):
    value: float
    direction: str  # "forward" or "back"
    result: Result

    @property
    def state(self) -> dict[str, float]:
        """Concentrations and other variables; nothing for a point that is not a steady state."""
        return {**self.result.concentrations, **self.result.values} if self.result.converged else {}


@with_later_fields
@dataclass(frozen=True)
class Scan:
    parameter: str  # In a grid, the one that changes fastest.
    points: tuple[ScanPoint, ...]
    options: Mapping[str, Any]
    outer: tuple[Mapping[str, float], ...] = ()  # In a grid, the values of the other parameters at each point.

    @property
    def parameters(self) -> tuple[str, ...]:
        """All that is varied, the slowest first."""
        return (*(self.outer[0] if self.outer else ()), self.parameter)

    @property
    def coordinates(self) -> list[dict[str, float]]:
        """For each point, the value of each of `parameters`."""
        outer: Sequence[Mapping[str, float]] = self.outer or [{}] * len(self.points)
        return [{**others, self.parameter: point.value} for others, point in zip(outer, self.points)]

    @property
    def converged(self) -> bool:
        return all(point.result.converged for point in self.points)
