import math

import numpy as np
import pytest
from helpers import as_model, in_order, integrated, random_network

import steadystate
from steadystate.engines import METHODS
from steadystate.solving.roots import log_balances

both_routes = pytest.mark.parametrize("strategy", ["integration", "continuation"])


@both_routes
@pytest.mark.parametrize("seed", range(12))
def test_random_networks_against_integration(seed, strategy):
    F, R, ln_k, c0 = random_network(seed)
    c0[: seed % 4] = 0
    result = steadystate.solve(as_model(F, R, ln_k, c0), strategy=strategy)
    assert result.converged
    assert in_order(result, 8) == pytest.approx(integrated(F, R, ln_k, c0), rel=1e-6, abs=1e-12)
    assert result.stable is not False


@both_routes
@pytest.mark.parametrize("seed", range(6))
def test_results_depend_on_neither_order_nor_units(seed, strategy):
    F, R, ln_k, c0 = random_network(seed, spread=4)
    expected = in_order(steadystate.solve(as_model(F, R, ln_k, c0), strategy=strategy), 8)
    for unit, second in (1e-12, 1e7), (1e15, 1e-9):
        scaled = ln_k + math.log(second) + (1 - np.hstack([F, R]).sum(axis=0)) * math.log(unit)
        model = as_model(F, R, scaled, c0 * unit, np.random.default_rng(seed).permutation(8))
        result = steadystate.solve(model, strategy=strategy)
        assert result.converged
        assert in_order(result, 8) / unit == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize("method", METHODS)
def test_every_engine_finishes_a_real_network(method):
    result, reference = (
        steadystate.solve("example:textbook", method=method),
        steadystate.solve("example:textbook", strategy="integration"),
    )
    assert result.concentrations == pytest.approx(dict(reference.concentrations), rel=1e-8)
    assert any(step.phase == method and step.mu for step in result.history)
    assert (result.rank, result.stable) == (61, True)


def test_the_step_for_very_large_networks(monkeypatch):
    expected = dict(steadystate.solve("example:textbook").concentrations)
    monkeypatch.setattr(log_balances, "_LDL_LIMIT", 10)
    assert steadystate.solve("example:textbook").concentrations == pytest.approx(expected, rel=1e-9)


def test_a_genome_scale_network_by_an_independent_sum():
    result = steadystate.solve("example:iJO1366")
    made, used = ({name: [] for name in result.concentrations} for _ in range(2))
    x = {item.id: item.ln_concentration for item in result.species}
    for name, reaction in result.model.reactions.items():
        sides = reaction.reactants, reaction.products
        for ln_k, (left, right) in zip(result.model.ln_constants[name], (sides, sides[::-1])):
            ln_rate = ln_k + sum(n * x[s] for s, n in left.items())
            for side, ledger in (left, used), (right, made):
                for s, n in side.items():
                    ledger[s].append(ln_rate + math.log(n))
    assert len(x) > 1600
    assert max(abs(np.logaddexp.reduce(made[s]) - np.logaddexp.reduce(used[s])) for s in x) < 1e-8
    for law in result.conservation_laws:
        assert sum(n * math.exp(x[s]) for s, n in law.coefficients.items()) == pytest.approx(
            sum(law.coefficients.values())
        )


def chain(size, ln_ratio):
    F, R = np.eye(size, size - 1), np.eye(size, size - 1, -1)
    return as_model(F, R, np.r_[np.full(size - 1, ln_ratio), np.zeros(size - 1)], np.ones(size))


@pytest.mark.parametrize("size", [60, 300])
def test_concentrations_below_the_range_of_a_float(size):
    result = steadystate.solve(chain(size, -20.0))
    expected = math.log(size * -math.expm1(-20)) - 20 * np.arange(size)
    assert [item.ln_concentration for item in result.species] == pytest.approx(expected, abs=1e-8)
    assert result.species[-1].concentration == 0
    assert (result.reached_by, result.stable) == ("uniqueness", True)


