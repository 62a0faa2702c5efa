import itertools

import pytest
from helpers import SHARED
from sbml_text import sbml

import steadystate
from steadystate import native
from steadystate.kinetics.general.processes import Processes
from steadystate.threads import use_one_thread

use_one_thread()


@pytest.fixture
def file(tmp_path):
    """Write a model, given as for `sbml_text.document`, and return its path."""
    numbers = itertools.count()

    def write(text, name=None, **settings):
        path = tmp_path / (name or f"model{next(numbers)}.xml")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text if text.startswith("<") else sbml(text, **settings), encoding="utf-8")
        return path

    return write


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty folder, as the current one."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def solved(file):
    """Solve a model, which must converge."""

    def solve(text, **options):
        result = steadystate.solve(file(text), **options)
        assert result.converged, result.message
        return result

    return solve


@pytest.fixture
def compilations(monkeypatch):
    """An entry for each time that a model is compiled, natively or not."""
    models, build = [], Processes.__init__

    def counted(self, scope, *arguments):
        models.append(scope.model.id)
        build(self, scope, *arguments)

    monkeypatch.setattr(Processes, "__init__", counted)
    return models


@pytest.fixture
def in_python(monkeypatch):
    """Solve without the native modules."""

    def solve(model, **options):
        with monkeypatch.context() as patch:
            patch.setenv(native.SWITCH, "1")
            return steadystate.solve(model, **options)

    return solve


@pytest.fixture
def data():
    if not SHARED.is_dir():
        pytest.skip("the published models are not here")
    return SHARED
