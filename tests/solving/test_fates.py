"""Drawn models whose way is easy to get wrong, against closed forms or close integration. No claim may be false."""

import math
from itertools import pairwise

import numpy as np
import pytest
from drawn_fates import outcome
from scipy.integrate import solve_ivp

import steadystate


def values(result):
    return {**result.concentrations, **result.values}


def is_reached(result):
    return result.converged and result.reached_by == "integration"


def relay(source, count, speed):
    """Text for a chain of fast followers of a variable, which adds variables and stiffness. Also its last name."""
    names = [source, *(f"{source}_{k}" for k in range(count))]
    return "".join(f"; {b} = 1; {b}' = {speed}*({a} - {b})" for a, b in pairwise(names)), names[-1]


def latch(dose, slow, followers=0):
    """While a passing dose holds B above 2, a Brusselator oscillates, and its peaks set the memory M."""
    chain, seen = relay("X", followers, 200)
    return (
        f"X = 1; Y = 0; A = {dose}; B = 0; M = 0; X' = 1 + X^2*Y - (B + 1)*X; Y' = B*X - X^2*Y; A' = -{slow}*A; "
        f"B' = {slow}*(A - B); M' = 2*{seen}^8/(2.5^8 + {seen}^8) + 2*M^4/(0.5^4 + M^4) - M{chain}"
    )


@pytest.mark.parametrize("seed", range(6))
def test_a_passing_oscillation_sets_a_memory(file, seed):
    random = np.random.default_rng(seed)
    dose, slow = random.choice([random.uniform(3, 5), random.uniform(10, 14)]), random.uniform(0.01, 0.03)
    result = steadystate.solve(file(latch(dose, slow, followers=seed)))
    assert is_reached(result) and (values(result)["M"] > 1) == (dose > 6)


def test_an_oscillation_that_only_the_errors_of_integration_would_start(file):
    """SciPy's DOP853 at 1e-13 leaves the memory unset. With errors of 1e-6, the peaks grow high enough to set it."""
    result = steadystate.solve(file(latch(6.58416, 0.00473336)))
    assert result.converged and (values(result)["M"] < 0.01 or not is_reached(result))


def test_an_oscillation_that_every_step_is_too_long_for_withdraws_the_claim(file):
    """The dose passes so slowly that the first transient has faded beneath any tolerance."""
    result = steadystate.solve(file(latch(14, 1e-7)), time_limit=20)
    assert result.converged and result.reached_by == "direct" and "oscillation would grow" in result.message


@pytest.mark.parametrize("seed", range(6))
def test_starts_beside_an_unstable_cycle(file, seed):
    """The circle r = 1 about (3, 3) parts the rest state from a stable cycle at r = 2."""
    random = np.random.default_rng(seed)
    radius, rate, turn = 1 + random.choice([-1, 1]) * 10 ** random.uniform(-3, -1.5), random.uniform(0.02, 0.1), 3
    text = f"x = {3 + radius}; y = 3; g = 0; g := {rate}*((x - 3)^2 + (y - 3)^2 - 1)*(4 - (x - 3)^2 - (y - 3)^2); "
    text += f"x' = g*(x - 3) - {turn}*(y - 3); y' = g*(y - 3) + {turn}*(x - 3)" + relay("x", seed + 1, 50)[0]
    result = steadystate.solve(file(text))
    assert result.converged and is_reached(result) == (radius < 1)


@pytest.mark.parametrize("seed", range(4))
def test_cells_that_starve_to_a_trace_grow_back(file, seed):
    """They pass through several stages, so that no one species grows by itself."""
    feed, stages = np.random.default_rng(seed).uniform(0.3, 0.8), [f"B{k}" for k in range(seed + 1)]
    text = (
        f"species N = 0; feed: -> N | {feed}; grow: N -> B0 | 0.02*N*{stages[-1]}; die: {stages[-1]} -> | {stages[-1]}"
    )
    text += "".join(f"; species {name} = 1" for name in stages)
    text += "".join(f"; m{a}: {a} -> {b} | 30*{a}" for a, b in pairwise(stages))
    result = steadystate.solve(file(text))
    assert result.converged and (values(result)["N"], values(result)[stages[-1]]) == pytest.approx((50, feed))