def test_a_path_that_folds():
    """One steady state, at 10, which the path from 0.1 can reach only by turning back twice."""
    F, R = np.array([[2.0, 0.0]]), np.array([[3.0, 1.0]])
    roots = np.poly([10, 0.3 + 0.2j, 0.3 - 0.2j]).real
    result = steadystate.solve(
        as_model(F, R, np.log([-roots[1], -roots[3], 1, roots[2]]), [0.1]), strategy="continuation"
    )
    assert result.concentrations["S0"] == pytest.approx(10)
    assert min(np.diff([step.position for step in result.history if step.phase == "continuation"])) < -0.01


def test_huge_coefficients():
    F, R = np.array([[400_000.0, 1], [0, 0], [0, 0]]), np.array([[0.0, 0], [400_000, 0], [1, 0]])
    R[1, 1] = 1
    result = steadystate.solve(as_model(F, R, np.array([0.3, 0.2, -0.1, -0.2]), np.ones(3)), strategy="continuation")
    a, b, c = (item.ln_concentration for item in result.species)
    assert result.converged
    assert (b - a, c) == pytest.approx((0.4, 0.4 - 400_000 * 0.4))


def test_a_network_that_creates_mass():
    F, R = np.array([[1.0, 0], [0, 1]]), np.array([[0.0, 1], [2, 0]])
    ln_k = np.log([3, 2, 1, 1])
    result = steadystate.solve(as_model(F, R, ln_k, [1, 1]), strategy="continuation")
    assert in_order(result, 2) == pytest.approx(integrated(F, R, ln_k, [1, 1]))


def test_a_state_above_the_range_of_a_float_is_no_success():
    F, R = np.array([[0.0, 1], [0, 0]]), np.array([[1.0, 0], [0, 1]])
    result = steadystate.solve(as_model(F, R, np.array([400.0, 400, 0, 0]), [1, 1]), strategy="continuation")
    assert result.status == "unbounded"
    assert "S1 grows past the range of a float" in result.message
    assert result.species[1].ln_concentration == pytest.approx(800)


def test_large_sbml_takes_the_path_of_a_table(file):
    """Written with each direction as a reaction of its own, and starting from zeros."""
    species = "; ".join(f"species S{i} = {float(i == 0)}" for i in range(250))
    reactions = "; ".join(f"f{i}: S{i} -> S{i + 1} | S{i}; b{i}: S{i + 1} -> S{i} | 2*S{i + 1}" for i in range(249))
    result = steadystate.solve(file(f"{species}; species unused = 0; {reactions}; dead: unused -> S1 | unused"))
    assert {step.phase for step in result.history}.isdisjoint({"integration"})
    assert in_order(result, 250) == pytest.approx(0.5 ** np.arange(1, 251), rel=1e-9, abs=0)
    assert result.concentrations["unused"] == 0
    assert result.fluxes["f0"] == pytest.approx(0.5)


@pytest.mark.parametrize("method", ["lmtr", "lmls"])
def test_the_published_protocol(solved, method):
    text = "species A = 3; species B = 1; R: 2 A -> B | A^2 - 2*B"
    result = solved(text, paper=True, method=method, tol=1e-5)
    assert result.concentrations["A"] == pytest.approx((21**0.5 - 1) / 2, rel=1e-5)
    assert result.history[0].norm_h in (
        pytest.approx(math.hypot(n, 2 / 5**0.5)) for n in (1, 2)
    )  # x = 0, by row A or B.
    assert result.solver.stop == "residual"


def test_the_published_protocol_is_still_verified():
    result = steadystate.solve(chain(6, -12.0), paper=True)
    assert result.solver.stop in ("residual", "gradient")
    assert result.status == "stalled"
    assert result.imbalance > 0.01


def test_limits():
    assert steadystate.solve("example:textbook", max_iter=2).solver.iterations == 2
    for options in (
        {"max_iter": 2},
        {"time_limit": 1e-9},
        {"max_iter": 2, "paper": True},
        {"time_limit": 1e-9, "strategy": "integration"},
    ):
        result = steadystate.solve("example:textbook", **options)
        assert (result.status, result.converged) == ("limit", False)


def test_a_near_miss_says_which_tolerance_would_do():
    result = steadystate.solve("example:textbook", tol=1e-20)
    assert result.status == "stalled"
    suggested = float(result.message.split("--tol ")[1].split()[0])
    assert steadystate.solve("example:textbook", tol=suggested).converged
