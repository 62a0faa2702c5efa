"""The small inputs of tests/cases that concern tables and model options."""

import pytest
from helpers import ROOT

import steadystate
from steadystate import InputError
from steadystate.network.bounds import closed_with_flux

CASES = ROOT / "tests" / "cases"


def test_fix_while_the_volume_changes():
    result = steadystate.solve(CASES / "fix_volume.xml", fix={"S": 3})
    assert result.concentrations == pytest.approx({"S": 3, "P": 3})


def test_a_closed_reaction_is_named_until_it_is_knocked_out():
    running = steadystate.solve(CASES / "knockout.json")
    assert "R0 (flux 0.167)" in " ".join(running.warnings)
    stopped = steadystate.solve(CASES / "knockout.json", knock_out="closed")
    assert stopped.converged
    assert stopped.kinetics == "placeholder"
    assert stopped.fluxes == pytest.approx({"R0": 0, "R1": 0, "R2": 0}, abs=1e-9)  # The cycle is broken.
    assert closed_with_flux(stopped.model, list(stopped.fluxes.values())) == []


def test_a_column_of_mixed_units():
    result = steadystate.solve(CASES / "adenylate.xml", initial=CASES / "unit_column.csv")
    assert [item.initial_concentration for item in result.species] == [2.5, 0.75, 0.125]
    assert "concentration in mM" in result.warnings[0]


def test_a_formula_with_no_saved_value():
    with pytest.raises(InputError, match="row 2: concentration is a formula with no saved value"):
        steadystate.solve(CASES / "adenylate.xml", initial=CASES / "formula.xlsx")
