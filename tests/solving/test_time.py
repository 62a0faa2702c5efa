"""Explicit time, delays, and what piles up."""

import math

import pytest
from helpers import ROOT, rows, run

import steadystate

CASES = ROOT / "tests" / "cases"


@pytest.mark.parametrize(
    ("law", "limit"),
    [
        ("2 + 5*exp(-time/30)", 2),
        ("3*time/(1e9 + time)", 3),
        ("1 - time^10/(34^10 + time^10)", 0),
        ("exp(time)/(1 + exp(time))", 1),
        ("1/(1 + time)", 0),
        ("2 + exp(-time/5)*sin(3*time)", 2),
        ("piecewise(2 + sin(time), time < 50, 4)", 4),
        ("piecewise(0, time < 1e12, 7)", 7),
        ("1 + exp(-S*time)", 1),
    ],
)
def test_an_input_is_followed_to_its_limit(solved, law, limit):
    result = solved(f"species S = 1; a: -> S | {law}; b: S -> | S")
    assert result.concentrations["S"] == pytest.approx(limit, rel=1e-12, abs=0)
    assert (result.stable, result.reached_by) == (True, "integration")


@pytest.mark.parametrize(
    ("law", "area"),
    [
        ("piecewise(3, time > 5000 && time < 5002, 0)", 6),
        ("exp(-(time - 5000)^2)", math.pi**0.5),
        ("1/(1 + exp(-20*(time - 900))) - 1/(1 + exp(-20*(time - 901)))", 1),
        ("max(0, 1 - abs(time - 1e5))", 1),
        ("1e-18*time*exp(-1e-9*time)", 1),
        ("piecewise(1, time - 10*floor(time/10) < 0.01 && time < 95, 0)", 0.1),
        ("piecewise(2, clock > 0.9 && clock < 0.901, 0)", 2 * math.log(0.1 / 0.099)),
    ],
)
def test_no_pulse_is_stepped_across(solved, law, area):
    result = solved(f"species X = 0; clock = 0; clock' = 1 - clock; a: -> X | {law}")
    assert result.concentrations["X"] == pytest.approx(area, rel=1e-4)


def test_an_input_in_a_rate_rule(solved):
    assert solved("x = 0; k = 0; k := 3 - exp(-time); x' = 6 - k*x").values == pytest.approx({"x": 2, "k": 3})


def test_a_passing_stimulus_throws_a_switch(solved):
    text = "species X = 0; a: -> X | 2.5*X^2/(1 + X^2) + height*exp(-(time - 300)^2); b: X -> | X; height = 2"
    assert [solved(text, set={"height": h}).concentrations["X"] for h in (2, 0.1)] == pytest.approx([2, 0])


def test_time_in_an_observable_changes_nothing(solved):
    result = solved("species S = 1; hours = 0; hours := time/60; a: -> S | 2 - S")
    assert (result.concentrations["S"], result.stable) == (pytest.approx(2), True)
    assert math.isnan(result.values["hours"])
    assert "hours" in result.warnings[0]


@pytest.mark.parametrize(
    "law", ["1 + 0.5*sin(time)", "piecewise(1, rem(time, 24) < 0.1, 0)", "3 + sin(time) + sin(pi*time)"]
)
def test_an_input_that_never_rests(file, law):
    path = file(f"species S = 1; feed: -> S | {law}; b: S -> | S")
    result = steadystate.solve(path)
    assert result.status == "oscillating"
    assert "input in feed" in result.message
    assert "--at-time" in result.message
    assert steadystate.solve(path, at_time=0).converged
    assert not steadystate.solve(path, strategy="direct").converged


def test_a_periodic_input_on_what_has_died_out(solved):
    result = solved("species S = 1; species P = 0; a: S -> P | (2 + sin(time))*S")
    assert result.concentrations == pytest.approx({"S": 0, "P": 1})
    assert result.stable is not False


def test_stability_under_a_periodic_input_is_not_read_from_one_phase(solved):
    """At its lowest the growth rate is negative, but its mean is positive."""
    assert solved("species S = 0; a: -> S | (1 + 2*sin(time))*S").stable is None


@pytest.mark.parametrize("law", ["time - S", "1 + sin(time)", "1/(1 + time)"])
def test_inputs_that_drive_growth(file, law):
    assert steadystate.solve(file(f"species S = 1; a: -> S | {law}")).status == "unbounded"


def test_delays_claim_neither_stability_nor_the_way(solved):
    text = "species S = 3; a: -> S | 2 - delay(S, 10)"
    for result in solved(text), solved(text, ignore_delays=True):
        assert (result.concentrations["S"], result.stable, result.reached_by) == (pytest.approx(2), None, "direct")
        assert "Delays were ignored" in result.warnings[0]


def test_a_cycle_is_recognised_from_a_few_periods():
    result = steadystate.solve("example:brusselator")
    assert "oscillates" in result.message
    assert max(step.position for step in result.history if step.phase == "integration") < 300  # The period is 7.2.


def test_a_cycle_without_a_steady_state_oscillates(file):
    result = steadystate.solve(file("x = 1; y = 0; x' = piecewise(-1, y > 0, 1); y' = piecewise(1, x > 0, -1)"))
    assert result.status == "oscillating"


def test_an_end_product():
    failed = steadystate.solve(CASES / "sink.xml")
    assert (failed.status, "The rest is steady, and --accumulate" in failed.message) == ("unbounded", True)
    table = {row["id"]: row for row in rows(run("solve", CASES / "sink.xml", "--accumulate").stdout)}
    assert (float(table["S"]["concentration"]), table["S"]["rate"]) == (pytest.approx(0.5), "")
    assert (table["W"]["concentration"], table["W"]["amount"], float(table["W"]["rate"])) == ("", "", pytest.approx(2))


def test_clocks_areas_and_what_is_computed_from_them(solved):
    result = solved(
        """compartment c = 4; species S = 0; species W = 0 in c; species once = 0; species D = 1
        clock = 0; area = 0; total = 0; clock' = 1; area' = W; total := S + 3*W
        a: -> S | 2; b: S -> W | 4*S; d: D -> once | D""",
        accumulate=True,
    )
    assert dict(result.rates) == pytest.approx({"W": 0.5, "clock": 1, "total": 1.5})
    assert [name for name, value in {**result.concentrations, **result.values}.items() if math.isnan(value)] == [
        "W", "clock", "area", "total"
    ]  # fmt: skip
    assert (result.concentrations["once"], result.fluxes["b"]) == pytest.approx((1, 2))


def test_what_acts_on_the_rest_may_not_accumulate(file):
    path = file("species S = 0; species P = 0; a: -> S | 2; b: S -> P | S/(1 + S); c: P -> | P")
    result = steadystate.solve(path, accumulate=True)
    assert (result.status, "--accumulate" in result.message) == ("unbounded", False)


def test_a_growing_volume():
    result = steadystate.solve(CASES / "growing_volume.xml")
    assert (result.status, result.species[0].concentration) == ("unbounded", pytest.approx(1 / 1.1, rel=1e-5))
    assert "volume of c grows without bound, but not the concentration of A" in result.message
