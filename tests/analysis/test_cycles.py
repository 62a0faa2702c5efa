"""Limit cycles against normal forms, whose cycles are circles, and against SciPy's integration."""

import json

import numpy as np
import pytest
from helpers import invoke, rows
from scipy.integrate import solve_ivp

import steadystate


def circles(growth, turning="1"):
    """In polar coordinates, r' = r × growth and θ' = turning, with s = r²."""
    motion = f"x' = x*({growth}) - y*({turning}); y' = y*({growth}) + x*({turning})"
    return f"x = 0.1; y = 0; m = 1; s = 0; s := x^2 + y^2; {motion}"


def branches(path, *values):
    found = steadystate.scan(path, "m", values, branches=True, cycles=True)
    assert found.followed, found.warnings
    return found


def test_the_cycle_that_a_model_settles_on(file):
    result = steadystate.solve(file(circles("0.1*(4 - s)", "1 + s")))
    cycle = result.cycle
    assert (cycle.period, result.period) == pytest.approx((2 * np.pi / 5, 2 * np.pi))
    assert (cycle.minimum["x"], cycle.maximum["y"], cycle.minimum["s"]) == pytest.approx((-2, 2, 4), rel=1e-4)
    assert cycle.stable and cycle.multiplier == pytest.approx(np.exp(-0.8 * cycle.period), rel=1e-4)
    assert "period of 1.25664" in result.message


def test_a_stiff_cycle_with_a_total(file):
    text = """x = 2; y = 0; species A = 3; species B = 0; x' = 100*(y + x - x^3/3); y' = -x
              a: A -> B | x^2*A - B"""

    def change(_, z):
        return [100 * (z[1] + z[0] - z[0] ** 3 / 3), -z[0], 3 - z[2] - z[0] ** 2 * z[2]]

    way = solve_ivp(change, (0, 12), [2, 0, 3], "LSODA", events=lambda _, z: z[1], rtol=1e-10, atol=1e-12)
    cycle, late = steadystate.solve(file(text)).cycle, way.y[:, way.t > 8]
    assert cycle.stable and cycle.period == pytest.approx(way.t_events[0][-1] - way.t_events[0][-3], rel=1e-6)
    assert (cycle.maximum["A"], cycle.minimum["B"]) == pytest.approx((late[2].max(), 3 - late[2].max()), rel=1e-3)


@pytest.mark.parametrize("growth", ["0", "-0.01"])
def test_no_cycle_is_claimed_for_a_centre_or_a_focus(file, growth):
    assert steadystate.solve(file(circles(growth))).cycle is None


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (circles("m - s"), "supercritical"),
        (circles("m + s"), "subcritical"),
        (circles("m - s^2"), None),
        # By Guckenheimer and Holmes, the sign is that of f_xxx + f_xy f_xx: 6c + 2 here.
        ("x = 0.1; y = 0; m = 1; x' = m*x - y + x^2 + x*y - 0.3*x^3; y' = x", "subcritical"),
        ("x = 0.1; y = 0; m = 1; x' = m*x - y + x^2 + x*y - 0.4*x^3; y' = x", "supercritical"),
    ],
)
def test_criticality(file, text, expected):
    found = steadystate.scan(file(text), "m", [-0.1, 0.1], one_branch=True)
    assert [(known.kind, known.criticality) for known in found.bifurcations] == [("hopf", expected)]


def test_a_branch_of_cycles_through_a_fold(file):
    (branch,) = branches(file(circles("m + 2*s - s^2")), -2, -0.75, 1).cycles
    for cycle in branch:
        s = cycle.maximum["s"]
        assert cycle.value == pytest.approx(s * s - 2 * s, abs=1e-4)
        assert cycle.stable is (s > 1) or (cycle.stable is None and min(abs(s - 1), s) < 1e-2)
    assert [cycle.maximum["s"] for cycle in branch if cycle.value == -0.75] == pytest.approx([0.5, 1.5], rel=1e-5)
    assert (min(cycle.value for cycle in branch), branch[-1].value) == pytest.approx((-1, 1))


def test_cycles_that_join_two_hopf_points(file):
    first, second = branches(file(circles("(m - 1)*(3 - m) - s")), 0.5, 2, 4).cycles
    assert first == second[::-1] and (first[0].value, first[-1].value) == pytest.approx((1, 3), abs=0.1)
    assert [cycle.maximum["x"] for cycle in first if cycle.value == 2] == pytest.approx([1], rel=1e-4)


def test_a_branch_ends_where_the_period_diverges(file):
    found = branches(file(circles("m - 1 - s", "1 - x")), 0.5, 3)
    (branch,) = found.cycles
    assert [cycle.period for cycle in branch] == pytest.approx([2 * np.pi / (2 - c.value) ** 0.5 for c in branch], 1e-3)
    assert branch[-1].value == pytest.approx(2, abs=1e-3) and "period diverges" in found.warnings[-1]


def test_a_canard_is_not_called_unstable(file):
    """Van der Pol's oscillator has at most one cycle, which is stable."""
    (branch,) = branches(file("x = 1.5; y = 0; m = 1.2; x' = 100*(y + x - x^3/3); y' = m - x"), 0.99, 1.1).cycles
    assert False not in [cycle.stable for cycle in branch] and branch[-1].stable and branch[-1].minimum["x"] < -1.9


def test_formats(here):
    command = "scan", "example:brusselator", "--vary=b=1:3:3", "--branches", "--cycles"
    table = rows(invoke(*command, "--plot=c.svg", "--report=c.html").stdout)
    settled = json.loads(invoke("solve", "example:brusselator", "--format=json").stdout)["cycle"]
    assert [(row["extreme"], float(row["X"])) for row in table[-2:]] == [
        (extreme, pytest.approx(settled[extreme]["X"], rel=1e-4)) for extreme in ("minimum", "maximum")
    ]
    assert "range of a cycle" in (here / "c.svg").read_text() and "Cycles" in (here / "c.html").read_text("utf-8")
    assert "period from" in invoke(*command, "--format=table").stdout
    last = json.loads(invoke(*command, "--format=json").stdout)["cycles"][0][-1]
    assert (last["value"], last["period"]) == pytest.approx((3, settled["period"]))
    assert "add --branches" in invoke(*command[:3], "--cycles").stderr
