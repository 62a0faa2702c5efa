"""`parameterize` and `ensemble` as commands, and the label in what follows them."""

import json
import re

import numpy as np
import pytest
from helpers import contents, invoke, rows, run
from toy_cell import FAR_DOWNHILL, TURBO, peer_of, write_toy

import steadystate


@pytest.fixture
def toy(here):
    return write_toy(here / "toy.json").name


@pytest.fixture
def unstable(here):
    """The arguments for a model that cannot be made stable."""
    (here / "dG.csv").write_text(FAR_DOWNHILL, encoding="utf-8")
    return write_toy(here / "turbo.json", TURBO).name, "--law", "mass-action", "--energies", "dG.csv"


def test_the_model_its_values_and_its_report(toy, here):
    (here / "c.csv").write_text("species,concentration (mM)\natp_c,3\n<b>gtp</b>,1\n", encoding="utf-8")
    outputs = "-o", "cell.xml", "--values", "v.csv", "--report", "r.html"
    done = invoke("parameterize", toy, "--concentrations", "c.csv", "--skip-unknown", *outputs)
    assert done.exit_code == 0 and "estimated" in done.stderr and "concentration: 1 measured" in done.stderr
    (measured,) = [row for row in rows(here / "v.csv") if row["origin"] == "measured"]
    assert (measured["species"], measured["kinetics"]) == ("atp_c", "estimated")
    page = (here / "r.html").read_text(encoding="utf-8")
    assert "concentration: measured against fitted" in page and "&lt;b&gt;gtp" in page and "<b>gtp" not in page
    elsewhere = run("parameterize", here / toy, "--concentrations", here / "c.csv", "--skip-unknown", cwd="/")
    assert elsewhere.stdout == (here / "cell.xml").read_text(encoding="utf-8")


def test_later_outputs_say_estimated(toy, here):
    invoke("parameterize", toy, "-o", "cell.xml")
    solved = invoke("solve", "cell.xml", "--set", "level_T=0.5", "--output-sbml", "next.xml", "--report", "r.html")
    assert "estimated" in solved.stderr and "estimated" in (here / "r.html").read_text(encoding="utf-8")
    assert {row["kinetics"] for row in rows(solved.stdout)} == {"estimated"}
    for command in ["solve"], ["control"], ["scan", "--vary", "level_T=1:2:2"], ["inspect"]:
        done = invoke(*command, "next.xml", "--format", "json")
        assert "estimated" in done.stdout and "estimated" in done.stderr, command


def test_an_export_keeps_only_the_origins_that_still_hold(toy, here):
    (here / "k.csv").write_text("reaction,species,Km (mM)\nT,s_e,0.3\nT,s_c,0.04\n", encoding="utf-8")
    cell = steadystate.parameterize(toy, concentrations={"atp_c": "3 mM"}, constants="k.csv")
    steadystate.write(steadystate.solve(cell.model, set={"T.Km_s_e": 1.0}), "next.xml")
    measurements = r'is="measured" measured="(.*?)"'
    assert re.findall(measurements, cell.sbml) == ["3", "0.3", "0.04"]
    assert re.findall(measurements, (here / "next.xml").read_text(encoding="utf-8")) == ["0.04"]


def test_failure_writes_the_report_and_no_model(unstable, here):
    (here / "cell.xml").write_text("mine", encoding="utf-8")
    done = invoke("parameterize", *unstable, "-o", "cell.xml", "--values", "v.json")
    record = json.loads((here / "v.json").read_text(encoding="utf-8"))
    assert (done.exit_code, record["status"]) == (1, "unstable")
    assert all(name in done.stderr for name in record["unstable_modes"][0]["species"])
    assert (here / "cell.xml").read_text(encoding="utf-8") == "mine"


def test_no_input_is_replaced(toy, here):
    (here / "c.csv").write_text("species,concentration (mM)\natp_c,3\n", encoding="utf-8")
    before = contents(here)
    assert invoke("parameterize", toy, "--concentrations", "c.csv", "--values", "c.csv").exit_code == 2
    assert invoke("parameterize", toy, "--values", toy).exit_code == 2
    assert invoke("parameterize", toy, "--bound", "T=1").exit_code == 2
    with pytest.raises(steadystate.SteadyStateError):
        steadystate.write(steadystate.parameterize(toy, concentrations="c.csv"), "c.csv")
    assert contents(here) == before


def growth_with(sbml, level):
    peer = peer_of(sbml)
    peer["level_CAT"] = level
    peer.integrator.relative_tolerance = 1e-11
    peer.simulate(0, 100, 2)
    return peer["GROW_biomass"]


def test_the_quantiles_are_those_of_the_members_in_roadrunner(toy, here):
    options = "--seeds", "2:7", "--set", "level_CAT=0.5", "--models", "members", "-j", 1, "--report", "r.html"
    done = invoke("ensemble", toy, *options)
    assert done.exit_code == 0 and "5 of 5" in done.stderr
    members = [path.read_text(encoding="utf-8") for path in sorted((here / "members").glob("*.xml"))]
    assert members[1] == steadystate.parameterize(toy, seed=3).sbml
    found = {(row["kind"], row["of"], row["to"]): row for row in rows(done.stdout)}
    ratios = [growth_with(sbml, 0.5) for sbml in members]
    slopes = [(growth_with(sbml, 1.001) - growth_with(sbml, 0.999)) / 0.002 for sbml in members]
    for kind, to, expected in ("flux_ratio", "level_CAT=0.5", ratios), ("flux_control", "CAT", slopes):
        row = found[kind, "GROW_biomass", to]
        quantiles = [float(row[name]) for name in ("q05", "median", "q95")]
        assert quantiles == pytest.approx(np.quantile(expected, [0.05, 0.5, 0.95]), rel=1e-4)
        assert (row["members"], row["kinetics"]) == ("5", "estimated")
    assert float(found["flux_control", "GROW_biomass", "CAT"]["agreement"]) == np.mean(np.array(slopes) > 0)


def test_an_ensemble_refuses_a_wrong_name_and_reports_lost_members(toy, unstable, here):
    with pytest.raises(steadystate.InputError, match="Did you mean level_CAT"):
        steadystate.ensemble(toy, seeds=[0], set={"level_CATT": 2}, jobs=1)
    (here / "members").mkdir()
    (here / "members" / "seed_0.xml").write_text("mine", encoding="utf-8")
    assert "in the way" in invoke("ensemble", toy, "--models", "members").stderr
    done = invoke("ensemble", *unstable, "--seeds", "0:2", "-j", 1, "-o", "q.csv")
    assert done.exit_code == 1 and "0 of 2" in done.stderr and not (here / "q.csv").exists()
