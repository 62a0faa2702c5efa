"""The inner loops in C++. They are accelerators: each caller has a way in Python to the same verdict."""

import os
from functools import cache
from importlib import import_module

from steadystate.native.digest import digest

SWITCH = "STEADYSTATE_NO_NATIVE"


def available(name: str) -> bool:
    """Whether the module of a folder here may be used."""
    return not os.environ.get(SWITCH) and _is_current(name)


@cache
def _is_current(name: str) -> bool:
    """In a checkout, the sources may have moved on since it was compiled."""
    try:
        return bool(digest(name) == import_module(f"{__name__}._{name}").DIGEST)
    except ImportError:
        return False
