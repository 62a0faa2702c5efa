from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

from steadystate.arrays import Vector

DIGEST: int
PRIME: int

Value: TypeAlias = Node | float
Found: TypeAlias = tuple[Any, ...]  # The fields of `solving.dynamics.shortcut.Found`.

class Node: ...

class Tape:
    variables: list[Node]
    settings: list[Node]
    def __init__(self, variables: int, settings: int, /) -> None: ...
    def apply(self, name: str, operands: Iterable[Value], /) -> Value: ...

class Parameters:
    """η, θ, λ0, ρ1, ρ2, υ1, υ2 and the smallest μ."""

    def __init__(self, *values: float) -> None: ...

class Model:
    start: Vector
    running: bytes  # For each process, 0 if its rate is zero in every state.
    smooth: bool  # If a rate has a kink or a step, no state is ever found.
    def __init__(
        self,
        tape: Tape,
        start: Iterable[Value],
        rates: Iterable[Value],
        observed: Iterable[Value],
        numbers: Iterable[Value],
        is_species: Sequence[bool],
        /,
    ) -> None: ...
    def set(self, settings: Sequence[float], /) -> list[float]:
        """Returns the values of the `numbers`."""

    def set_coefficients(self, entries: Sequence[tuple[int, int, float, float, int]], /) -> None:
        """Of N: the variable, the process, the float, a bound on its error, and the true fraction modulo `PRIME`."""

    def laws(self) -> list[dict[int, float]] | None:
        """None if the model cannot be worked on here."""

    def follow(self) -> Found | None: ...
    def search(self, parameters: Parameters, /) -> Found | None: ...
    def finish(self, guess: Sequence[float], /) -> Found | None: ...
    def linearise(self, y: Sequence[float], /) -> tuple[Vector, Vector]: ...
    def steps(
        self, lengths: Sequence[float], spread: Sequence[float], /
    ) -> tuple[Vector, Vector, list[tuple[float, bool]]]: ...

def spectrum(matrix: Vector, uncertainty: Vector, eig: Callable[[Vector], Any], /) -> tuple[Any, Vector]:
    """The eigenvalues, rightmost first, and their error bounds."""

def errors_stayed_small(steps: Sequence[tuple[float, float, float]], /) -> bool: ...
