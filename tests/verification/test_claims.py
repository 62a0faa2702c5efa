"""`stable`, `reached_by` and `unbounded` against known answers."""

import json
import math

import numpy as np
import pytest
from helpers import ROOT, run
from known_models import draw, verdict
from scipy.integrate import solve_ivp

import steadystate

CASES = ROOT / "tests" / "cases"


def solve(name, **options):
    return steadystate.solve(CASES / f"{name}.xml", **options)


def test_drawn_models_with_known_roots():
    verdicts = {seed: verdict(draw(seed))[0] for seed in range(200)}
    assert [seed for seed, word in verdicts.items() if word == "false"] == []
    assert list(verdicts.values()).count("undecided") <= 2


@pytest.mark.parametrize(
    ("name", "expected", "stable"),
    [
        ("powerlaw_zero", {"X": 0}, False),
        ("guard_zero", {"X": 0}, False),
        ("root_sink", {"X": 0}, True),
        ("bolus_switch", {"X": 2}, True),
        ("fold_ghost", {"X": 5}, True),
        ("late_threshold", {"T": 1, "X": 1}, True),
        ("symmetric_toggle", {"x": 2, "y": 2}, False),
        ("damped_integral", {"Z": 0.025}, None),
    ],
)
def test_the_state_that_is_reached(name, expected, stable):
    result = solve(name)
    assert result.concentrations == pytest.approx(expected, rel=1e-5, abs=0)
    assert (result.status, result.stable, result.reached_by) == ("converged", stable, "integration")
    assert ("symmetric in x, y" in result.message) is (name == "symmetric_toggle")


@pytest.mark.parametrize(
    ("rules", "stable"),
    [
        ("a: -> X | sqrt(X*Y); b: X -> | X; c: -> Y | 4*sqrt(X*Y); d: Y -> | Y", None),  # Only a joint trace grows.
        ("a: -> X | 2*min(X, Y); b: X -> | X; c: -> Y | 2*min(X, Y); d: Y -> | Y", None),
        ("a: -> X | sqrt(Y); b: X -> | X; c: -> Y | sqrt(X); d: Y -> | Y", False),
        ("a: -> X | sqrt(Y); b: X -> | X; d: Y -> | Y", True),
        ("a: -> X | piecewise(1, X > 0, 0); b: X -> | X; d: Y -> | Y", False),
        ("b: X -> | X^2; d: Y -> | Y", True),
        ("a: -> X | X^2; d: Y -> | Y", False),
        ("a: -> X | Y^2; b: X -> | X^2; c: -> Y | 3*X^2; d: Y -> | Y^2", None),
    ],
)
def test_stability_at_zero_is_judged_from_above(solved, rules, stable):
    result = solved(f"species X = 0; species Y = 0; {rules}")
    assert result.stable is stable
    assert (stable is None) is ("Stability is undecided" in result.message) is (result.why_undecided is not None)


def test_a_signed_variable_is_judged_from_both_sides(solved):
    assert solved("x = 0; x' = -x^2").stable is None
    assert solved("x = 0; x' = -x^3").stable is True


def test_a_transcritical_point_is_not_judged_by_its_own_term(solved):
    """Alone, -X^2 would drain X. Through Y, which follows X, the net term is +X^2."""
    result = solved("species X = 0; species Y = 1; a: -> X | X*(Y - 1) - X^2; b: -> Y | 1 + 2*X - Y")
    assert result.stable is not True


@pytest.mark.parametrize("rule", ["(x - 1)^2", "x^2 - 2*x + 1"])
def test_a_double_root_is_steady_but_not_called_stable(solved, rule):
    result = solved(f"x = 0.5; x' = {rule}")
    assert result.values["x"] == pytest.approx(1, abs=1e-6)
    assert (result.stable is True, result.isolated is False) == (False, False)


