"""Screens, samples and dose–response curves, against closed forms."""

import json
import math

import numpy as np
import pytest
from helpers import invoke, rows

import steadystate

FORK = "species X = 0; k = 6; In: -> X | k - X; Fast: X -> | 2*X; Slow: X -> | X"  # X = k a / (a + 2 b + c)
PRODUCT = "species X = 0; a = 1; b = 1; c = 1; spare = 1; In: -> X | a*b; Out: X -> | c*X"
SATURABLE = "species X = 0; v = 0.5; In: -> X | v; Out: X -> | X/(1 + X)"  # It has a steady state for v < 1.


def test_a_screen_of_pairs(file, compilations):
    found = steadystate.screen(file(FORK), ["X", "Slow"], by=0.5, pairs=True, scale={"Slow": 2})

    def ratio(*halved):
        a, b, c = (0.5 if name in halved else 1 for name in ("In", "Fast", "Slow"))
        return 5 * a / (a + 2 * b + 2 * c)

    assert len(found.effects) == 12 and len(compilations) == 1 and found.unchanged["X"] == pytest.approx(1.2)
    for effect in found.of("X"):
        assert (effect.value, effect.ratio) == pytest.approx((1.2 * ratio(*effect[:2]), ratio(*effect[:2])))
        synergy = ratio(*effect[:2]) / ratio(effect.first) / ratio(effect.second) if effect.second else math.nan
        assert effect.synergy == pytest.approx(synergy, nan_ok=True)
    assert [effect.change for effect in found.of("X")[:2]] == ["In", "Fast + Slow"]


def test_a_knock_out_without_a_steady_state_keeps_its_row(file, here):
    done = invoke("screen", file(SATURABLE), "--of=X", "--pairs", "--plot=s.png", "--report=s.html")
    assert done.exit_code == 0 and "1 unbounded" in done.stderr
    table = [[row[key] for key in ("first", "second", "ratio", "status")] for row in rows(done.stdout)]
    assert table == [["In", "", "0.0", "converged"], ["In", "Out", "0.0", "converged"], ["Out", "", "", "unbounded"]]
    assert (here / "s.png").read_bytes().startswith(b"\x89PNG") and "grows without" in (here / "s.html").read_text(
        "utf-8"
    )
    assert "unbounded" in invoke("screen", file(SATURABLE), "--of=X", "--format=table").stdout


def test_a_screen_without_a_reference(file):
    done = invoke("screen", file(SATURABLE), "--of=X", "--set=v=1.5", "--by=0.5", "--target=v", "--format=json")
    (effect,) = json.loads(done.stdout)["effects"]
    assert done.exit_code == 1 and (effect["value"], effect["ratio"]) == (pytest.approx(3), None)
    at_rest = steadystate.screen(file("species A = 1; species B = 0; R: A -> B | 0.3*A - 0.7*B"), "R", by=0.3)
    assert math.isnan(at_rest.effects[0].ratio) and "it is zero" in at_rest.warnings[-1]


def test_a_failing_integration_is_given_up_unless_thorough(file):
    model = steadystate.load(file("species X = 1; Up: -> X | X^2; Down: X -> | 2*X^2"))
    brief, thorough = (steadystate.screen(model, "X", targets="Down", thorough=choice) for choice in (False, True))
    assert brief.effects[0].status == "stalled" and "not known" in brief.warnings[-1]
    assert thorough.effects[0].status == "undefined"


def test_sobol_indices_of_a_product(file):
    ranges = {"a": (0.2, 5), "b": (0.5, 2), "spare": (-1, 1)}
    found = steadystate.sample(file(PRODUCT), ["X"], ranges, n=512, sobol=True)

    def moment(low, high, power):
        return (high**power - low**power) / power / math.log(high / low)

    a, b = (moment(*ranges[name], 2) / moment(*ranges[name], 1) ** 2 - 1 for name in "ab")
    whole = a + b + a * b
    for index, first, total in zip(found.indices, (a, b, 0), (a + a * b, b + a * b, 0), strict=True):
        assert (index.first, index.total) == pytest.approx((first / whole, total / whole), abs=0.02)
        assert index.first_lower <= first / whole <= index.first_upper < index.first_lower + 0.4
    assert found.values[:, 0] == pytest.approx(found.inputs[:, 0] * found.inputs[:, 1])
    assert np.quantile(found.inputs[:, 2], [0.25, 0.75]) == pytest.approx([-0.5, 0.5], abs=0.01)


def test_draws_without_a_state_are_counted_and_named(file, here):
    arguments = "sample", file(SATURABLE), "--of=X", "--range=v=0.125:2", "--draws=32"
    done = invoke(*arguments, "--format=json", "--plot=s.svg", "--report=s.html")
    found, draws = json.loads(done.stdout), rows(invoke(*arguments).stdout)
    lost = [int(row["draw"]) for row in draws if float(row["v"]) > 1]
    assert done.exit_code == 1 and "leave out 8 draws (25.0%) as unbounded" in done.stderr
    assert [(item["share"], item["left_out"]) for item in found["statuses"]] == [(0.75, []), (0.25, lost)]
    settled = [v / (1 - v) for row in draws if (v := float(row["v"])) < 1]
    assert found["outputs"][0]["median"] == pytest.approx(np.median(settled))
    assert (here / "s.svg").exists() and "unbounded" in (here / "s.html").read_text("utf-8")


