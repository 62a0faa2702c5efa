"""Data files for Escher."""

import json

import pytest
from helpers import GROWTH, invoke, rows

import steadystate
from steadystate.writers.tables.escher import bigg_id


@pytest.mark.parametrize(
    ("spelling", "expected"),
    [
        ("M_glc__D_e", "glc__D_e"),
        ("M_glc_DASH_D_e", "glc__D_e"),
        ("glc-D[e]", "glc__D_e"),
        ("R_EX_ac_LPAREN_e_RPAREN_", "EX_ac_e"),
        ("R_EX_ac__40__e__41__", "EX_ac_e"),
        ("R_PGI", "PGI"),
    ],
)
def test_identifiers(spelling, expected):
    assert bigg_id(spelling) == expected


def test_both_files(here):
    invoke("solve", "example:textbook", "--escher-fluxes", "v.json", "--escher-concentrations", "c.csv")
    result = steadystate.solve("example:textbook")
    fluxes = json.loads((here / "v.json").read_text())
    assert len(fluxes) == len(result.reactions) and fluxes["PGI"] == pytest.approx(result.fluxes["R_PGI"])
    atp = next(row for row in rows(here / "c.csv") if row["ID"] == "atp_c")
    assert float(atp["concentration (placeholder)"]) == pytest.approx(result.concentrations["M_atp_c"])
    steadystate.write(result, "r.html")
    assert 'download="fluxes.json"' in (here / "r.html").read_text(encoding="utf-8")


def test_a_failed_solve_writes_none(file, here):
    with pytest.raises(steadystate.OutputError):
        steadystate.write(steadystate.solve(file(GROWTH)), "v.json", escher="fluxes")
    assert not (here / "v.json").exists()
