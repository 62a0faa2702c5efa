"""Phase diagrams against closed forms."""

import json

import numpy as np
import pytest
from helpers import invoke, rows

import steadystate
from steadystate.analysis.states import phase

CUSP = "x = 1; p = 0; q = 1; x' = p + q*x - x^3"


def plane(model, **ranges):
    found = steadystate.scan(model, ranges, branches=True)
    assert found.followed, found.warnings
    return found


def coordinates(curve):
    return np.array([list(point.coordinates.values()) for point in curve.points]).T


def test_a_cusp_and_its_regions(file):
    found = plane(file(CUSP.replace("p +", "p - 2 +").replace("q*x", "(q - 2)*x")), p=[1, 3], q=[1, 3])
    (curve,), (cusp,) = found.curves, found.bifurcations
    p, q = coordinates(curve) - 2
    assert 27 * p**2 == pytest.approx(4 * q**3, abs=1e-7) and (q[0], q[-1]) == pytest.approx((1, 1))
    assert (curve.kind, cusp.kind, cusp.coordinates) == ("fold", "cusp", pytest.approx({"p": 2, "q": 2}))
    assert [(region.states, region.stable) for region in found.regions] == [(1, 1), (3, 2)]
    (ps, qs), cells = found.raster
    assert cells[np.searchsorted(ps, [2, 2.5]), np.searchsorted(qs, [2.8, 2.8])].tolist() == [1, 0]


def test_a_hopf_curve_ends_on_a_fold_curve(file):
    text = """species U = 0.5; species V = 0.25; F = 0.04; k = 0.05
              a: -> U | F*(1 - U); b: U + 2 V -> 3 V | U*V^2; c: V -> | (F + k)*V"""
    found = plane(file(text), F=[0.02, 0.1], k=[0.05, 0.07])
    curves = {curve.kind: coordinates(curve) for curve in found.curves}
    F, k = curves["fold"]
    assert pytest.approx(4 * (F + k) ** 2) == F
    F, k = curves["hopf"]
    assert (F + k) ** 2 == pytest.approx(F * np.sqrt(k))
    (point,) = found.bifurcations
    assert (point.kind, point.coordinates) == ("bogdanov-takens", pytest.approx({"F": 1 / 16, "k": 1 / 16}))


def test_a_curve_of_crossings(file):
    found = plane(file("x = 1; a = 1; b = 0.5; x' = (x - 1 - b)*(a - x)"), a=[0.5, 3], b=[0.2, 1])
    (curve,) = found.curves
    a, b = coordinates(curve)
    assert curve.kind == "branch" and a == pytest.approx(1 + b) and sorted([b[0], b[-1]]) == pytest.approx([0.2, 1])


def test_a_region_with_a_missing_curve_is_not_shaded(file, monkeypatch):
    monkeypatch.setattr(phase._Plane, "_cut", lambda *_: None)
    found = steadystate.scan(file(CUSP), {"p": [0.1, 3], "q": [1, 3]}, branches=True)
    assert [region.stable for region in found.regions] == [None] and not found.followed


def test_formats(here):
    command = "scan", "example:brusselator", "--vary=a=0.5:2:2", "--vary=b=1:4:2", "--branches"
    points = rows(invoke(*command, "--plot=p.svg", "--report=p.html").stdout)
    a, b, period = np.array([[float(row[name]) for name in ("a", "b", "period")] for row in points]).T
    assert b == pytest.approx(1 + a**2) and period == pytest.approx(2 * np.pi / a)
    assert {row["criticality"] for row in points} == {"supercritical"}
    assert "no stable state" in (here / "p.svg").read_text() and "Regions" in (here / "p.html").read_text("utf-8")
    assert "region about a" in invoke(*command[:3], "--vary=b=0.5:1:2", "--branches", "--format=table").stdout
    found = plane("example:brusselator", a=[0.5, 2], b=[0.5, 1])
    steadystate.write(found, "p.json")
    record = json.loads((here / "p.json").read_text())
    assert (record["curves"], record["regions"][0]["stable"], len(found.to_frame())) == ([], 1, 0)
