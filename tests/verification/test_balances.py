"""Points that look steady and are not."""

import numpy as np
import pytest
from equations import compiled
from helpers import as_model, integrated, random_network

import steadystate
from steadystate.kinetics.mass_action.recognition import mass_action
from steadystate.network.pools import Pools
from steadystate.solving.messages import worded
from steadystate.verification import evidence as rule
from steadystate.verification.balances import measure_mass_action, measure_rates


def verified(balances, distance=None):
    return rule.verify(balances, None if distance is None else rule.NewtonStep(distance), 1e-8)


def explained(evidence):
    return " ".join(map(worded, evidence.faults(1e-8)))


@pytest.fixture(params=["log scale", "general"])
def verify(request, file):
    def check(text, concentrations):
        model, c = steadystate.load(file(text)), np.array(concentrations, dtype=float)
        if request.param == "general":
            equations, start = compiled(model)
            with np.errstate(all="ignore"):
                return verified(measure_rates(equations, equations.linearise(c), start))
        network = mass_action(model)
        with np.errstate(divide="ignore"):
            return verified(measure_mass_action(network, Pools(network.structure.stoichiometry), np.log(c)))

    return check


def test_collapsed_concentrations(verify):
    evidence = verify("species A = 1; species B = 1; make: A -> B | 3*A - B; lose: B -> | B", [1e-200, 1e-200])
    assert evidence.imbalance > 0.3
    assert explained(evidence).startswith("A is furthest from balance")
    assert "make consumes it" in explained(evidence)


def test_wrong_totals(verify):
    text = "species A = 1; species B = 0; R: A -> B | 3*A - B"
    assert verify(text, [0.25, 0.75]).accepts(1e-14)
    evidence = verify(text, [0.5, 1.5])
    assert (evidence.imbalance, evidence.balances.drift) == pytest.approx((0, 0.5))
    assert "conserved total" in explained(evidence)


def test_a_small_total_beneath_a_large_one(verify):
    text = "species E = 1e-12; species S = 1; species C = 0; R: E + S -> C | E*S - C"
    assert verify(text, [0.5e-12, 1 - 0.5e-12, 0.5e-12]).accepts(1e-9)
    assert verify(text, [1e-12, 1 - 1e-12, 1e-12]).balances.drift == pytest.approx(0.5, rel=1e-3)


def test_zero_passes_only_if_nothing_produces_it(verify):
    text = "species A = 1; species B = 0; R: A -> B | A"
    assert verify(text, [0, 1]).accepts(1e-14)
    assert not verify(f"{text}; Q: B -> A | 1e-30*B", [0, 1]).accepts(0.5)


LEAK = (
    "species A = 1; species B = 1; species C = 0.1; species D = 0.1; f: A -> B | {0}*(A - B); "
    "g: C -> D | {0}*(C - D); leak: B -> C | {1}"
)


def test_a_slow_leak_beneath_fast_pairs(verify):
    evidence = verify(LEAK.format(1e20, "B - C"), [1, 1, 0.1, 0.1])
    assert evidence.imbalance < 1e-19
    assert not evidence.accepts(0.5)
    assert "pool" in explained(evidence)
    assert "leak" in explained(evidence)


@pytest.mark.parametrize("speed", [1e6, 1e12, 1e18, 1e30])
@pytest.mark.parametrize(
    ("law", "expected"),
    [
        ("B - 10*C", [1, 1, 0.1, 0.1]),
        ("B - C", [0.55] * 4),
        ("B", [0, 0, 1.1, 1.1]),
        ("B/(1 + B) - C/(1 + C)", [0.55] * 4),
    ],
)
def test_the_leak_is_followed_to_its_end(solved, speed, law, expected):
    assert list(solved(LEAK.format(speed, law)).concentrations.values()) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("speed", [1e9, 1e20])
def test_a_leak_within_rate_rules(solved, speed):
    result = solved(f"a = 1; b = 1; a' = -{speed}*(a - b); b' = {speed}*(a - b) + 3 - b")
    assert result.values == pytest.approx({"a": 3, "b": 3})


@pytest.mark.parametrize(
    "text",
    [
        "species A = 1; make: -> A | 1; use: A -> | A/(1 + A)",  # Balanced only at infinity.
        "species A = 1; make: -> A | 1e9 + 1; use: A -> | 1e9",
        "x = 0; x' = exp(-x)",
        "x = 0; x' = 1e-30",
        "x = 1; x' = 1e-12 + (x - 2)^2",
        "x = 1; x' = -1 - sqrt(x)",
        "x = 1; x' = piecewise(-1, x > 0.5, 1)",
        "x = 1; x' = ln(-x)",
        "species A = 1; species B = 0; R: A -> B | A; clock = 0; clock' = 1",
    ],
)
def test_models_without_a_steady_state_never_converge(file, text):
    result = steadystate.solve(file(text))
    assert result.status in ("stalled", "unbounded", "undefined")
    assert result.message.startswith("No steady state")


def test_the_verdict_notices_a_small_error():
    F, R, ln_k, c0 = random_network(0)
    network, x = mass_action(as_model(F, R, ln_k, c0)), np.log(integrated(F, R, ln_k, c0))
    pools = Pools(network.structure.stoichiometry)
    assert verified(measure_mass_action(network, pools, x), 0.0).accepts(1e-8)
    assert not verified(measure_mass_action(network, pools, x), 0.01).accepts(1e-8)
    for error in 1e-6 * np.eye(len(x)):
        assert not verified(measure_mass_action(network, pools, x + error), 0.0).accepts(1e-8)
