"""What is written as a model reads back to the same state, with the label of its kinetics."""

import json
from dataclasses import replace

import libsbml
import numpy as np
import pytest
from helpers import PAIR, ROOT, run
from sbml_text import document
from scipy.io import loadmat, savemat

import steadystate
from steadystate import InputError
from steadystate.network.labels import CAUTIONS
from steadystate.readers.files import File
from steadystate.writers.sbml.notes import set_label
from steadystate.writers.sbml.steady_state import steady_sbml
from steadystate.writers.tables.matrices import render_matrices

CASES, RELEASED = ROOT / "tests" / "cases", ROOT / "tests" / "released" / "v1"
RING = RELEASED / "network.json"


def exported(result):
    assert result.converged, result.message
    text = steady_sbml(result)
    assert libsbml.readSBMLFromString(text).getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0
    return File("exported.xml", text.encode())


def as_matrices(model, suffix, **options):
    return File(f"exported{suffix}", render_matrices(steadystate.inspect(model, **options).matrices, suffix))


def assert_same_state(again, result):
    assert again.converged, again.message
    found = [again.concentrations[name] for name in result.concentrations]
    assert found == pytest.approx(list(result.concentrations.values()), rel=1e-7, abs=1e-12)
    assert again.kinetics == result.kinetics


def test_the_command_says_placeholder_of_an_export(tmp_path):
    steadystate.write(steadystate.solve("example:textbook"), tmp_path / "tb.xml")
    done = run("solve", tmp_path / "tb.xml")
    assert done.returncode == 0
    assert "placeholder" in done.stderr


@pytest.mark.parametrize("options", [{}, {"seed": 3}, {"set": {"R0.kf": 7}}, {"knock_out": "R1"}], ids=str)
@pytest.mark.parametrize("suffix", [".xml", ".mat", ".npz"])
def test_placeholders_come_back_with_their_label(suffix, options):
    result = steadystate.solve(RING, **options)
    again = steadystate.solve(exported(result) if suffix == ".xml" else as_matrices(RING, suffix, **options))
    assert_same_state(again, result)
    assert again.provenance["placeholder"]
    assert sum("placeholder" in warning for warning in again.warnings) == 1


@pytest.mark.parametrize("label", CAUTIONS)
def test_a_label_passes_through_any_chain_of_exports(file, label):
    source = document(PAIR)
    set_label(source.getModel(), label)
    model = file(libsbml.writeSBMLToString(source))
    for step in ".xml", ".xml", ".mat", ".npz", ".xml":
        model = exported(steadystate.solve(model)) if step == ".xml" else as_matrices(model, step)
        result = steadystate.solve(model)
        assert (result.kinetics, result.warnings) == (label, (CAUTIONS[label],))
        assert result.concentrations["B"] == pytest.approx(0.75)


@pytest.mark.parametrize("old", [True, False], ids=["released", "current"])
def test_real_constants_take_the_label_off(old):
    labelled = RELEASED / "network.xml" if old else exported(steadystate.solve(RING))
    model = exported(steadystate.solve(labelled, rate_constants={f"R{k}": (1, 1) for k in range(3)}))
    assert steadystate.solve(model).kinetics == "model"
    assert b"placeholder" not in model.data


@pytest.mark.parametrize(
    ("name", "record"),
    [
        *((f"network.{suffix}", "network.result.json") for suffix in ("xml", "mat", "npz")),
        *((f"transport.{suffix}", "transport.json") for suffix in ("xml", "mat", "npz")),
    ],
)
def test_released_files(name, record):
    stored = json.loads((RELEASED / record).read_text(encoding="utf-8"))
    result = steadystate.solve(RELEASED / name)
    reacting = {item["id"]: item["concentration"] for item in stored["species"] if item["role"] == "reacting"}
    assert {key: result.concentrations[key] for key in reacting} == pytest.approx(reacting)
    assert result.kinetics == stored["provenance"]["kinetics"]
    assert any("placeholder" in warning for warning in result.warnings) is name.startswith("network")


@pytest.mark.parametrize("suffix", [".mat", ".npz"])
def test_matrices_with_unequal_volumes(suffix):
    assert_same_state(steadystate.solve(RELEASED / f"binding{suffix}"), steadystate.solve("example:binding"))
    result = steadystate.solve(as_matrices(CASES / "vol2.xml", suffix))
    assert result.concentrations == pytest.approx({"A": 9 / 11, "B": 18 / 11})
    assert result.amounts["B"] == pytest.approx(90 / 11)


