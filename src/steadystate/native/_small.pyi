from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

from steadystate.arrays import Vector

DIGEST: int
PRIME: int

Value: TypeAlias = Node | float
Eig: TypeAlias = Callable[[Vector], Any]

class Node: ...

class Tape:
    variables: list[Node]
    settings: list[Node]
    def __init__(self, variables: int, settings: int, /) -> None: ...
    def apply(self, name: str, operands: Iterable[Value], /) -> Value: ...

class Thresholds:
    def __init__(self, **values: float) -> None: ...

class Point:
    """The measures of a polished point, as `measures.hpp` describes them. They hold until the settings change."""

    y: Vector
    residuals: list[float]  # The largest scaled residual at the guess, and after each Newton step.
    moved: float  # The largest relative change from the guess.
    length: float  # Of the Newton step that remains.
    left: float
    imbalances: Vector
    pool_imbalance: float
    drift: float
    own_elasticities: Vector
    weakest_slope: float
    smooth: bool
    has_negative_species: bool
    def bend(self) -> float: ...
    def nonlinearity(self, radius: float, /) -> float: ...
    def residual_along(self, distance: float, returns: int, /) -> float: ...
    def reduced(self) -> tuple[Vector, Vector]: ...
    def spectrum(self, eig: Eig, /) -> tuple[list[complex], list[float]] | None: ...
    def observed(self) -> list[list[float]] | None:
        """Return the model's observed groups, its initial concentrations and its gross fluxes, if all are finite."""

class Model:
    start: Vector
    laws: list[dict[int, float]]
    rank: int
    running: bytes  # For each process, 0 if its rate is zero in every state.
    smooth: bool  # Whether no rate has a kink or a step.
    def __init__(
        self,
        tape: Tape,
        start: Iterable[Value],
        rates: Iterable[Value],
        numbers: Iterable[Value],
        observed: Sequence[Iterable[Value]],
        is_species: Sequence[bool],
        reaction_of: Sequence[int | None],
        thresholds: Thresholds,
        /,
    ) -> None: ...
    def set(self, settings: Sequence[float], /) -> list[float]:
        """Returns the values of the `numbers`."""

    def set_coefficients(self, entries: Sequence[tuple[int, int, float, float, int]], /) -> None:
        """Of N: the variable, the process, the float, a bound on its error, and the true fraction modulo `PRIME`."""

    def prepare(self) -> bool:
        """Bring `laws` and `rank` up to date. Returns whether the model can be worked on at these values."""

    def integrate(
        self,
        y: Vector,
        levels: Vector,
        times: Sequence[float],
        tolerance: float,
        most_steps: int,
        fixed: Sequence[float],
        /,
    ) -> tuple[Vector | None, int, tuple[float, Vector, float, float, float, list[Vector]]]:
        """`fixed` has the other fields of `Control` in `integration.hpp`."""

    def polished(self, guess: Vector, /) -> Point | None: ...
    def balances_at(self, y: Vector, /) -> tuple[Vector, Vector, Vector]:
        """Return the gross size of each process, and the rate of change and the imbalance of each variable."""

    def balance_rows(self, y: Vector, /) -> Vector:
        """Return the rows of N, and beneath them those of the pools."""

    def rates_and_slopes(self, y: Vector, /) -> tuple[Vector, Vector]: ...
    def steps(self, lengths: Sequence[float], spread: Sequence[float], /) -> tuple[Vector, Vector, list[bool]]:
        """Take steps from the start, for tests. Returns the state, the spread, and whether each was sound."""

def is_hurwitz(matrix: Vector, /) -> bool: ...
def spectrum(
    eig: Eig, matrix: Vector, uncertainty: Vector, thresholds: Thresholds, /
) -> tuple[list[complex], list[float]]: ...
