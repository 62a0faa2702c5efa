"""What commit d9b4c11 stored: a pickle of every kind of result and model, workbooks, and exported models."""

import gzip
import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import steadystate

SAMPLES = Path(__file__).with_name("d9b4c11")
PICKLE = SAMPLES / "results.pickle.gz"

PHOSPHOFORMS = {("M", "Mp", "Mpp"): 400}
BINDING = {("R", "C"): 1, ("L", "C"): 2}
# Results of each route, with their status and their conserved totals. They find the laws only when asked.
RESULTS = {
    "native": ("converged", PHOSPHOFORMS),
    "solved again": ("converged", PHOSPHOFORMS),
    "general": ("converged", PHOSPHOFORMS),
    "direct": ("converged", PHOSPHOFORMS),
    "read": ("converged", BINDING),  # Its cached properties were filled before it was stored.
    "table": ("converged", BINDING),
    "events": ("converged", {("A", "B"): 2}),
    "placeholder": ("converged", {("adp_c", "atp_c"): 2, ("w_e", "w_c", "h2o_c"): -1}),
    "unbounded": ("unbounded", {("A", "B"): 1}),
    "limit": ("limit", PHOSPHOFORMS),
}
# Every other kind, with its class, the rows of its data frame, and a word that its files hold.
STUDIES = {
    "scan": (steadystate.Scan, 4, "Wp"),
    "grid": (steadystate.Scan, 4, "forward"),
    "conditions": (steadystate.Scan, 2, "work"),
    "scan on workers": (steadystate.Scan, 2, "work"),
    "control": (steadystate.Control, None, "usage"),
    "states": (steadystate.States, 3, "reached"),
    "diagram": (steadystate.Diagram, 43, "hopf"),
    "inspection": (steadystate.Inspection, 2, "bind"),
    "inspection of a network": (steadystate.Inspection, 2, "atp_c"),
    "parameterization": (steadystate.Parameterization, None, "UPKEEP"),
    "ensemble": (steadystate.Ensemble, None, "UPKEEP"),
}


@pytest.fixture
def stored():
    return pickle.loads(gzip.decompress(PICKLE.read_bytes()))


def written(result, path):
    steadystate.write(pickle.loads(pickle.dumps(result)), path)
    return path.read_text(encoding="utf-8")


def test_they_load_without_any_import():
    script = "import gzip, pickle, sys; print(pickle.load(gzip.open(sys.argv[1]))['native'].conservation_laws[0].total)"
    assert subprocess.check_output([sys.executable, "-c", script, PICKLE], text=True).strip() == "400.0"


@pytest.mark.filterwarnings("ignore::steadystate.NotSteadyWarning")
@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_whole(stored, tmp_path, name):
    result, (status, totals) = stored[name], RESULTS[name]
    assert isinstance(result, steadystate.Result)
    assert {tuple(law.coefficients): law.total for law in result.conservation_laws} == pytest.approx(totals)
    assert set(result.to_frame()["status"]) == {status}
    assert json.loads(written(result, tmp_path / "r.json"))["status"] == status
    assert "steady state" in result._repr_html_().lower()
    for suffix in ("csv", "xml") if result.converged else ():
        assert result.species[0].id in written(result, tmp_path / f"r.{suffix}")


@pytest.mark.parametrize("name", ["events", "unbounded", "states", "diagram", "control", "ensemble"])
def test_a_report_can_be_written(stored, tmp_path, name):
    assert stored[name].message[:20] in written(stored[name], tmp_path / "r.html")


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_is_whole(stored, tmp_path, name):
    study, (kind, rows, word) = stored[name], STUDIES[name]
    assert isinstance(study, kind)
    assert len(study.to_frame()) == rows if rows else len(study.to_frame()) > 5
    assert "<table>" in study._repr_html_()
    assert word in written(study, tmp_path / "r.csv")
    assert "provenance" in json.loads(written(study, tmp_path / "r.json"))


def test_the_results_within_studies_are_whole(stored):
    assert stored["scan"].points[0].result.conservation_laws[0].coefficients.keys() == {"W", "Wp"}
    assert stored["control"].state.conservation_laws == steadystate.solve("example:adenylate").conservation_laws
    assert stored["control"].flux_control.scaled.sum(axis=1)[0] == pytest.approx(1)
    assert [state.stable for state in stored["states"]] == [True, False, True]
    assert stored["diagram"].bifurcations[0].value == pytest.approx(2)
    assert stored["inspection"].rate_constants == steadystate.inspect("example:binding").rate_constants
    assert steadystate.solve(stored["parameterization"].model).fluxes["CAT"] == pytest.approx(8)


def test_the_rows_of_batch_and_compare(stored):
    assert [(row["model"], row["status"]) for row in stored["batch"]] == [
        ("binding", "converged"),
        ("growth", "unbounded"),
    ]
    assert [row["method"] for row in stored["compare"]] == ["lmtr", "default"]


@pytest.mark.parametrize(
    ("model", "result"),
    [
        ("model", "native"),
        ("solved model", "native"),
        ("model with events", "events"),
        ("constraint-based model", "placeholder"),
    ],
)
def test_a_model_is_solved_as_it_was(stored, model, result):
    assert dict(steadystate.solve(stored[model]).concentrations) == pytest.approx(dict(stored[result].concentrations))


def test_options_apply(stored):
    assert stored["options"] == steadystate.Options(set={"k": 2.0}, tol=1e-10)
    result = steadystate.solve(stored["model with events"], **stored["options"].as_dict())
    assert result.concentrations["B"] == pytest.approx(4 / 3)


@pytest.mark.parametrize("suffix", ["xlsx", "json"])
def test_a_stored_result_gives_initial_values(suffix):
    result = steadystate.solve(SAMPLES / "events.xml", initial=SAMPLES / f"events.{suffix}", ignore_events=True)
    assert [item.initial_concentration for item in result.species] == pytest.approx([0.5, 1.5])


def test_a_stored_template_gives_rate_constants():
    result = steadystate.solve("example:binding", rate_constants=SAMPLES / "binding.constants.xlsx")
    assert dict(result.concentrations) == pytest.approx(dict(steadystate.solve("example:binding").concentrations))
    assert result.kinetics == "table"


def test_exported_models():
    cell = steadystate.solve(SAMPLES / "cell.xml.gz")
    assert (cell.stable, cell.kinetics, cell.fluxes["CAT"]) == (True, "estimated", pytest.approx(8))
    assert steadystate.solve(SAMPLES / "events.steady.xml").concentrations["B"] == pytest.approx(1.5)