def test_a_trace_that_returns_for_a_while_sets_a_memory(solved):
    """B falls until the food F has built up, and dies for good once the toxin T has. The reference follows ln B."""
    text = "B = 1e-3; F = 0; T = 0; M = 0; F' = (1 - F)/100; T' = (1 - T)/1000; B' = B*(2*F - 1 - 1.5*T - B); "
    result = solved(text + "M' = 19*B*(1 - exp(-30*F)) + 2*M^4/(0.5^4 + M^4) - M")

    def change(_, z):
        B = math.exp(z[0])
        memory = 19 * B * (1 - math.exp(-30 * z[1])) + 2 * z[3] ** 4 / (0.5**4 + z[3] ** 4) - z[3]
        return [2 * z[1] - 1 - 1.5 * z[2] - B, (1 - z[1]) / 100, (1 - z[2]) / 1000, memory]

    way = solve_ivp(change, (0, 3e4), [math.log(1e-3), 0, 0, 0], method="LSODA", rtol=1e-10, atol=1e-12)
    assert way.y[0, way.t < 200].min() < math.log(1e-15) and way.y[3, -1] > 1
    assert is_reached(result) and values(result)["M"] == pytest.approx(way.y[3, -1], rel=1e-6)


def test_a_trace_beneath_any_float_leaves_the_fate_unknown(file):
    result = steadystate.solve(file("species N = 0; species B = 1; f: -> N | 0.01; g: N -> B | 0.01*N*B; d: B -> | B"))
    assert result.status == "stalled" and "B fell too low to follow, and can grow back" in result.message


def test_a_species_that_is_absent_from_the_start_is_no_trace(file):
    result = steadystate.solve(file("species N = 0; species B = 0; f: -> N | 1; g: N -> B | 0.01*N*B; d: B -> | B"))
    assert result.status == "unbounded"


@pytest.mark.parametrize(("order", "decided"), [(1.3, True), (1.8, True), (1.97, False), (2, False), (2.1, True)])
@pytest.mark.parametrize("damage", [0.01, 0.3])
def test_what_a_slow_tail_leaves(file, order, damage, decided):
    """R falls as a power of time, and its integral is 1/(2 − order), or has no limit."""
    text = f"species R = 1; species P = 1; a: R -> | R^{order}; b: P -> | {damage}*P*R" + relay("P", 2, 5)[0]
    result, left = steadystate.solve(file(text)), math.exp(-damage / (2 - order)) if order < 2 else 0
    assert result.converged and (is_reached(result) or not decided)
    assert not is_reached(result) or values(result)["P"] == pytest.approx(left, rel=1e-4, abs=1e-12)


@pytest.mark.parametrize("root", [0.2, 0.05])
def test_a_tail_that_is_soon_too_low_to_follow_still_counts(file, root):
    """R falls as a high power of time, and its root as 1/t."""
    result = steadystate.solve(file(f"species R = 1; species P = 1; a: R -> | R^{1 + root}; b: P -> | 1e-3*P*R^{root}"))
    assert not is_reached(result) or values(result)["P"] == 0


def test_a_slow_tail_that_drains_a_fast_pair(file):
    """Each of the pair is in balance to 1e-12 and better. Only their pool is not."""
    text = "species R = 1; species P = 1; species Q = 1; a: R -> | R^2; b: P -> | 1e-7*P*R; f: P -> Q | 1e3*(P - Q)"
    assert not is_reached(steadystate.solve(file(text)))


def test_an_unstable_state_that_is_left_for_where_no_way_leads_on(file):
    result = steadystate.solve(file("x = 1.00000001; x' = (x - 1)/(2 - x)"))
    assert (result.reached_by, result.stable, values(result)["x"]) == ("direct", False, pytest.approx(1))
    assert "pauses near this state and then leaves it" in result.message


@pytest.mark.parametrize("gain", [1, 1e-3, 1e-9])
def test_logarithmic_growth_has_no_bound(file, gain):
    result = steadystate.solve(file(f"species D = 10; e: D -> | D^2; Q = 1; Q' = {gain}*D"))
    assert result.status == "unbounded" and "Q grows without bound" in result.message


