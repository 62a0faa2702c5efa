"""The frozen result of `scan --branches` over two values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from steadystate.arrays import Indices, Vector
from steadystate.results import notebook
from steadystate.results.steady import Result


class PhasePoint(NamedTuple):
    """A verified steady state at a bifurcation."""

    kind: str  # That of its curve, or "cusp" or "bogdanov-takens".
    coordinates: Mapping[str, float]
    result: Result
    period: float | None = None  # On a curve of Hopf points, of the oscillation that is born there.
    criticality: str | None = None


class BifurcationCurve(NamedTuple):
    kind: str  # "fold", "hopf" or "branch"
    points: tuple[PhasePoint, ...]


class Region(NamedTuple):
    """A part of the plane that no curve crosses. Its counts are None if they differed between places in it."""

    coordinates: Mapping[str, float]  # Of a place well within it.
    states: int | None
    stable: int | None


class Raster(NamedTuple):
    """The plane in small cells."""

    edges: tuple[Vector, Vector]  # Of the cells, along each parameter.
    regions: Indices  # For each cell, the place of its region; −1 in one that is too thin to be judged.


@dataclass(frozen=True, repr=False, eq=False)
class PhaseDiagram:
    parameters: tuple[str, ...]
    curves: tuple[BifurcationCurve, ...]
    bifurcations: tuple[PhasePoint, ...]  # The cusps and Bogdanov–Takens points. They are points of the curves too.
    regions: tuple[Region, ...]
    raster: Raster
    message: str
    warnings: tuple[str, ...]
    followed: bool  # Whether every curve was followed to its ends, and every region has its counts.
    solved: Result  # What `solve` gives at the first values.
    options: Mapping[str, Any]

    def __repr__(self) -> str:
        return f"<PhaseDiagram over {' and '.join(self.parameters)}: {self.message}>"

    def _repr_html_(self) -> str:
        points = [(point.kind, *point.coordinates.values()) for point in self.bifurcations]
        return notebook.html(self.message, self.warnings, [notebook.Listing(("bifurcation", *self.parameters), points)])

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each point of each curve."""
        import pandas as pd

        points = [(k, point) for k, curve in enumerate(self.curves) for point in curve.points]
        keys = [(k, point.kind, *point.coordinates.values()) for k, point in points]
        index = pd.MultiIndex.from_tuples(keys, names=["curve", "kind", *self.parameters])
        return pd.DataFrame(
            [{**point.result.concentrations, **point.result.values} for _, point in points], index=index
        )
