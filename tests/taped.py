"""Small models compiled for the native module. A test file that imports this is skipped without it."""

import pytest
from sbml_text import sbml

import steadystate
from steadystate import native
from steadystate.numerics.eigenvalues import bare_eig

if not native.available("small"):
    pytest.skip("needs the native modules", allow_module_level=True)


def core(model, **settings):
    """From a model or its text, with some values as settings."""
    from steadystate.kinetics.general.taped import Taped

    taped = Taped(steadystate.load(sbml(model)) if isinstance(model, str) else model, list(settings))
    assert taped.set(list(settings.values()))
    return taped.core


def measured(model, guess=None):
    """Where a model or its text leads, or the state beside a guess."""
    from steadystate.solving.routes.shortcut import Found

    found = core(model).follow(bare_eig) if guess is None else core(model).finish(bare_eig, guess)
    return found and Found._make(found)
