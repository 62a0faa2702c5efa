"""Events, against closed forms and libRoadRunner."""

import json
import math

import numpy as np
import pytest
from helpers import ROOT, run
from sbml_text import sbml

import steadystate

CASES = ROOT / "tests" / "cases"
FOLLOWS = "species S = 0; u = 0; a: -> S | u; b: S -> | S"  # S ends at u.


@pytest.mark.parametrize(
    ("name", "expected", "time"),
    [
        ("dose_event", {"S": 3, "P": 1.5}, 1e4),
        ("state_event", {"S": 1}, math.log(5 / 3)),
        ("bolus_event", {"A": 2, "B": 2}, 10),
    ],
)
def test_the_state_after_the_last_event(name, expected, time):
    record = json.loads(run("solve", CASES / f"{name}.xml", "--format", "json").stdout)
    assert {item["id"]: item["concentration"] for item in record["species"]} == pytest.approx(expected)
    assert record["events"] == [{"id": "_E0", "time": pytest.approx(time, rel=1e-6)}]
    assert [law["total"] for law in record["conservation_laws"]] == pytest.approx([4] * (name == "bolus_event"))


@pytest.mark.parametrize(
    ("events", "u"),
    [
        ("event E: true | u = 2", 0),
        ("event E: true | u = 2 | at_start", 2),
        ("event E: time > 1 | u = time | delay 1e6", 1),
        ("event E: time > 1 | u = time | delay 4 & late", 5),
        ("event E: time > 1 && time < 2 | u = 3 | delay 4", 3),
        ("event E: time > 1 && time < 2 | u = 3 | delay 4 & fleeting", 0),
        ("event E: time > 1 | u = u + 1 | priority 1 & late; event F: time > 1 | u = 3*u | priority 2 & late", 1),
        ("event E: time > 1 | u = u + 1 | priority 2 & late; event F: time > 1 | u = 3*u | priority 1 & late", 3),
        ("event E: time > 1 | u = 5 | priority 2; event F: time > 1 && u < 1 | u = 7 | priority 1 & fleeting", 5),
        ("event E: time > 1 | u = 5; event F: u > 4 | u = 2", 2),
        ("event E: time == 7.25 | u = 4", 4),
        ("w = 0; w' = 1 - w; event E: w > 0.5 && w < 0.500001 | u = 6", 6),
        ("event E: sin(time) > 0.5 && time < 100 | u = u + 1", 16),
        ("next = 1; event E: time > next && u < 200 | u = u + 1 & next = next + 1", 200),
        ("event E: time > 1 | u = 5; event F: S > 5 | u = 0", 5),  # S tends to the threshold, and never passes it.
        ("species Z = 1; z: Z -> | Z; event E: Z < 0 | u = 1", 0),
        ("species Z = 1; z: Z -> | Z; event E: Z < 1e-30 | u = time", 30 * math.log(10)),
    ],
)
def test_the_semantics(solved, events, u):
    result = solved(f"{FOLLOWS}; {events}")
    assert (result.concentrations["S"], result.values["u"]) == pytest.approx((u, u), rel=1e-5)
    assert result.reached_by == "integration"


def test_a_counter_that_stops_a_cycle(solved):
    result = solved("species S = 0; n = 0; a: -> S | 5 - S; event E: S > 2 && n < 30 | S = 0 & n = n + 1")
    assert (result.concentrations["S"], len(result.events)) == (pytest.approx(5), 30)
    assert result.events[-1].time == pytest.approx(30 * math.log(5 / 3), rel=1e-5)


@pytest.mark.parametrize(("assigned", "expected"), [("c = 8", 0.25), ("c = 8 & A = 3", 0.75), ("A = 3", 3)])
@pytest.mark.parametrize("kind", ["", " boundary", "; A' = 0"])
def test_amounts_stay_when_a_volume_jumps(solved, kind, assigned, expected):
    """As in case 01779 of the SBML Test Suite, an assigned concentration is one in the volume before the event."""
    result = solved(f"compartment c = 2; species A = 1 in c{kind}; event E: time > 1 | {assigned}")
    assert result.concentrations["A"] == pytest.approx(expected)


def test_an_open_order_that_matters_is_named(solved):
    assert "fired at once" in solved(f"{FOLLOWS}; event E: time > 1 | u = 1; event F: time > 1 | u = 2").message


@pytest.mark.parametrize(
    "events",
    [
        "event E: S > 2 | S = 0",
        "n = 0; event E: S > 2 | S = 0 & n = n + 1",
        "next = 1; event E: time > next | S = S + 1 & next = next + 3",
        "event E: sin(time) > 0 | S = 0 | delay 0.5",
    ],
)
def test_an_event_that_keeps_firing(file, events):
    path = file(f"species S = 0; a: -> S | 5 - S; {events}")
    result = steadystate.solve(path)
    assert (result.status, "event E keeps firing. --ignore-events" in result.message) == ("oscillating", True)
    assert steadystate.solve(path, ignore_events=True).concentrations["S"] == pytest.approx(5)


def test_events_without_end_at_one_moment(file):
    result = steadystate.solve(file(f"{FOLLOWS}; event E: u < 1 | u = 2 | at_start; event F: u > 1 | u = 0"))
    assert (result.status, "without end" in result.message) == ("stalled", True)


def test_options_act_on_events(solved, file):
    text = f"{FOLLOWS}; dose = 2; event E: time > 5 | u = u + dose"
    assert solved(text, set={"dose": 3, "u": 1}).concentrations["S"] == pytest.approx(4)
    assert solved(text, fix={"u": 7}).concentrations["S"] == pytest.approx(7)
    assert solved(text, at_time=1).concentrations["S"] == 0
    assert [point.state["S"] for point in steadystate.scan(file(text), "dose", [1, 2]).points] == pytest.approx([1, 2])
    with pytest.raises(steadystate.UnsupportedError, match="--ignore-events"):
        solved(text, strategy="direct")


def test_the_exported_model_starts_at_the_state(solved, tmp_path):
    result = solved("species S = 0; u = 0; a: -> S | u + exp(-time); b: S -> | S; event E: time > 5 | u = 2")
    steadystate.write(result, tmp_path / "after.xml")
    again = steadystate.solve(tmp_path / "after.xml")
    assert (again.species[0].initial_concentration, again.concentrations["S"]) == pytest.approx((2, 2))


@pytest.mark.parametrize("seed", range(12))
def test_drawn_events_against_roadrunner(solved, seed):
    roadrunner = pytest.importorskip("roadrunner")
    k, level, when, delay, dose = np.random.default_rng(seed).uniform([0.2, 0.1, 0.5, 0, 1], [3, 0.9, 4, 3, 2])
    text = f"""species A = 1; species B = 0; species C = 0; k = {k}; a: A -> B | k*A; c: A -> C | A
        event up: B > {level * k / (1 + k)} | k = k/2 & A = A + C | delay {delay}{" & late" * (seed % 2)}
        event dose: time > {when} | A = A + {dose}*B"""
    peer = roadrunner.RoadRunner(sbml(text))
    peer.integrator.relative_tolerance, peer.integrator.absolute_tolerance = 1e-11, 1e-14
    peer.simulate(0, 200, 2001)
    assert solved(text).concentrations == pytest.approx({name: peer[name] for name in "ABC"}, rel=1e-5, abs=1e-9)