def two_pieces(below, above):
    """The model u' = A u, where u is (x, y, z) less 1. The first column of A depends on the sign of u[0]."""
    rests = "- (y - 1)", "- (z - 1)", ""
    rules = [
        f"{v}' = {a}*min(x - 1, 0) + {b}*max(x - 1, 0) {rest}" for v, a, b, rest in zip("xyz", below, above, rests)
    ]
    pieces = [np.c_[column, -np.eye(3, 2)] for column in (below, above)]
    assert all(np.linalg.eigvals(piece).real.max() < 0 for piece in pieces)
    way = solve_ivp(lambda _, u: pieces[int(u[0] > 0)] @ u, (0, 200), [0, 1, 0], rtol=1e-9, atol=1e-12)
    return "x = 1; y = 1; z = 1; " + "; ".join(rules), np.abs(way.y[:, -1]).max()


def test_pieces_that_are_each_stable_need_not_be_so_together(solved):
    """Integration shows that a disturbance grows, although it fades on either side alone."""
    text, growth = two_pieces([-1, 1.28, -0.624], [-3.2, 25.61, -75.03])
    result = solved(text)
    assert growth > 100 and result.stable is None and "sides do not settle" in result.why_undecided


def test_pieces_with_a_common_lyapunov_function_are_stable_together(solved):
    text, growth = two_pieces([-3, 3, -1], [-3.1, 3.05, -1.02])
    assert growth < 1e-6 and solved(text).stable


@pytest.mark.parametrize("gap", [1e-6, 1e-9, 1e-12])
@pytest.mark.parametrize("tol", [1e-3, 1e-8, 1e-14])
def test_no_tolerance_accepts_a_ghost(file, gap, tol):
    path = file(f"species X = 1.00001; a: -> X | {1 + gap:.17g} + X^2; b: X -> | 2*X")
    result = steadystate.solve(path, tol=tol, strategy="direct")
    assert (result.converged, "--tol" in result.message) == (False, False)
    assert steadystate.solve(path, tol=tol).status == "unbounded"


def test_a_ghost_in_log_scale_is_not_taken_from_an_earlier_point():
    fold = 6 + 2 / 27**0.5
    scan = steadystate.scan("example:schloegl", "k3", [6, fold - 1e-6, fold + 1e-9], strategy="continuation")
    assert scan.points[-1].state["X"] == pytest.approx(2 + 2 / 3**0.5)


@pytest.mark.parametrize("strategy", ["auto", "direct"])
@pytest.mark.parametrize("start", [0, 30, 1e6])
def test_a_saturated_sink_is_no_steady_state(start, strategy):
    result = solve("saturated_hill", set={"X": start}, strategy=strategy, tol=1e-4)
    assert (result.status, "--tol" in result.message) == ("unbounded" if strategy == "auto" else "stalled", False)


@pytest.mark.parametrize(
    ("text", "end"),
    [
        ("species X = 1e-40; a: -> X | X*(1 - X)", 1),
        ("species X = 0; a: -> X | 1; b: X -> | 1.000001*X/(1 + X)", 1e6),
        ("species X = 0; a: -> X | piecewise(1, X < 1e20, 0); b: X -> | piecewise(0, X < 1e20, X - 2e20)", 2e20),
        ("species X = 0; species S = 1; a: -> X | S; b: S -> | 1e-12*S", 1e12),
    ],
)
def test_long_growth_that_ends_is_not_unbounded(solved, text, end):
    assert solved(text).concentrations["X"] == pytest.approx(end, rel=1e-5)


def test_a_small_remainder_is_not_set_to_zero(solved):
    result = solved("species S = 1; species E = 50; a: S -> | S*E; b: E -> | E")
    assert result.concentrations == pytest.approx({"S": math.exp(-50), "E": 0}, rel=1e-4, abs=0)


def test_a_population_that_dips_below_a_hidden_threshold_dies(solved):
    text = "species X = 1; species D = 60; a: -> X | X*(1 - X)*(X - 1e-15)/(X + 1e-15); b: X -> | D*X; c: D -> | D"
    assert solved(text).concentrations["X"] == 0
    assert solved(text, set={"D": 20}).concentrations["X"] == pytest.approx(1)


def test_a_scaled_symmetry_is_not_broken_in_silence(solved):
    result = solved("species x = 0; species y = 0; a: -> x | 10/(1 + (y/3)^2) - x; b: -> y | 30/(1 + x^2) - y")
    assert result.reached_by == "direct"
    assert "symmetric" in result.message or "unstable" in result.message


