"""Pickles that release 0.1.0 wrote, in a process that has imported nothing yet and in this one."""

import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import steadystate

SAMPLE = Path(__file__).with_name("v1") / "results.pickle"


@pytest.fixture
def stored():
    return pickle.loads(SAMPLE.read_bytes())


def test_they_load_without_any_import():
    script = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb'))['integrated'].status)"
    assert subprocess.check_output([sys.executable, "-c", script, SAMPLE], text=True).strip() == "converged"


def test_a_result_is_whole(stored):
    result = stored["integrated"]
    assert isinstance(result, steadystate.Result)
    assert result.concentrations == pytest.approx({"outside": 0.4, "inside": 2.4})
    assert result.conservation_laws == steadystate.solve("example:transport").conservation_laws
    assert result.history[0].phase == "integration"
    assert stored["unread"].conservation_laws == stored["placeholder"].conservation_laws != ()


@pytest.mark.parametrize("name", ["integrated", "placeholder"])
@pytest.mark.parametrize("suffix", ["json", "csv", "html", "xml"])
def test_a_result_can_be_written_and_pickled_again(stored, tmp_path, name, suffix):
    result = pickle.loads(pickle.dumps(stored[name]))
    steadystate.write(result, tmp_path / f"r.{suffix}")
    assert result.species[0].id in (tmp_path / f"r.{suffix}").read_text(encoding="utf-8")


def test_models_options_scans_and_inspections(stored):
    result = steadystate.solve(stored["model"], **stored["options"].as_dict())
    assert result.concentrations["C"] == pytest.approx(stored["scan"].points[1].state["C"])
    assert stored["inspection"].rank == result.rank