@pytest.mark.parametrize("start", [0.1, 2.5])
def test_matrices_keep_the_start_that_chooses_between_two_states(file, start):
    model = file(f"species X = {start}; species Y = {4 - start}; R1: 2 X + Y -> 3 X | X^2*Y; R2: X -> Y | 3*X")
    result = steadystate.solve(as_matrices(model, ".mat"))
    assert result.concentrations["X"] == pytest.approx(3 if start > 1 else 0, abs=1e-9)


def test_edited_totals_count_or_are_refused(tmp_path, file):
    def with_total(model, factor):
        (tmp_path / "m.mat").write_bytes(as_matrices(model, ".mat").data)
        variables = {key: value for key, value in loadmat(tmp_path / "m.mat", spmatrix=False).items() if key[0] != "_"}
        savemat(tmp_path / "m.mat", variables | {"l0": factor * variables["l0"]})
        return tmp_path / "m.mat"

    assert steadystate.solve(with_total(file(PAIR), 2)).concentrations["B"] == pytest.approx(1.5)
    with pytest.raises(InputError, match="needs an x0 that has its totals"):
        steadystate.load(with_total(CASES / "vol2.xml", 2))


def test_matrices_of_other_kinetics_say_what_they_lack(file):
    result = steadystate.solve(as_matrices(file("species A = 1; species B = 0; R: A -> B | A/(1 + A) - B"), ".mat"))
    assert result.kinetics == "placeholder"
    assert "only the structure" in result.warnings[0]


def test_a_subnormal_concentration(file):
    result = steadystate.solve(CASES / "subnormal.xml")
    model = exported(result)
    assert result.concentrations["C"] == pytest.approx(1e-310, rel=1e-6, abs=0)
    assert steadystate.solve(model).species[2].initial_concentration == pytest.approx(1e-310, rel=1e-6, abs=0)
    as_released = file("species A = 1e-310; k = 2e-310; R: A -> | q*A | q = 3e-310")
    loaded = steadystate.load(as_released)
    found = [loaded.species["A"].initial, *loaded.parameters.values()]
    assert found == pytest.approx([1e-310, 2e-310, 3e-310], rel=1e-6, abs=0)


@pytest.mark.parametrize("constants", [None, {"R": (3, 1), "leak": (1, 2)}])
@pytest.mark.parametrize("law", ["| q*A - B | q = 5", ""], ids=["with a law", "without"])
def test_knock_outs_are_written(file, constants, law):
    result = steadystate.solve(file(f"{PAIR}; leak: A -> B {law}"), knock_out="leak", rate_constants=constants)
    again = steadystate.solve(exported(result))
    assert again.concentrations["B"] == pytest.approx(0.75)
    assert again.fluxes["leak"] == 0


@pytest.mark.parametrize("kind", ["", "substance", "constant"])
def test_a_held_species_keeps_its_concentration(file, kind):
    text = f"compartment c = 1; V = 4; c' = V - c; species S = 3 in c {kind}; species P = 0; R1: -> P | S; R2: P -> | P"
    result = steadystate.solve(file(text), fix={"S": None})
    model = exported(result)
    assert_same_state(steadystate.solve(model), result)
    assert steadystate.solve(model, set={"V": 8}).concentrations["S"] == pytest.approx(3)


@pytest.mark.parametrize("switch", ["time^8/(1 + time^8)", "1 - time*exp(-time)", "piecewise(1, time > 1e7, 0)"])
def test_time_that_was_left_to_run_is_written_at_its_limit(file, switch):
    model = file(f"species A = 0; u = 0; u := {switch}; R: -> A | 2*u - A")
    result = steadystate.solve(model, at_time=1e20)
    options = {**result.provenance["options"], "at_time": None}
    ran = replace(result, model=replace(result.model, time=0.0), provenance={**result.provenance, "options": options})
    assert steadystate.solve(exported(ran)).concentrations["A"] == pytest.approx(2)


def test_a_network_with_rules_and_odd_names(file):
    text = "species A = 1; species B = 1 factor f; species E = 1; f = 2; E := 3*f; R: A + E -> B"
    result = steadystate.solve(file(text), subnetwork="internal")
    model = exported(result)
    assert_same_state(steadystate.solve(model), result)
    raised = steadystate.solve(model, initial={"A": 2, "B": 1}).concentrations
    assert raised["A"] + raised["B"] / 2 == pytest.approx(2.5)
    odd = steadystate.solve(
        File("m.json", RING.read_bytes().replace(b'"id": "a_c"', b'"id": "a_c", "name": "\\u0001"'))
    )
    assert odd.species[0].name == "\x01"
    assert_same_state(steadystate.solve(exported(odd)), odd)


def test_no_code_is_run_from_a_numpy_file(tmp_path):
    np.savez(tmp_path / "m.npz", F=np.array([{}]), R=np.ones((1, 1)))
    with pytest.raises(InputError, match="NumPy file"):
        steadystate.load(tmp_path / "m.npz")
