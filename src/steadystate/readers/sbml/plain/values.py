"""Numbers and truth values in their usual spellings."""

import re
import sys
from functools import lru_cache

from steadystate.readers.sbml.plain.grammar import NotPlain

_REAL = re.compile(r"-?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_INTEGER = re.compile(r"-?\d{1,9}", re.ASCII)  # libsbml refuses one of more than 32 bits.
_SPECIAL = ("INF", "-INF", "NaN")
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


def real(text: str) -> float:
    """Finite, and not so small that libsbml would refuse it."""
    if not _REAL.fullmatch(text):
        raise NotPlain
    value = float(text)
    if not (sys.float_info.min <= abs(value) <= sys.float_info.max or not text.strip("-0.")):
        raise NotPlain
    return value


@lru_cache(maxsize=256)  # A large model has the same few stoichiometries over and over.
def quantity(text: str | None) -> float | None:
    """The value of an attribute, which may be missing, infinite or NaN."""
    if text is None:
        return None
    return float(text) if text in _SPECIAL else real(text)


def integer(text: str) -> int:
    if not _INTEGER.fullmatch(text):
        raise NotPlain
    return int(text)


def truth(text: str | None) -> bool:
    if text not in _TRUTH:
        raise NotPlain
    return _TRUTH[text]
