"""The values that `--vary` gives."""

import math
from collections.abc import Mapping, Sequence

from steadystate.errors import InputError

MAX_POINTS = 100_000


def _range(vary: str, log: bool) -> tuple[str, list[float]]:
    name, _, span = vary.rpartition("=")
    try:
        if name and "," in span and ":" not in span:
            return name.strip(), _listed(span, log)
        first, last, count = span.split(":")
        start, stop, points = float(first), float(last), int(count)
    except ValueError:
        raise InputError(
            f"--vary takes ID=FROM:TO:POINTS, such as k1=0.1:10:50, or a list, such as k1=1,2,5, not {vary!r}."
        ) from None
    if not (2 <= points <= MAX_POINTS and math.isfinite(start - stop)):
        raise InputError(f"--vary needs finite ends, and between 2 and {MAX_POINTS:,} points.")
    if log and min(start, stop) <= 0:
        raise InputError("--log needs a range of positive numbers.")
    import numpy as np

    return name.strip(), [
        float(f"{value:.15g}") for value in (np.geomspace if log else np.linspace)(start, stop, points)
    ]


def _listed(span: str, log: bool) -> list[float]:
    values = [float(value) for value in span.removesuffix(",").split(",")]
    if not all(map(math.isfinite, values)) or (log and min(values) <= 0):
        raise InputError("--vary needs finite values, and with --log positive ones.")
    return values


def axes_of(vary: Sequence[str], log: bool) -> dict[str, list[float]]:
    """Read each range or list. With `log`, the points of a range have a constant ratio."""
    axes: dict[str, list[float]] = {}
    for name, values in (_range(text, log) for text in vary):
        if name in axes:
            raise InputError(f"--vary names {name} twice.")
        axes[name] = values
    if (points := math.prod(map(len, axes.values()))) > MAX_POINTS:
        raise InputError(f"The grid has {points:,} points, and the limit is {MAX_POINTS:,}.")
    return axes


def place_of(coordinates: Mapping[str, float], condition: str | None) -> str:
    """Name a point of a scan."""
    if condition is not None:
        return f"condition {condition}"
    return ", ".join(f"{name} = {value:.15g}" for name, value in coordinates.items())
