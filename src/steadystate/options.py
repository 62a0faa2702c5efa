"""What a user can ask of a solve. Nothing numerical is imported, so `--help` can use it."""

import math
import operator
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import MISSING, dataclass, field
from typing import Any, TypeVar

from steadystate.arguments import is_collection, with_known_keywords
from steadystate.errors import InputError
from steadystate.released import with_later_fields

T = TypeVar("T")

METHOD_NAMES = ("lmtr", "lmls", "lm-yf", "lm-fy", "levmar")
SUBNETWORKS = ("consistent", "internal")
STRATEGIES = ("auto", "integration", "continuation", "direct")


@with_later_fields
@with_known_keywords
@dataclass(frozen=True)
class Options:
    """The options of `steadystate solve` that are not files; docs/commands.md describes each.

    Values are stored as plain Python ones, so NumPy numbers and pandas series will do. `fix` may be a list of
    identifiers, and `fix` and `knock_out` may be a single one.
    """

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
    scale: Mapping[str, float] = field(default_factory=dict)
    observe: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        values = vars(self)
        for name, flag, default, plain in _CONVERSIONS:
            if values[name] is not default:  # A default is plain already.
                values[name] = plain(values[name], flag)
        for name, choices in ("method", METHOD_NAMES), ("subnetwork", SUBNETWORKS), ("strategy", STRATEGIES):
            if not isinstance(values[name], str) or values[name] not in choices:
                raise InputError(f"--{name} must be one of {', '.join(choices)}, not {values[name]!r}.")
        for name, value in ("eta", self.eta), ("time-limit", self.time_limit):
            if value is not None and value <= 0:
                raise InputError(f"--{name} must be a positive number, not {value}.")
        if not 0 < self.tol < 1:
            raise InputError(f"--tol must lie between 0 and 1, not {self.tol}.")

    def as_dict(self) -> dict[str, Any]:
        """Return plain values. `scale` and `observe` come only if given, so that stored batches stay up to date."""
        values = vars(self) | {"set": dict(self.set), "fix": dict(self.fix), "knock_out": list(self.knock_out)}
        for name in "scale", "observe":
            if values.pop(name):
                values[name] = dict(getattr(self, name))
        return values


def _number(value: Any, what: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be a number, not {value!r}.") from None
    if not math.isfinite(number):
        raise InputError(f"{what} must be a finite number, not {value}.")
    return number


def _number_or_none(value: Any, what: str) -> float | None:
    return None if value is None else _number(value, what)


def _count(value: Any, flag: str) -> int:
    try:
        count = int(value) if isinstance(value, float) and value.is_integer() else operator.index(value)
    except TypeError:
        raise InputError(f"{flag} must be a whole number, not {value!r}.") from None
    if count < 0:
        raise InputError(f"{flag} must not be negative.")
    return count


def _switch(value: Any, flag: str) -> bool:
    if isinstance(value, Iterable) or value not in (True, False, None):
        raise InputError(f"{flag} must be True or False, not {value!r}.")
    return bool(value)


def _identifiers(given: Any, flag: str) -> tuple[str, ...]:
    if given is None:
        return ()
    names = list(given) if is_collection(given) else [given]
    for name in names:
        if not isinstance(name, str):
            raise InputError(f"{flag} takes identifiers, not {name!r}.")
    if isinstance(given, set | frozenset):
        names.sort()  # Records and journals must not depend on the order of a set.
    return tuple(dict.fromkeys(map(str, names)))


def _by_identifier(given: Any, flag: str, convert: Callable[[Any, str], T]) -> dict[str, T]:
    if given is None:
        return {}
    if not hasattr(given, "items"):
        raise InputError(f"{flag} takes a mapping from identifiers to numbers, not {given!r}.")
    values: dict[str, T] = {}
    for name, value in given.items():
        if not isinstance(name, str):
            raise InputError(f"{flag} takes identifiers, not {name!r}.")
        number = convert(value, f"The value for {name}")
        if values.setdefault(str(name), number) != number:  # The index of a series may repeat.
            raise InputError(f"{flag} gives {name} twice, with different values.")
    return values


def _settings(given: Any, flag: str) -> dict[str, float]:
    return _by_identifier(given, flag, _number)


def _factors(given: Any, flag: str) -> dict[str, float]:
    factors = _settings(given, flag)
    for name, factor in factors.items():
        if factor < 0:
            raise InputError(f"{flag}: the factor on {name} cannot be {factor:g}.")
    return factors


def _formulas(given: Any, flag: str) -> dict[str, str]:
    if given is not None and not hasattr(given, "items"):
        raise InputError(f"{flag} takes a mapping from names to formulas, not {given!r}.")
    formulas = {} if given is None else dict(given.items())
    for name, formula in formulas.items():
        if not (isinstance(name, str) and name.isidentifier()):
            raise InputError(f"{flag}: {name!r} is no name. Use letters, digits and _, and begin with a letter.")
        if not isinstance(formula, str):
            raise InputError(f"{flag}: the formula for {name} must be text, not {formula!r}.")
    return formulas


def _held(given: Any, flag: str) -> dict[str, float | None]:
    if hasattr(given, "items"):
        return _by_identifier(given, flag, _number_or_none)
    return dict.fromkeys(_identifiers(given, flag))


def _limit(value: Any, flag: str) -> int:
    return sys.maxsize if isinstance(value, float) and value == math.inf else _count(value, flag)


_PLAIN_FORMS: dict[str, Callable[[Any, str], Any]] = {
    **dict.fromkeys(("paper", "ignore_events", "ignore_delays", "skip_unknown", "accumulate"), _switch),
    **dict.fromkeys(("eta", "tol"), _number),
    **dict.fromkeys(("time_limit", "at_time"), _number_or_none),
    "max_iter": _limit,
    "seed": _count,
    "set": _settings,
    "fix": _held,
    "knock_out": _identifiers,
    "scale": _factors,
    "observe": _formulas,
}
_CONVERSIONS = [
    (name, f"--{name.replace('_', '-')}", getattr(Options, name, MISSING), plain)
    for name, plain in _PLAIN_FORMS.items()
]
