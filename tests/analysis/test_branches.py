"""Bifurcation diagrams against closed forms."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import GROWTH, invoke, rows

import steadystate
from steadystate import SteadyStateError
from steadystate.analysis.states.branch import Node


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


@pytest.mark.parametrize("gap", [0.05, 0.002])
def test_pairs_within_one_step(file, gap):
    window = f"x = 0.1; y = 0; r = 1; g = 0; g := {gap}^2 - (r - 2)^2; x' = g*x - y; y' = x + g*y"
    assert_points(diagram(file(window), "r", 0.3, 9, 2), ("hopf", 2 - gap), ("hopf", 2 + gap))
    wiggle = diagram(file(f"species X = 1; r = 1; a: -> X | r - 2 + 3*{gap}*(X - 2) - (X - 2)^3"), "r", 0.3, 9, 2)
    assert_points(wiggle, ("fold", 2 - 2 * gap**1.5), ("fold", 2 + 2 * gap**1.5))
    assert False in [point.result.stable for point in wiggle.branches[0]]


@pytest.mark.parametrize(("low", "high", "count"), [(0.5, 5, 10), (0, 4, 3), (1, 3, 21)])
def test_a_value_exactly_on_a_pitchfork(file, low, high, count):
    text = "species U = 1; species V = 0.5; r = 1; a: -> U | r/(1 + V^2) - U; b: -> V | r/(1 + U^2) - V"
    assert_points(diagram(file(text), "r", low, high, count), ("branch", 2))


def test_a_hopf_point_beside_a_fold_with_time_scales_far_apart(file):
    """The trace is 1 − x² − e and the determinant e (x² − 1 + c), with c = 1e-4 and e = 1e-8."""
    found = diagram(file("x = 2; y = 0; r = 1; x' = x - x^3/3 - y + r; y' = 1e-8*(1e-4*x - y)"), "r", 0.1, 1)
    expected = [("hopf", -((1 - 1e-8) ** 0.5)), ("fold", -((1 - 1e-4) ** 0.5))]
    assert_points(found, *[(kind, x**3 / 3 - (1 - 1e-4) * x) for kind, x in expected])


def test_a_total_from_zero(file):
    found = diagram(file("species L = 1; species R = 1; species C = 0; b: L + R -> C | 2*L*R - C"), "L", 0, 5, 6)
    (branch,) = found.branches
    bound = np.array([point.state["C"] for point in branch])
    assert [point.value for point in branch] == pytest.approx(bound + bound / (2 - 2 * bound))
    assert (branch[0].value, branch[-1].value, found.warnings) == (0, 5, ())


@pytest.mark.parametrize(("own", "values"), [(7.3, [1, 1000]), (1, [1, 3, 5, 6, 7.3, 9, 20, 50, 99, 500, 1000])])
@pytest.mark.parametrize("factor", ["X", "X*(2 + tanh(X))"])
def test_a_small_closed_branch(file, own, values, factor):
    path = file(f"species X = 2; r = {own}; a: -> X | {factor}*(0.01 - (r - 7.3)^2 - (X - 2)^2)")
    assert_points(steadystate.scan(path, "r", values, branches=True), ("fold", 7.2), ("fold", 7.4))


def test_one_branch(file):
    path = file("species X = 9; r = 1; a: -> X | (r - X)*(X - 5)*(X - 8)")
    assert len(diagram(path, "r", 1, 2).branches) == 3
    (branch,) = steadystate.scan(path, "r", [1, 2], one_branch=True).branches
    assert [point.state["X"] for point in branch] == pytest.approx([8] * len(branch))


def test_poles_and_requirements(file, here):
    path = file("f = 0.5; r = 2; f' = r*(1 - f)/(1.04 - f) - f/(0.04 + f)")
    found = diagram(path, "r", 2, 3)
    points = [point for branch in found.branches for point in branch]
    assert found.beyond_pole and found.beyond_pole == {point.result for point in points if point.state["f"] < -0.04}
    steadystate.write(found, "d.svg")
    assert "beyond a pole" in (here / "d.svg").read_text()
    kept = diagram(path, "r", 2, 3, require=["f >= 0", "r <= 2.5"])
    assert (len(kept.branches), kept.branches[0][-1].value, kept.beyond_pole) == (1, 2.5, set())
    assert kept.excluded == len(points) - len(kept.branches[0])


def test_what_was_found_is_kept_when_time_runs_out(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("steadystate.solving.monitor.time", SimpleNamespace(perf_counter=lambda: now[0]))
    monkeypatch.setattr("steadystate.deadline.time", SimpleNamespace(perf_counter=lambda: now[0]))
    state = Node.__init__

    def slowly(self, *arguments):
        now[0] += 1
        state(self, *arguments)

    monkeypatch.setattr(Node, "__init__", slowly)
    found = steadystate.scan("example:brusselator", "b", [1, 5], branches=True, time_limit=10)
    (branch,) = found.branches
    assert len(branch) > 5 and branch[-1].value < 5 and not found.followed and "time limit" in found.warnings[0]
