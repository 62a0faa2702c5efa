"""What a user can ask of `parameterize`, besides its tables. Nothing numerical is imported, so `--help` can use it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from steadystate.errors import InputError
from steadystate.options import Options

LAWS = ("modular", "mass-action")
_SHARED = ("seed", "fix", "knock_out", "skip_unknown")
_RANGES = {"volume": (0.1, 100, "mL/gDW"), "temperature": (250, 400, "kelvin")}


@dataclass(frozen=True)
class Settings:
    law: str = "modular"
    seed: int = 0
    objective: str | None = None
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    knock_out: Sequence[str] = ()
    fix: Mapping[str, float | None] = field(default_factory=dict)
    skip_unknown: bool = False
    volume: float = 2.0  # In mL for each gram of dry weight.
    temperature: float = 298.15
    solver: Mapping[str, Any] = field(default_factory=dict)  # Options of the solves that check and use the model.

    def as_dict(self) -> dict[str, Any]:
        values = asdict(self)
        solver = values.pop("solver")
        return values | {"knock_out": list(self.knock_out)} | solver


SOLVER_OPTIONS = ("method", "strategy", "tol", "eta", "max_iter", "time_limit")


def settings_from(given: Mapping[str, Any]) -> Settings:
    if unknown := given.keys() - {*SOLVER_OPTIONS, *Settings.__dataclass_fields__.keys() - {"solver"}}:
        raise InputError(f"parameterize has no option {', '.join(sorted(unknown))}.")
    options = Options(**{name: value for name, value in given.items() if name in (*_SHARED, *SOLVER_OPTIONS)})
    if not isinstance(law := given.get("law", Settings.law), str) or law not in LAWS:
        raise InputError(f"--law must be one of {', '.join(LAWS)}, not {law!r}.")
    if not isinstance(objective := given.get("objective"), str | None):
        raise InputError(f"--objective takes the identifier of a reaction, not {objective!r}.")
    return Settings(
        law=law,
        objective=objective,
        bounds=_bounds(given.get("bounds")),
        volume=_within_range("volume", given),
        temperature=_within_range("temperature", given),
        solver={name: getattr(options, name) for name in SOLVER_OPTIONS},
        **{name: getattr(options, name) for name in _SHARED},
    )


def _within_range(name: str, given: Mapping[str, Any]) -> float:
    least, most, unit = _RANGES[name]
    value = given.get(name, getattr(Settings, name))
    try:
        if least <= float(value) <= most:
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"--{name} is in {unit}, and must lie between {least} and {most}, not {value!r}.")


def _bounds(given: Any) -> dict[str, tuple[float, float]]:
    try:
        bounds = {
            str(name): (float(low), float(high)) for name, (low, high) in ({} if given is None else given).items()
        }
    except (AttributeError, TypeError, ValueError, OverflowError):
        raise InputError(f"bounds takes a mapping from reactions to (lower, upper), not {given!r}.") from None
    for name, (low, high) in bounds.items():
        if not (low <= high and low < math.inf and high > -math.inf):
            raise InputError(f"--bound: no flux of {name} lies between {low:g} and {high:g}.")
    return bounds
