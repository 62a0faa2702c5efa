"""The frozen results of a screen and of a sample. NaN stands where there is no value."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from steadystate.arrays import Vector
from steadystate.network.model import Source
from steadystate.results import notebook

FAULTS = ("error", "crashed")  # The statuses of a condition that was not solved at all.


class Outcome(NamedTuple):
    """What is kept of one condition."""

    coordinates: Mapping[str, float]
    status: str
    stable: bool | None
    message: str
    warnings: tuple[str, ...]
    values: tuple[float, ...]  # Of the outputs.

    @property
    def is_settled(self) -> bool:
        """Whether it has a steady state that is not shown to be unstable."""
        return self.status == "converged" and self.stable is not False


class Effect(NamedTuple):
    """What a change does to one output."""

    first: str
    second: str  # Empty for a single change.
    of: str
    value: float
    ratio: float  # Over the value in the unchanged model.
    synergy: float  # A pair's ratio over the product of its singles' ratios.
    status: str
    stable: bool | None
    message: str  # Why there is no steady state.

    @property
    def change(self) -> str:
        return f"{self.first} + {self.second}" if self.second else self.first


@dataclass(frozen=True, repr=False, eq=False)
class Screen:
    """`effects` are ranked for each output in turn. Changes without a steady state come last."""

    message: str
    by: float
    targets: tuple[str, ...]
    unchanged: Mapping[str, float]  # The value of each output.
    effects: tuple[Effect, ...]
    complete: bool  # Whether the unchanged model has a steady state, and every change could be tried.
    warnings: tuple[str, ...]
    provenance: Mapping[str, Any]
    source: Source

    def __repr__(self) -> str:
        return f"<Screen: {self.message}>"

    def of(self, output: str) -> list[Effect]:
        """Return the ranking for one output."""
        return [effect for effect in self.effects if effect.of == output]

    def _repr_html_(self) -> str:
        return notebook.html(self.message, self.warnings, [notebook.Listing(Effect._fields, self.effects)])

    def to_frame(self) -> Any:
        """Return `effects` as a pandas data frame."""
        import pandas as pd

        return pd.DataFrame(self.effects, columns=list(Effect._fields)).assign(kinetics=self.provenance["kinetics"])


class Range(NamedTuple):
    id: str
    low: float
    high: float
    log: bool  # Whether it is drawn log-uniformly, and not uniformly.


class Spread(NamedTuple):
    """The quantiles of an output, over the draws that have a stable state and a value for it."""

    id: str
    q05: float
    q25: float
    median: float
    q75: float
    q95: float
    draws: int


class Share(NamedTuple):
    """The draws that have one verdict."""

    status: str
    stable: bool | None
    draws: int
    share: float
    left_out: tuple[int, ...]  # Their numbers, from 1, if the quantiles leave them out.
    message: str  # Of the first.


class SobolIndex(NamedTuple):
    """The share of an output's variance that one value causes: alone, and in total. The intervals hold 95%."""

    of: str
    to: str
    first: float
    total: float
    first_lower: float
    first_upper: float
    total_lower: float
    total_upper: float


class Draw(NamedTuple):
    number: int
    values: Sequence[float]  # One for each range.
    status: str
    stable: bool | None
    outputs: Sequence[float]


def draw_columns(ranges: Sequence[Range], outputs: Sequence[str]) -> list[str]:
    """Title the columns of a table of draws. As in a scan, a prefix keeps a name from standing twice."""
    fixed = ("draw", "status", "stable", "kinetics")
    drawn = [f"initial:{item.id}" if item.id in (*outputs, *fixed) else item.id for item in ranges]
    return ["draw", *drawn, "status", "stable", *(f"value:{name}" if name in fixed else name for name in outputs)]


@dataclass(frozen=True, repr=False, eq=False)
class Sample:
    """`inputs` and `values` have a row for each draw, and a column for each of `ranges` and of `outputs`."""

    message: str
    ranges: tuple[Range, ...]
    outputs: tuple[Spread, ...]
    statuses: tuple[Share, ...]
    indices: tuple[SobolIndex, ...]
    inputs: Vector
    values: Vector
    verdicts: tuple[tuple[str, bool | None], ...]  # The status and the stability of each draw.
    warnings: tuple[str, ...]
    provenance: Mapping[str, Any]
    source: Source

    def __repr__(self) -> str:
        return f"<Sample: {self.message}>"

    @property
    def converged(self) -> bool:
        return all(share.status == "converged" for share in self.statuses)

    def draws(self) -> Iterator[Draw]:
        for number, (inputs, verdict, values) in enumerate(zip(self.inputs, self.verdicts, self.values), 1):
            yield Draw(number, inputs.tolist(), *verdict, values.tolist())

    def _repr_html_(self) -> str:
        tables = notebook.Listing(Spread._fields, self.outputs), notebook.Listing(SobolIndex._fields, self.indices)
        return notebook.html(self.message, self.warnings, tables)

    def to_frame(self) -> Any:
        """Return a pandas data frame with a row for each draw."""
        import pandas as pd

        rows = [[draw.number, *draw.values, draw.status, draw.stable, *draw.outputs] for draw in self.draws()]
        frame = pd.DataFrame(rows, columns=draw_columns(self.ranges, [item.id for item in self.outputs]))
        return frame.assign(kinetics=self.provenance["kinetics"]).set_index("draw")
