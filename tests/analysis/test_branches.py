"""Bifurcation diagrams against closed forms."""

import json

import numpy as np
import pytest
from helpers import GROWTH, invoke, rows

import steadystate
from steadystate import SteadyStateError


def diagram(model, name, low, high, count=9, **options):
    found = steadystate.scan(model, name, np.linspace(low, high, count), branches=True, **options)
    assert found.followed, found.warnings
    return found


def assert_points(found, *expected):
    assert [known.kind for known in found.bifurcations] == [kind for kind, _ in expected]
    values = [value for _, value in expected]
    assert [known.value for known in found.bifurcations] == pytest.approx(values, rel=1e-7, abs=1e-8)


def test_the_folds_of_schloegl():
    found = diagram("example:schloegl", "k3", 5, 7)
    assert_points(found, ("fold", 6 - 2 / 27**0.5), ("fold", 6 + 2 / 27**0.5))
    assert [known.concentrations["X"] for known in found.bifurcations] == pytest.approx([2 + 3**-0.5, 2 - 3**-0.5])
    (branch,) = found.branches
    for point in branch:
        x = point.state["X"]
        assert point.value == pytest.approx(x**3 - 6 * x**2 + 11 * x, rel=1e-10)
        assert point.result.stable is (None if abs(abs(x - 2) - 3**-0.5) < 1e-7 else abs(x - 2) > 3**-0.5)
    assert [point.state["X"] for point in branch if point.value == 6] == pytest.approx([1, 2, 3])


@pytest.mark.parametrize("a", [1, 1.7])
def test_the_hopf_point_of_the_brusselator(a):
    found = diagram("example:brusselator", "b", 1, 5, set={"a": a})
    assert_points(found, ("hopf", 1 + a * a))
    assert found.bifurcations[0].period == pytest.approx(2 * np.pi / a)


@pytest.mark.parametrize("high", [2.2, 2])
def test_a_transcritical_point_on_the_boundary(file, high):
    text = "species S = 1; species I = 0.1; b = 1; a: -> S | 1 - S; c: S + I -> 2 I | b*S*I; d: I -> | I"
    found = diagram(file(text), "b", 0, high)
    assert_points(found, ("branch", 1))
    healthy, infected = sorted(found.branches, key=lambda branch: branch[-1].state["I"])
    assert (healthy[0].value, healthy[-1].value, healthy[0].result.stable, healthy[-1].result.stable) == (
        0,
        high,
        True,
        False,
    )
    assert [point.state["I"] for point in infected] == pytest.approx(
        [1 - 1 / point.value for point in infected], abs=1e-8
    )
    assert infected[0].value == pytest.approx(1) and not found.warnings


@pytest.mark.parametrize(
    ("text", "points", "branches"),
    [
        ("x = 0.1; r = 1; x' = x*(r - x)", [("branch", 0)], 2),
        ("x = 0.1; r = 1; x' = r*x - x^3", [("branch", 0)], 2),
        ("species X = 1; r = 1; a: -> X | (X - 3)*(3 + r - X)", [("branch", 0)], 2),
        ("species X = 1; r = 1; a: -> X | 0.49 - r^2 - (X - 2)^2", [("fold", -0.7), ("fold", 0.7)], 1),
        # A symmetric switch, which splits where U = V = 1.
        ("species U = 3; species V = 0; r = 1; a: -> U | (2 + r)/(1 + V^2) - U; b: -> V | (2 + r)/(1 + U^2) - V",
         [("branch", 0)], 2),
        # The conservation law changes with r.
        ("x = 1; y = 3; r = 1; x' = y - x; y' = (2 + r)*(x - y)", [], 1),
    ],
)  # fmt: skip
def test_crossings_and_loops(file, text, points, branches):
    found = diagram(file(text), "r", -1, 1.1)
    assert_points(found, *points)
    assert len(found.branches) == branches and not found.warnings


def test_a_rate_constant_from_zero_and_a_pole(file):
    found = diagram(file("species A = 1; k = 1; a: -> A | k; b: A -> | 2*A/(1 + A)"), "k", 0, 3)
    (branch,) = found.branches
    assert branch[0].value == 0 and "grows without bound" in found.warnings[0] and "k = 2." in found.warnings[0]
    assert [point.state["A"] for point in branch] == pytest.approx([p.value / (2 - p.value) for p in branch])


def test_a_kink_is_passed(file):
    (branch,) = diagram(file("species A = 1; k = 1; a: -> A | k; b: A -> | max(A, 3*A - 2)"), "k", 0.5, 3).branches
    assert [point.state["A"] for point in branch] == pytest.approx([min(p.value, (p.value + 2) / 3) for p in branch])


def test_what_cannot_be_followed(file):
    for text, axes, more, complaint in (
        ("species A = 0; k = 1; a: -> A | k*exp(-time) - A", {"k": [1, 2]}, {}, "--at-time"),
        (GROWTH + "; k = 1", {"k": [1, 2], "cell": [1, 2]}, {"cycles": True}, "one --vary"),
        (GROWTH + "; k = 1", {"k": [1, 2], "cell": [1, 2], "lactate": [1, 2]}, {}, "at most two"),
        (GROWTH + "; k = 1", {"k": [1, 2]}, {"both_ways": True}, "--both-ways"),
        (GROWTH + "; k = 1", {"k": [1]}, {}, "different ends"),
    ):
        with pytest.raises(SteadyStateError, match=complaint):
            steadystate.scan(file(text), axes, branches=True, **more)
    done = invoke("scan", file(GROWTH), "--vary=cell=1:2:3", "--branches")
    assert (done.exit_code, done.stdout) == (1, "") and "No branch" in done.stderr


def test_formats(here):
    command = "scan", "example:brusselator", "--vary=b=1:3:4", "--branches"
    done = invoke(
        *command,
        "--plot=b.svg",
        "--report=b.html",
        "--show=Y",
        "--show=flux:" + next(iter(steadystate.load("example:brusselator").reactions)),
    )
    assert [float(row["b"]) for row in rows(done.stdout) if row["bifurcation"] == "hopf"] == pytest.approx([2])
    assert all(text in (here / "b.svg").read_text() for text in ("stroke-dasharray", "Hopf point", "flux:"))
    assert "Bifurcations" in (here / "b.html").read_text("utf-8")
    assert "hopf" in invoke(*command, "--format=table").stdout
    steadystate.write(diagram("example:brusselator", "b", 1, 3), "b.json")
    record = json.loads((here / "b.json").read_text())
    assert record["bifurcations"][0]["concentrations"] == pytest.approx({"X": 1, "Y": 2})
    assert (record["branches"][0][0]["stable"], record["branches"][0][-1]["stable"]) == (True, False)
