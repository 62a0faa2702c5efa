"""The loops of `numerics/elimination.py`, which says what they return. `check` is called often, and may raise."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

_Row: TypeAlias = dict[int, int]

DIGEST: int

def eliminate(
    rows: Sequence[_Row], ln_weights: Sequence[float] | None, slack: float, check: Callable[[], None], /
) -> list[tuple[int, _Row, int | None, int, dict[int, float]]]: ...
def uncover(
    rows: Sequence[_Row], ln_weights: Sequence[float], slack: float, gap: float, check: Callable[[], None], /
) -> tuple[dict[int, tuple[_Row, int]], list[int], dict[int, dict[int, float]]]: ...
def null_space(rows: Sequence[_Row], width: int, check: Callable[[], None], /) -> dict[int, _Row]: ...