def test_eigenvalues_time_scale_and_period(tmp_path):
    result = steadystate.solve("example:brusselator", set={"b": 1.5})
    assert result.eigenvalues == pytest.approx([complex(-0.25, 15**0.5 / 4), complex(-0.25, -(15**0.5) / 4)])
    assert (result.time_scale, result.period) == pytest.approx((4, 8 * math.pi / 15**0.5))
    for suffix in "json", "html":
        steadystate.write(result, tmp_path / f"r.{suffix}")
    assert json.loads((tmp_path / "r.json").read_text())["eigenvalues"][0] == pytest.approx(
        {"real": -0.25, "imaginary": 15**0.5 / 4}
    )
    assert all(text in (tmp_path / "r.html").read_text() for text in ("Slowest time scale", "6.49"))


def test_eigenvalues_thirty_decades_apart(solved):
    result = solved("species A = 1; species B = 0; f: A -> B | 1e20*(A - B); a: -> A | 1e-10; b: B -> | 1e-10*B")
    assert result.stable
    assert np.real(result.eigenvalues) == pytest.approx([-0.5e-10, -2e20], rel=1e-9, abs=0)


@pytest.mark.parametrize("method", ["lmtr", "lmls"])
def test_the_direct_strategy_finds_an_unstable_state_without_integration(method):
    result = steadystate.solve("example:schloegl", set={"X": 2.05}, strategy="direct", method=method)
    assert (result.concentrations["X"], result.stable, result.reached_by) == (pytest.approx(2), False, "direct")
    assert {step.phase for step in result.history} <= {method, "newton"}


def test_the_direct_strategy_reaches_zeros(solved):
    result = solved("species A = 2; species B = 0; R: A -> B | A/(1 + A)", strategy="direct")
    assert result.concentrations == {"A": 0, "B": pytest.approx(2)}


def test_scan_points_are_what_solve_gives():
    assert [point.state["X"] for point in steadystate.scan(CASES / "powerlaw_scan.xml", "k", [0, 1, 2]).points] == (
        pytest.approx([0, 1, 32])
    )
    states = [point.state for point in steadystate.scan(CASES / "scan_knockout.xml", "k", [1, 0, 1]).points]
    assert states == [pytest.approx(state) for state in ({"A": 0, "B": 1}, {"A": 1, "B": 0}, {"A": 0, "B": 1})]


@pytest.mark.parametrize("strategy", ["auto", "continuation"])
def test_solve_scan_and_inspect_agree_on_rank_and_laws(file, strategy):
    pairs = "species A = 1; species B = 2; species C = 3; k = 1; a: A -> B | A - B; b: B -> C | k*(B - C)"
    models = [(file(pairs), "k", [1, 0], [2, 1])] + [(CASES / "scan_V.xml", "V", [7, 8], [1, 1])] * (strategy == "auto")
    for path, name, values, ranks in models:
        for point, rank in zip(steadystate.scan(path, name, values, strategy=strategy).points, ranks):
            options = {"set": {name: point.value}, "strategy": strategy}
            found = [point.result, steadystate.solve(path, **options), steadystate.inspect(path, **options)]
            assert [(item.rank, item.conservation_laws) for item in found] == [(rank, found[2].conservation_laws)] * 3


def test_laws_are_stated_in_amounts(solved):
    result = solved("compartment c = 4; species A = 1 in c; species B = 3; A' = (B - A)/4; B' = A - B")
    ((coefficients, total),) = result.conservation_laws
    assert coefficients["A"] == coefficients["B"]
    assert total == pytest.approx(coefficients["A"] * 7)


def test_a_value_that_is_not_a_number_is_named(file):
    done = run("solve", file("species A = 0; r = 0; r := ln(A - 1); R: A -> | A"))
    assert (done.returncode, "The value of r is not a finite number" in done.stderr) == (0, True)


def test_a_state_that_is_left_for_a_pole_is_not_claimed_to_be_reached(solved):
    result = solved("x = 0.9999999; x' = ln(x)")
    assert (result.values["x"], result.stable, result.reached_by) == (pytest.approx(1, abs=1e-12), False, "direct")
    assert "then leaves it" in result.message
