"""Small models compiled for the native module. A test file that imports this is skipped without it."""

import numpy as np
import pytest
from sbml_text import sbml

import steadystate
from steadystate import native
from steadystate.api import problem
from steadystate.solving.finding import NO_HINT
from steadystate.solving.task import task_for

if not native.available("small"):
    pytest.skip("needs the native modules", allow_module_level=True)


def taped(model, **settings):
    """From a model or its text, with some values as settings. Returns None if the native module cannot work on it."""
    from steadystate.solving import taping

    compiled = taping.taped(steadystate.load(sbml(model)) if isinstance(model, str) else model, list(settings))
    return compiled if compiled.set(list(settings.values())) else None


def core(model, **settings):
    return taped(model, **settings).core


def measured(model, guess=None):
    """What the shortcut gives for a model or its text: where it leads, or the state beside a guess."""
    from steadystate.solving.routes import shortcut

    model = steadystate.load(sbml(model)) if isinstance(model, str) else model
    with task_for(problem(model, steadystate.Options(), None, None)) as task:
        return (
            shortcut.by_shortcut(task, NO_HINT) if guess is None else shortcut.beside(task, task.taped, np.array(guess))
        )
