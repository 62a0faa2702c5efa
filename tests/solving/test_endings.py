"""Models whose own solution ends, or that never rest, against closed forms."""

import json
import math
import re

import pytest
from helpers import run

import steadystate


@pytest.mark.parametrize(
    ("text", "time", "cause"),
    [
        ("x = 0; x' = 1/(1 - x)", 0.5, "the rate rule for x has a pole"),
        ("x = 3; y = 1; x' = -x; y' = 1/(x - 1) - y", math.log(3), "has a pole"),
        ("species S = 3; r: S -> | 1/S", 4.5, "the law of r has a pole"),
        ("x = 1; y = 0; x' = -1; y' = sqrt(x) - y", 1, "the rate rule for y takes a fractional power"),
        ("x = 2; y = 0; x' = -1; y' = arcsin(x - 1.5) - y", 1.5, "the rate rule for y has no value"),
        ("x = 0; y = 0; x' = 1; y' = 1/factorial(5 - x) - y", 5, "the rate rule for y has no value"),
        ("x = 2; x' = x^2", 0.5, "x grows without bound in finite time"),
        ("species A = 1; species B = 1; a: -> A | A*B; b: -> B | A*B", 1, "grows without bound in finite time"),
    ],
)
def test_the_time_and_the_cause_of_the_end(file, text, time, cause):
    result = steadystate.solve(file(text))
    assert result.status == "undefined" and re.search(cause, result.message), result.message
    assert float(re.search(r"t = (\S+),", result.message)[1]) == pytest.approx(time, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "end"),
    [
        ("x = 2; x' = x^2*(1 - x/1e30)", 1e30),  # It only looks like a blow-up.
        ("x = 0; x' = (2 - x)/((1 - x)^2 + 1e-12)", 2),  # It only looks like a pole.
        ("species S = 1; r: S -> | sqrt(S)", 0),  # Only the integrator's error is negative.
    ],
)
def test_what_only_comes_close_is_not_undefined(file, text, end):
    result = steadystate.solve(file(text))
    assert result.status in ("converged", "stalled"), result.message
    assert not result.converged or [*result.concentrations.values(), *result.values.values()] == pytest.approx([end])


@pytest.mark.parametrize("law", ["x", "x*ln(x)"])
def test_growth_that_takes_for_ever_is_no_blow_up(file, law):
    assert steadystate.solve(file(f"x = 2; x' = {law}")).status in ("unbounded", "stalled")


def test_the_command_exits_with_1(file):
    done = run("solve", file("x = 0; x' = 1/(1 - x)"), "--format", "json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, "undefined")


def test_a_failure_names_the_species_that_turned_negative(file):
    result = steadystate.solve(file("species A = 1; species B = 0; r: A -> | A + 1; s: -> B | 1"))
    assert "B grows without bound" in result.message and "A has turned negative." in result.message


def test_an_end_product_of_a_clock_is_not_said_to_grow_for_ever(file):
    result = steadystate.solve(file("u = 0; q = 0; u' = 1; q' = exp(-u/1e6)"))
    assert "u grows without bound" in result.message and "q grows" not in result.message


def test_an_input_without_a_bound_that_keeps_acting(file):
    result = steadystate.solve(file("x = 1; x' = 1 - x*(1 + time)"))
    assert result.status == "unbounded" and "grows with time" in result.message


def test_a_part_that_cycles_beside_one_that_drifts(file, monkeypatch):
    monkeypatch.setattr("steadystate.simulation.trajectory._MOST_SEGMENTS", 150)
    result = steadystate.solve(file("x = 0; z = 0; x' = sin(time) - x; z' = (1 + x - z)/1e5 + 1e-9*z^2"))
    assert result.status == "oscillating" and "keeps changing with time" in result.message


def test_events_that_time_alone_sets_off(file, monkeypatch):
    monkeypatch.setattr("steadystate.simulation.trajectory._MOST_SEGMENTS", 60)
    result = steadystate.solve(file("x = 0; u = 0; x' = u - x - x^2; event E: sin(time) > 0.5 | u = u + 1"))
    assert result.status == "oscillating" and "the event E keeps firing" in result.message
