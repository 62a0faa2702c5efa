"""What a user can ask of a solve. Nothing numerical is imported, so `--help` can use it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from steadystate.errors import InputError
from steadystate.released import with_later_fields

METHOD_NAMES = ("lmtr", "lmls", "lm-yf", "lm-fy", "levmar")
SUBNETWORKS = ("consistent", "internal")
STRATEGIES = ("auto", "integration", "continuation", "direct")


@with_later_fields
@dataclass(frozen=True)
class Options:
    """The options of `steadystate solve` that are not files; docs/commands.md describes each."""

    method: str = "lmtr"
    paper: bool = False
    eta: float = 1.2
    max_iter: int = 100_000
    tol: float = 1e-8
    time_limit: float | None = None
    strategy: str = "auto"
    seed: int = 0
    subnetwork: str = "consistent"
    set: Mapping[str, float] = field(default_factory=dict)
    fix: Mapping[str, float | None] = field(default_factory=dict)
    ignore_events: bool = False
    ignore_delays: bool = False
    at_time: float | None = None
    knock_out: Sequence[str] = ()
    skip_unknown: bool = False
    accumulate: bool = False

    def __post_init__(self) -> None:
        for name, choices in ("method", METHOD_NAMES), ("subnetwork", SUBNETWORKS), ("strategy", STRATEGIES):
            if getattr(self, name) not in choices:
                raise InputError(f"--{name} must be one of {', '.join(choices)}, not {getattr(self, name)!r}.")
        for name, value in ("eta", self.eta), ("time-limit", self.time_limit):
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"--{name} must be a positive number, not {value}.")
        if not 0 < self.tol < 1:
            raise InputError(f"--tol must lie between 0 and 1, not {self.tol}.")
        for name, count in ("max-iter", self.max_iter), ("seed", self.seed):
            if count < 0:
                raise InputError(f"--{name} must not be negative.")
        for name, value in (*self.set.items(), *self.fix.items(), ("--at-time", self.at_time)):
            if value is not None and not math.isfinite(value):
                raise InputError(f"The value for {name} must be finite, not {value}.")

    def as_dict(self) -> dict[str, Any]:
        values = {option.name: getattr(self, option.name) for option in fields(self)}
        return values | {"set": dict(self.set), "fix": dict(self.fix), "knock_out": list(self.knock_out)}
