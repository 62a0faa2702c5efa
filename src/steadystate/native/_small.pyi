from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

from steadystate.arrays import Vector

DIGEST: int
PRIME: int

Value: TypeAlias = Node | float
Eig: TypeAlias = Callable[[Vector], Any]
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
    start: list[float]
    smooth: bool  # If a rate has a kink or a step, no state is ever found.
    def __init__(
        self,
        tape: Tape,
        start: Iterable[Value],
        rates: Iterable[Value],
        numbers: Iterable[Value],
        observed: Sequence[Iterable[Value]],
        is_species: Sequence[bool],
        reaction_of: Sequence[int | None],
        /,
    ) -> None: ...
    def set(self, settings: Sequence[float], /) -> list[float]:
        """Returns the values of the `numbers`."""

    def set_coefficients(self, entries: Sequence[tuple[int, int, float, float, int]], /) -> None:
        """Of N: the variable, the process, the float, a bound on its error, and the true fraction modulo `PRIME`."""

    def laws(self) -> list[dict[int, float]] | None:
        """None if the model cannot be worked on here."""

    def follow(self, eig: Eig, /) -> Found | None: ...
    def search(self, eig: Eig, parameters: Parameters, /) -> Found | None: ...
    def finish(self, eig: Eig, guess: Sequence[float], /) -> Found | None: ...

    # The rest lays the parts open to tests.
    def linearise(self, y: Sequence[float], /) -> tuple[Vector, Vector]:
        """The rates, and ∂v/∂y."""

    def steps(self, lengths: Sequence[float], spread: Sequence[float], /) -> tuple[Vector, Vector, list[bool]]:
        """From the start: the state and the spread at the end, and whether each step was sound."""

def spectrum(eig: Eig, matrix: Vector, uncertainty: Vector, /) -> tuple[list[complex], list[float]]: ...
def errors_stayed_small(steps: Sequence[tuple[float, float, float]], /) -> bool: ...
