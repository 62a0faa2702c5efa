"""A verified closed orbit."""

from collections.abc import Mapping
from typing import NamedTuple


class Cycle(NamedTuple):
    period: float
    stable: bool | None  # None where the multiplier is 1 within its error, as at a fold of cycles.
    minimum: Mapping[str, float]  # Of each concentration and each other variable.
    maximum: Mapping[str, float]
    multiplier: float  # The largest modulus of a Floquet multiplier, but for that of the motion along the cycle.
    value: float | None = None  # Of what is varied, on a branch of cycles.
