import json

import numpy as np
import pytest
from helpers import PAIR, rows, run

import steadystate


def curve(scan, name, direction="forward"):
    return [point.result.concentrations[name] for point in scan.points if point.direction == direction]


def goldbeter_koshland(u, v, J, K):
    B = v - u + v * J + u * K
    return 2 * u * K / (B + np.sqrt(B * B - 4 * (v - u) * u * K))


@pytest.mark.parametrize("K", [0.001, 0.05, 3])
def test_the_goldbeter_koshland_function(K):
    v1 = np.linspace(0, 2, 81)
    scan = steadystate.scan("example:goldbeter_koshland", "v1", v1, set={"K1": K, "K2": K})
    assert scan.converged
    assert curve(scan, "Wp") == pytest.approx(goldbeter_koshland(v1, 1, K, K), rel=1e-8)
    assert sum(point.result.reached_by == "continuation" for point in scan.points) > 60


def test_hysteresis():
    k3 = np.linspace(5, 7, 41)
    scan = steadystate.scan("example:schloegl", "k3", k3, both_ways=True)
    roots = [sorted(root.real for root in np.roots([-1, 6, -11, value]) if abs(root.imag) < 1e-9) for value in k3]
    assert curve(scan, "X") == pytest.approx([found[0] for found in roots])
    assert curve(scan, "X", "back")[::-1] == pytest.approx([found[-1] for found in roots])
    assert sum(len(found) == 3 for found in roots) > 10
    assert all(point.result.stable for point in scan.points)


def test_stability_is_lost_at_the_hopf_point():
    scan = steadystate.scan("example:brusselator", "b", [1.0, 1.5, 1.9, 2.1, 2.5, 3.0])
    assert [point.result.stable for point in scan.points] == [True] * 3 + [False] * 3


def test_a_species_that_died_out_comes_back(file):
    path = file("species S = 1; species I = 0.1; b = 1; a: -> S | 1 - S; c: S + I -> 2 I | b*S*I; d: I -> | I")
    assert curve(steadystate.scan(path, "b", [0.5, 0.8, 1.25, 2]), "I") == pytest.approx([0, 0, 0.2, 0.5])


@pytest.mark.parametrize("strategy", ["integration", "continuation"])
def test_initial_values_and_sizes_move_the_totals(file, strategy):
    doses = [8, 4, 3.9, 0.01, 1]
    path = file(f"{PAIR}; dose = 1; A(0) = dose")
    for name in "A", "dose":
        assert curve(steadystate.scan(path, name, doses, strategy=strategy), "B") == pytest.approx(
            0.75 * np.array(doses)
        )
    assert curve(
        steadystate.scan("example:transport", "medium", [1, 6], strategy=strategy), "outside"
    ) == pytest.approx([1 / 7, 0.5])


def test_where_the_start_decides_each_point_is_solved_from_it(file):
    assert curve(steadystate.scan("example:schloegl", "X", [1.5, 1.9, 2.1]), "X") == pytest.approx([1, 1, 3])
    path = file("species A = 1; species B = 0; species C = 0; k = 1; b: A -> B | k*A; c: A -> C | A")
    assert curve(steadystate.scan(path, "k", [1, 3]), "B") == pytest.approx([0.5, 0.75])


def test_a_rate_constant_of_a_network_without_kinetics():
    scan = steadystate.scan("example:textbook", "PGI.kf", [0.5, 0.6, 0.7, 20])
    for point in scan.points:
        alone = steadystate.solve("example:textbook", set={"R_PGI.kf": point.value})
        assert point.result.concentrations == pytest.approx(dict(alone.concentrations))


def test_a_failed_point_is_a_marked_gap(file, tmp_path):
    path = file("species A = 1; k = 0; make: -> A | 2 - k^2; use: A -> | 1.5*A/(1 + A)")
    done = run("scan", path, "--vary", "k=-1:1:3", "--plot", tmp_path / "p.svg", "-o", tmp_path / "s.csv")
    assert done.returncode == 1
    assert [(row["k"], row["status"], row["A"] and round(float(row["A"]), 6)) for row in rows(tmp_path / "s.csv")] == [
        ("-1.0", "converged", 2), ("0.0", "unbounded", ""), ("1.0", "converged", 2)
    ]  # fmt: skip
    assert "no steady state" in (tmp_path / "p.svg").read_text()
    record = json.loads(run("scan", path, "--vary", "k=0.1:1:2", "--log", "--format", "json").stdout)
    assert [point["concentrations"] for point in record["points"]] == [None, {"A": pytest.approx(2)}]
