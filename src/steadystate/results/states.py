"""The frozen results of a search for all steady states: at a model's own values, and along a parameter."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from steadystate.released import with_later_fields
from steadystate.results import notebook
from steadystate.results.cycle import Cycle
from steadystate.results.scan import ScanPoint
from steadystate.results.steady import Result

KIND_NAMES = {
    "fold": "fold",
    "hopf": "Hopf point",
    "branch": "branch point",
    "cusp": "cusp",
    "bogdanov-takens": "Bogdanov–Takens point",
}


@with_later_fields
@dataclass(frozen=True, repr=False, eq=False)
class States:
    """It can be indexed and iterated like `states`."""

    states: tuple[Result, ...]  # In the order of their concentrations.
    reached: int | None  # The place of the one that the initial values lead to.
    complete: bool  # True only with a proof, which `message` names.
    message: str
    starts: int  # From which the engine was run.
    index_sum: int | None  # Anything but 1 means a missing state, in a model that stays bounded and non-negative.
    warnings: tuple[str, ...]
    solved: Result  # What `solve` gives.
    beyond_pole: tuple[bool, ...] = ()  # For each state: a denominator has another sign than at the initial values.
    excluded: int = 0  # The states that break a requirement, and are left out.

    def __repr__(self) -> str:
        return f"<States: {self.message}>"

    def __len__(self) -> int:
        return len(self.states)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.states)

    def __getitem__(self, place: int) -> Result:
        return self.states[place]

    def is_beyond_pole(self, place: int) -> bool:
        return bool(self.beyond_pole and self.beyond_pole[place])

    def _repr_html_(self) -> str:
        return notebook.html(self.message, self.warnings, [notebook.listing_of(self.to_frame())])

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each state."""
        import pandas as pd

        return pd.DataFrame(
            [{**state.concentrations, **state.values} for state in self.states],
            index=pd.MultiIndex.from_arrays(
                [range(len(self)), [state.stable for state in self.states]], names=["state", "stable"]
            ),
        )


class Bifurcation(NamedTuple):
    kind: str  # "fold", "hopf" or "branch"
    value: float
    result: Result
    period: float | None = None  # At a Hopf point, of the oscillation that is born there.
    criticality: str | None = None  # Of a Hopf point: "supercritical" or "subcritical", if that is known.

    @property
    def concentrations(self) -> Mapping[str, float]:
        return self.result.concentrations


@with_later_fields
@dataclass(frozen=True, repr=False, eq=False)
class Diagram:
    """Each branch has verified points in the order of its curve. Its bifurcations are among them."""

    parameter: str
    branches: tuple[tuple[ScanPoint, ...], ...]
    bifurcations: tuple[Bifurcation, ...]  # In the order of their values.
    message: str
    warnings: tuple[str, ...]
    followed: bool  # Whether every branch was followed to its ends.
    solved: Result  # What `solve` gives at the first value.
    options: Mapping[str, Any]
    beyond_pole: frozenset[Result] = frozenset()  # Those at which a denominator has another sign than initially.
    excluded: int = 0  # The points that break a requirement, and are left out.
    cycles: tuple[tuple[Cycle, ...], ...] | None = None  # If asked for: for each Hopf point, those that start there.

    def __repr__(self) -> str:
        return f"<Diagram along {self.parameter}: {self.message}>"

    def _repr_html_(self) -> str:
        points = [(item.kind, item.value, item.period, item.criticality) for item in self.bifurcations]
        listing = notebook.Listing(("bifurcation", self.parameter, "period", "criticality"), points)
        return notebook.html(self.message, self.warnings, [listing])

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each point."""
        import pandas as pd

        points = [(k, point) for k, branch in enumerate(self.branches) for point in branch]
        keys = [[k for k, _ in points], [p.value for _, p in points], [p.result.stable for _, p in points]]
        index = pd.MultiIndex.from_arrays(keys, names=["branch", self.parameter, "stable"])
        return pd.DataFrame([point.state for _, point in points], index=index)
