"""The exceptions that bad input raises. Failing to converge is a result, not an exception."""

from collections.abc import Iterable


class SteadyStateError(Exception):
    """The base of every error that names a cause the user can act on."""


class InputError(SteadyStateError):
    """A model, table or option is unreadable or makes no sense."""


class UnsupportedError(InputError):
    """The input is valid, but uses something that has no steady-state meaning here."""


class OutputError(SteadyStateError):
    """A result could not be written."""


class ArgumentError(InputError, TypeError):
    """A function was given an argument of the wrong name or type."""


class NotSteadyWarning(UserWarning):
    """The values of a failed solve were asked for."""


def some(names: Iterable[str], most: int = 4) -> str:
    """The first few names for a message, and how many more there are."""
    listed = list(names)
    rest = f" and {len(listed) - most} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest
