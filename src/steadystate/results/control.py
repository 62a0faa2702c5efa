"""The frozen result of a control analysis."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from steadystate.arrays import Vector
from steadystate.network.identifiers import Names
from steadystate.results import notebook
from steadystate.results.steady import Result

KINDS = (
    "flux_control",
    "concentration_control",
    "flux_response",
    "concentration_response",
    "elasticity",
    "value_control",  # These two are of the parameters and compartments that rules set.
    "value_response",
)


class Axis(NamedTuple):
    """Quantities, each measured in a unit of its own, so that none leaves the range of a float."""

    names: tuple[str, ...]
    ln_units: Vector
    sizes: Vector  # The value of each, in its unit.

    def part(self, chosen: Any) -> "Axis":
        """For a slice, a mask or indices."""
        names = tuple(np.array(self.names, dtype=object)[chosen].tolist())
        return Axis(names, self.ln_units[chosen], self.sizes[chosen])


class Coefficient(NamedTuple):
    kind: str
    of: str
    to: str
    scaled: float
    unscaled: float


@dataclass(frozen=True, repr=False, eq=False)
class Coefficients:
    """A matrix with a row for each of `of` and a column for each of `to`. NaN stands where there is no value.

    `coefficients["J1", "J2"]` is the scaled coefficient of J1 to J2.
    """

    kind: str
    _rows: Axis
    _columns: Axis
    _in_units: Vector

    def __repr__(self) -> str:
        return f"<Coefficients {self.kind}: {len(self.of)} × {len(self.to)}>"

    @property
    def of(self) -> tuple[str, ...]:
        return self._rows.names

    @property
    def to(self) -> tuple[str, ...]:
        return self._columns.names

    @cached_property
    def scaled(self) -> Vector:
        """∂ ln of / ∂ ln to. It has no value where `of` is zero."""
        with np.errstate(all="ignore"):
            matrix = self._in_units * self._columns.sizes
            matrix[:, self._columns.sizes == 0] = 0.0
            matrix /= np.where(self._rows.sizes == 0, np.nan, self._rows.sizes)[:, None]
        return _frozen(matrix)

    @cached_property
    def unscaled(self) -> Vector:
        """∂ of / ∂ to. For a reaction's activity, `to` is an amount per time that is added to its rate."""
        with np.errstate(all="ignore"):
            matrix = np.exp(np.subtract.outer(self._rows.ln_units, self._columns.ln_units))
            matrix[self._in_units == 0] = 0.0
            matrix *= self._in_units
        return _frozen(matrix)

    def __getitem__(self, pair: tuple[str, str]) -> float:
        row, column = (_place(names, name) for names, name in zip((self.of, self.to), pair))
        return float(self.scaled[row, column])

    def entries(self) -> Iterator[Coefficient]:
        for of, scaled, unscaled in zip(self.of, self.scaled, self.unscaled):
            for entry in zip(self.to, scaled.tolist(), unscaled.tolist()):
                yield Coefficient(self.kind, of, *entry)

    def _repr_html_(self) -> str:
        rows = [[of, *row] for of, row in zip(self.of, self.scaled)]
        return notebook.html(f"Scaled {self.kind.replace('_', ' ')}", (), [notebook.Listing(("of", *self.to), rows)])

    def to_frame(self, *, scaled: bool = True) -> Any:
        """The matrix as a pandas data frame."""
        import pandas as pd

        return pd.DataFrame(self.scaled if scaled else self.unscaled, index=list(self.of), columns=list(self.to))


def _place(names: tuple[str, ...], name: str) -> int:
    if (found := Names(names, "").find(name)) is None:
        raise KeyError(name)
    return names.index(found)


def _frozen(matrix: Vector) -> Vector:
    matrix += 0.0  # No −0.
    matrix.flags.writeable = False
    return matrix


def _none(kind: str) -> Coefficients:
    nothing = Axis((), np.zeros(0), np.zeros(0))
    return Coefficients(kind, nothing, nothing, np.zeros((0, 0)))


def _matrix(kind: str) -> Any:
    return property(lambda control: control.matrices.get(kind) or _none(kind), doc=f"The {kind} coefficients.")


@dataclass(frozen=True, repr=False, eq=False)
class Control:
    """Unless `defined`, there are no coefficients, and `message` says why."""

    status: str  # "defined"; "undefined" at a continuum, a fold or a kink; or the status of a solve that failed.
    message: str
    state: Result
    matrices: Mapping[str, Coefficients] = field(default_factory=dict)  # By kind; none is empty.
    # The worst relative deviation from each theorem among the rows; None where the theorem says nothing.
    summation: float | None = None
    connectivity: float | None = None
    warnings: tuple[str, ...] = ()  # Those of the state, and then those of the coefficients.

    flux_control = _matrix("flux_control")
    concentration_control = _matrix("concentration_control")
    flux_response = _matrix("flux_response")
    concentration_response = _matrix("concentration_response")
    elasticity = _matrix("elasticity")
    value_control = _matrix("value_control")
    value_response = _matrix("value_response")

    def __repr__(self) -> str:
        return f"<Control {self.status}: {self.message}>"

    @property
    def defined(self) -> bool:
        return self.status == "defined"

    def entries(self) -> Iterator[Coefficient]:
        for matrix in self.matrices.values():
            yield from matrix.entries()

    def _repr_html_(self) -> str:
        matrices = [matrix._repr_html_() for kind, matrix in self.matrices.items() if kind != "elasticity"]
        return notebook.html(self.message, self.warnings, ()) + "".join(matrices)

    def to_frame(self) -> Any:
        """A pandas data frame with the columns kind, of, to, scaled and unscaled."""
        import pandas as pd

        return pd.DataFrame(self.entries(), columns=list(Coefficient._fields))


class ControlPoint(NamedTuple):
    control: Control
    coordinates: Mapping[str, float]
    direction: str = "forward"
    condition: str | None = None

    def rows(self) -> Iterator[dict[str, Any]]:
        """Give each coefficient with its place in the scan. A point without any has one row, for its status."""
        taken = {"condition", *Coefficient._fields, "status"}
        place: dict[str, Any] = {} if self.condition is None else {"condition": self.condition}
        place |= {f"initial:{name}" if name in taken else name: value for name, value in self.coordinates.items()}
        entries = self.control.entries() if self.control.matrices else [Coefficient("", "", "", np.nan, np.nan)]
        return (place | entry._asdict() | {"status": self.control.status} for entry in entries)


@dataclass(frozen=True, repr=False, eq=False)
class ControlScan:
    """The coefficients at each point of a scan, or for each row of a table of conditions."""

    parameters: tuple[str, ...]
    points: tuple[ControlPoint, ...]
    provenance: Mapping[str, Any]

    def __repr__(self) -> str:
        return f"<ControlScan: {self.message}>"

    @property
    def defined(self) -> bool:
        return all(point.control.defined for point in self.points)

    @property
    def message(self) -> str:
        return f"{sum(point.control.defined for point in self.points)} of {len(self.points)} points have coefficients."

    def _repr_html_(self) -> str:
        return notebook.html(self.message, (), [notebook.listing_of(self.to_frame())])

    def to_frame(self) -> Any:
        """Return the table of a `Control` as a pandas data frame, with what is varied before it."""
        import pandas as pd

        return pd.DataFrame([row for point in self.points for row in point.rows()])
