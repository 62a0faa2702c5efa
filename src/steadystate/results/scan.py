"""The frozen result of a scan."""

from collections.abc import Mapping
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
    parameter: str
    points: tuple[ScanPoint, ...]
    options: Mapping[str, Any]

    @property
    def converged(self) -> bool:
        return all(point.result.converged for point in self.points)