def test_no_sobol_indices_from_gaps_or_rounding(file):
    gaps = steadystate.sample(file(SATURABLE), "X", {"v": (0.1, 2)}, n=4, sobol=True)
    flat = steadystate.sample(file(PRODUCT), "Out", {"c": (0.1, 7)}, n=16, sobol=True)
    for found, cause in (gaps, "every draw"), (flat, "does not vary"):
        assert math.isnan(found.indices[0].total) and cause in found.warnings[-1]


def test_unstable_draws_are_left_out():
    found = steadystate.sample("example:brusselator", "X", {"b": (1, 4)}, n=4, set={"a": 1})
    assert found.outputs[0].draws == (found.inputs < 2).sum() == 2 and "as unstable" in found.warnings[-1]


def test_spread_takes_the_constants_that_are_read(file, tmp_path):
    model = steadystate.load(file(PRODUCT + "; e = -2; b(0) = e*e"))
    found = steadystate.sample(model, "X", {"c": (1, 2)}, spread=3, n=8, set={"a": 6}, scale={"a": 10})
    assert [item[:3] for item in found.ranges] == [("c", 1, 2), ("a", 2, 18), ("e", -6, -2 / 3)]
    c, a, e = found.inputs.T
    assert found.values[:, 0] == pytest.approx(10 * a * e * e / c)
    steadystate.write(found, tmp_path / "draws.csv")
    assert [float(row["X"]) for row in rows(tmp_path / "draws.csv")] == found.to_frame()["X"].tolist()
    same, other = (steadystate.sample(model, "X", spread=3, n=8, seed=seed).inputs for seed in (0, 1))
    assert (same == steadystate.sample(model, "X", spread=3, n=8).inputs).all() and (same != other).all()


def test_workers_give_the_same(file):
    model, options = steadystate.load(file(FORK)), {"observe": {"y": "2*X"}}
    here, there = (steadystate.screen(model, "y", by=0.5, jobs=jobs, **options) for jobs in (1, 2))
    assert [effect[:5] for effect in there.effects] == [effect[:5] for effect in here.effects]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("screen --of=X --by=-1", "0 or more"),
        ("screen --of=k", "no species, variable or reaction 'k'"),
        ("screen --of=X --target=none", "--target"),
        ("sample --of=X", "Nothing is uncertain"),
        ("sample --of=X --range=k=2:1", "lower one first"),
        ("sample --of=X --range=k=2", "ID=LOW:HIGH"),
        ("sample --of=X --range=scale:In=-1:1", "cannot be -1"),
        ("sample --of=X --range=X=1:2 --fix=X=3", "cannot be drawn"),
        ("sample --of=X --spread=1", "above 1"),
        ("sample --of=X --spread=2 --sobol --draws=1000", "power of two"),
        ("sample --of=X --spread=2 --draws=100000000000", "the limit is 1,000,000"),
        ("scan --vary=scale:In=1,-1", "cannot be -1"),
        ("scan --vary=k=1,x", "or a list"),
        ("scan --vary=k=1,2 --vary=X=1,2 --ec50", "one --vary"),
        ("control --vary=k=1,2 -o c.npz", "one state"),
    ],
)
def test_bad_input_is_refused_before_any_work(file, here, compilations, arguments, cause):
    command, *rest = arguments.split()
    done = invoke(command, file(FORK), *rest)
    assert (done.exit_code, done.stdout, compilations) == (2, "", []) and cause in done.stderr


def curve(file, law, doses):
    model = file(f"species R = 0; L = 1; In: -> R | {law}; Out: R -> | R")
    return steadystate.scan(model, "L", doses, ec50="R").dose_response[0]


@pytest.mark.parametrize(
    ("law", "doses", "expected"),
    [
        ("0.5 + 4*L^3/(8 + L^3)", [1e-4, 1e4], (0.5, 4.5, 2, 3)),
        ("1/(1 + L/1e-5)", [1e4, 0], (1, 1e-9, 1e-5, 1)),
        ("L^2", [0, 1, 2], (0, 4, 2**0.5, 4)),
        ("1e-9*L^60/(1 + L^60)", [0.1, 9], (1e-69, 1e-9, 1, 60)),
    ],
)
def test_ec50_is_a_root_on_the_curve(file, law, doses, expected):
    assert curve(file, law, doses)[1:5] == pytest.approx(expected, rel=1e-6, abs=1e-30)


@pytest.mark.parametrize(
    ("law", "cause"),
    [
        ("L/(1 + L)/(1 + L/30)", "turns near L = 5.62"),
        ("L/(1 + L) + piecewise(0.2, L > 2, 0)", "jumps at L = 2"),
        ("2 + 0*L", "does not change"),
        ("L/10 + R^4/(0.1 + R^4)", "jumps"),
        ("1 + L*R/20", "no stable steady state"),
    ],
)
def test_a_curve_without_an_ec50(file, law, cause):
    found = curve(file, law, [0.01, 100])
    assert math.isnan(found.ec50) and math.isnan(found.hill) and cause in found.message


def test_ec50_in_each_output(file, here):
    arguments = "scan", file(FORK), "--vary=scale:Fast=0,1,3", "--show=Fast", "--ec50"  # The flux is 6 b/(1 + b).
    done = invoke(*arguments, "--format=json", "--plot=c.svg", "--report=c.html")
    assert json.loads(done.stdout)["dose_response"][0]["ec50"] == pytest.approx(0.6) and "= 0.6," in done.stderr
    assert "EC50 0.6" in (here / "c.svg").read_text("utf-8") and "Dose–response" in (here / "c.html").read_text("utf-8")
    assert "Hill" in invoke(*arguments, "--format=table").stdout
