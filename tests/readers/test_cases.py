"""The small inputs of tests/cases that concern SBML and the other formats of models."""

import sys

import pytest
from helpers import ROOT, run

import steadystate
from steadystate import InputError

CASES = ROOT / "tests" / "cases"
RIGHT = {
    "omex_beside/comp.omex": {"a__S": 3},  # From the archive's own sub.xml, not the one beside it.
    "omex_pct.omex": {"S": 3},  # The manifest names the master as my%20model.xml.
    "comp_up/top.xml": {"a__a__S": 3},
    "copasi_export.xml": {"dS": 0, "S": 1},
    "antimony_stdev.xml": {"S": 3},
    "log10_floor.xml": {"S": 3},
    "delay_ia2.xml": {"S": 3},
    "cn_comment.xml": {"S": 2},
    "v4.mat": {"S1": 2 / 3, "S2": 4 / 3},
}
REFUSED = {
    "l3_boundary_attr.xml": "line 9: <species> has no attribute boundary",
    "l2_denominator.xml": "<speciesReference> has no attribute denominator",
    "n_rule_formula.xml": "<assignmentRule> has no attribute formula",
    "l3_dup_ia.xml": "duplicate initial assignment to k",
    "cn_enot_comma.xml": "'1 <sep/> 2.5' is not a valid",
    "cn_int_1e3.xml": "'1e3' is not a valid decimal number of the type 'integer'",
    "rateof_undef.xml": r"rateOf\(nosuch\)",
    "prefix_spatial.xml": "package spatial",
    "two.mat": r"several models \(wildtype, mutant\)",
    "text_coefficient.json": "Reaction R0: the coefficient of a is the text '-1'",
}


@pytest.mark.parametrize("name", RIGHT)
def test_right_values(name):
    result = steadystate.solve(CASES / name)
    found = {**result.concentrations, **result.values}
    assert result.converged
    assert {key: found[key] for key in RIGHT[name]} == pytest.approx(RIGHT[name], abs=1e-9)


@pytest.mark.parametrize("name", REFUSED)
def test_refusals(name):
    with pytest.raises(InputError, match=REFUSED[name]):
        steadystate.load(CASES / name)


def test_beta_glucose_is_no_boundary_species():
    result = steadystate.solve(CASES / "n_suffix_b.xml", subnetwork="internal")
    assert result.converged
    assert result.fluxes["mutarotase"] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("name", "species"),
    [
        ("nobounds.mat", ["A[c]", "B[c]", "C[c]"]),
        ("id_equals_compartment.json", ["a", "b", "c"]),
        ("control_char_id.json", ["a\x1b", "b", "c"]),
    ],
)
def test_odd_cobra_models(name, species):
    result = steadystate.solve(CASES / name)
    assert result.converged
    assert list(result.concentrations) == species
    assert sum(result.amounts.values()) == pytest.approx(3)
    assert list(result.amounts.values()) == list(result.concentrations.values())


def test_a_control_character_does_not_reach_the_terminal():
    done = run("solve", CASES / "control_char_id.json")
    assert done.returncode == 0
    assert "\x1b" not in done.stdout + done.stderr


def test_antimony():
    pytest.importorskip("antimony")
    assert steadystate.solve(CASES / "chain.ant").concentrations == pytest.approx({"S": 0.5, "P": 0.5})


def test_antimony_without_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "antimony", None)
    with pytest.raises(InputError, match="pip install antimony"):
        steadystate.load(CASES / "chain.ant")