@pytest.mark.parametrize("order", [1.5, 1.9, 1.97, 1.999])
def test_growth_that_only_looks_logarithmic_is_not_called_unbounded(file, order):
    result = steadystate.solve(file(f"species D = 1; e: D -> | D^{order}; Q = 0; Q' = D"))
    assert result.status != "unbounded"
    assert not is_reached(result) or values(result)["Q"] == pytest.approx(1 / (2 - order), rel=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_a_trigger_that_a_peak_just_reaches(solved, seed):
    """After n equal steps a pulse peaks at nⁿ exp(−n)/n!."""
    random = np.random.default_rng(seed)
    count, speed, margin = 2 + seed % 7, 10 ** random.uniform(-2, 2), (-1) ** seed * 10 ** random.uniform(-5, -2)
    level = count**count * math.exp(-count) / math.factorial(count) * (1 - margin)
    text = f"x0 = 1; x0' = -{speed}*x0; s = 0; event E: x{count} > {level!r} | s = 1"
    text += "".join(f"; x{k + 1} = 0; x{k + 1}' = {speed}*(x{k} - x{k + 1})" for k in range(count))
    assert values(solved(text))["s"] == (margin > 0)


@pytest.mark.parametrize("margin", [1e-4, -1e-4])
def test_a_trigger_that_one_swing_among_many_just_reaches(solved, margin):
    """x = a (1 − a) cos(t) with a = exp(−t/τ) has its highest peak, of 1/4, after 30 periods."""
    tau = 60 * math.pi / math.log(2)
    text = f"u = 1; v = 0; a = 1; s = 0; u' = -v - u/{tau!r}; v' = u - v/{tau!r}; a' = -a/{tau!r}; "
    assert values(solved(text + f"event E: u*(1 - a) > {0.25 * (1 - margin)} | s = 1"))["s"] == (margin > 0)


@pytest.mark.parametrize("seed", range(8))
def test_a_trigger_that_a_late_and_narrow_peak_just_reaches(solved, seed):
    random = np.random.default_rng(seed)
    place, margin = random.uniform(0.2, 0.9), (1 if seed % 4 else -1) * 10 ** random.uniform(-5.7, -4)
    text = f"x = 0; y = 0; s = 0; x' = 1 - x; y' = 1e9*(1/(1 + ((x - {place})/1e-4)^2) - y); "
    assert values(solved(text + f"event E: y > {1 - margin} | s = 1"))["s"] == (margin > 0)


def test_a_window_in_a_rate_law_that_is_narrower_than_a_step(solved):
    """The window is open while |x − 1/2| < 0.001, for a time of ln(0.501/0.499)."""
    result = solved("x = 0; q = 0; x' = 1 - x; q' = piecewise(1, (x - 0.5)^2 < 1e-6, 0)")
    assert values(result)["q"] == pytest.approx(math.log(0.501 / 0.499), rel=1e-3)


def test_a_trigger_that_is_a_number_is_located(solved):
    assert values(solved("S = 0; x = 0; S' = 1 - S; event E: floor(4*S) | x = S"))["x"] == pytest.approx(0.25)


def test_delayed_firings_that_run_out_are_no_cycle(solved):
    text = (
        "species N = 0; u = 0; u := piecewise(sin(10*time), time < 2, 1); event E: u < 0 | N = N + 1 | delay 2 & late"
    )
    assert values(solved(text))["N"] == 3


def test_an_oscillation_that_switches_itself_off_after_hundreds_of_periods(solved):
    text = "X = 1.2; Y = 2; M = 0; b = 0; b := 3/(1 + M^4); X' = 1 + X^2*Y - (b + 1)*X; Y' = b*X - X^2*Y; "
    result = solved(text + "M' = 0.001*(4*X^8/(2.5^8 + X^8) + 2*M^4/(0.5^4 + M^4) - M)")
    assert is_reached(result) and values(result)["M"] == pytest.approx(1.99476, rel=1e-5)


def test_a_limit_of_an_input_is_read_after_its_last_break(solved):
    """Before the break, the same formula would be huge."""
    result = solved("x = 0; x' = piecewise(1, time < 70, 2 + exp(10*(70 - time))) - x")
    assert values(result)["x"] == pytest.approx(2)


def test_an_algebraic_rule_whose_solution_starts_at_zero(solved):
    result = solved("species S = 0; q = 1; varying q; 0 = 2*S - q; r: -> S | 1 - S")
    assert values(result) == pytest.approx({"S": 1, "q": 2})


def test_an_odd_root_of_a_negative_number_whose_degree_is_a_parameter(solved):
    assert values(solved("x = 0; n = 3; x' = root(n, -8) - x", set={"n": 3}))["x"] == pytest.approx(-2)


def test_drawn_circuits_and_communities():
    outcomes = [outcome(seed) for seed in range(24)]
    assert "false" not in outcomes and outcomes.count("right") >= 16
