"""The check of what a program passes to a public function. Arguments of one name mean the same in all of them."""

import difflib
import inspect
import numbers
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast

from steadystate.errors import ArgumentError

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)


class _Expected(NamedTuple):
    words: str
    fits: Callable[[Any], bool]


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike) and "\0" not in str(os.fspath(value))


def is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) == 1


def _each(fits: Callable[[Any], bool]) -> Callable[[Any], bool]:
    """An iterator is not looked into, which would use it up."""
    return lambda value: is_collection(value) and (iter(value) is value or all(map(fits, value)))


def _is_text(value: object) -> bool:
    return isinstance(value, str)


def _is_count(value: Any) -> bool:
    return isinstance(value, numbers.Integral) and int(value) >= 0


def _is_off(value: object) -> bool:
    return _SWITCH.fits(value) and not value


_PATH = _Expected("a path", _is_path)
_NAMES = _Expected("one or more identifiers", lambda value: _is_text(value) or _each(_is_text)(value))
_SWITCH = _Expected("True or False", lambda value: not isinstance(value, Iterable) and value in (True, False))
_EXPECTED = {
    **dict.fromkeys(("path", "output", "report", "models"), _PATH),
    **dict.fromkeys(("of", "to", "targets"), _NAMES),
    **dict.fromkeys(("both_ways", "branches", "eta_sweep", "force", "pairs", "sobol", "thorough"), _SWITCH),
    "progress": _Expected("a function", lambda value: callable(value) or _is_off(value)),
    "notify": _Expected("a function", callable),
    **dict.fromkeys(("format", "scheduler", "escher"), _Expected("a string", _is_text)),
    "paths": _Expected("a list of paths", _each(_is_path)),
    "methods": _Expected("a list of names", _each(_is_text)),
    "seeds": _Expected("whole numbers from 0, such as range(10)", _each(_is_count)),
    "values": _Expected("a list of numbers", is_collection),
    "parameter": _Expected(
        "an identifier, or a mapping from some to their values",
        lambda value: _is_text(value) or hasattr(value, "items"),
    ),
    **dict.fromkeys(("jobs", "n"), _Expected("a whole number", _is_count)),
    **dict.fromkeys(("by", "spread"), _Expected("a number", lambda value: isinstance(value, numbers.Real))),
    **dict.fromkeys(("ranges", "vary"), _Expected("a mapping from identifiers", lambda value: hasattr(value, "items"))),
    "ec50": _Expected("True, or identifiers", lambda value: _NAMES.fits(value) or _SWITCH.fits(value)),
    "require": _Expected("one or more formulas", _NAMES.fits),
    **dict.fromkeys(("one_branch", "cycles"), _SWITCH),
}


def checked(function: Function) -> Function:
    """Wrong arguments raise `ArgumentError`. None passes wherever it is the default."""
    signature = inspect.signature(function)
    names = list(signature.parameters)
    optional = {name for name, item in signature.parameters.items() if item.default is None} | {"jobs"}
    expectations = {name: _EXPECTED[name] for name in names if name in _EXPECTED}

    @wraps(function)
    def with_check(*arguments: Any, **keywords: Any) -> Any:
        for name, value in *zip(names, arguments), *keywords.items():
            expected = expectations.get(name)
            if expected and not (value is None and name in optional) and not expected.fits(value):
                raise ArgumentError(f"{function.__name__}: {name} must be {expected.words}, not {described(value)}.")
        try:
            return function(*arguments, **keywords)
        except TypeError:
            _refuse_unless_bound(function.__name__, signature, arguments, keywords)
            raise

    return cast(Function, with_check)


def _refuse_unless_bound(
    name: str, signature: inspect.Signature, arguments: tuple[Any, ...], keywords: Mapping[str, Any]
) -> None:
    try:
        signature.bind(*arguments, **keywords)
    except TypeError as error:
        bare = [item.replace(annotation=item.empty, default=item.empty) for item in signature.parameters.values()]
        raise ArgumentError(f"{name}: {error}. It takes {inspect.Signature(bare)}.") from None


def with_known_keywords(cls: Class) -> Class:
    """Let a dataclass answer an unknown keyword with the closest of its fields. It keeps its signature."""
    initialise, names = cls.__init__, dict.fromkeys(inspect.signature(cls).parameters)  # type: ignore[misc]

    @wraps(initialise)
    def with_check(self: Any, *arguments: Any, **keywords: Any) -> None:
        refuse_unknown(keywords, names)
        initialise(self, *arguments, **keywords)

    cls.__init__ = with_check  # type: ignore[misc]
    return cls


def refuse_unknown(given: Iterable[str], options: Collection[str]) -> None:
    for name in given:
        if name not in options:
            close = difflib.get_close_matches(name, options, 1)
            hint = f"Did you mean {close[0]}?" if close else f"The options are {', '.join(options)}."
            raise ArgumentError(f"There is no option {name!r}. {hint}")


def described(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 40 else f"a {type(value).__name__}"
