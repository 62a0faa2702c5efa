"""The stiff step, against closed forms."""

import math

import numpy as np
import pytest
from equations import compiled
from sbml_text import sbml
from scipy.linalg import expm
from taped import core, taped

import steadystate
from steadystate.native import _small
from steadystate.simulation.integrators.cvodes import Cvodes
from steadystate.simulation.integrators.interface import GRID, Accuracy, Interval
from steadystate.simulation.integrators.rosenbrock import Rosenbrock
from steadystate.simulation.integrators.sparse_bdf import SparseBdf


def test_the_order_is_four():
    logistic, exact = core("y = 0.1; y' = y*(1 - y)"), 1 / (1 + 9 * math.exp(-2))
    coarse, fine = (abs(logistic.steps([2 / steps] * steps, [0])[0][0] - exact) for steps in (40, 80))
    assert coarse / fine == pytest.approx(16, rel=0.15)


@pytest.mark.parametrize("seed", range(5))
def test_a_sparse_linear_network_with_a_law(seed):
    random = np.random.default_rng(seed)
    rates = random.uniform(0.1, 2, (8, 8)) * (random.random((8, 8)) < 0.3) + np.roll(np.eye(8), 1, axis=0)
    matrix, start = rates - np.diag(rates.sum(axis=0)), random.uniform(1, 2, 8)
    lines = [f"species A{i} = {value}" for i, value in enumerate(start)]
    lines += [f"r{i}{j}: A{j} -> A{i} | {rates[i, j]}*A{j}" for i, j in zip(*rates.nonzero())]
    network = core(";".join(lines))
    assert network.steps([0.01] * 100, [0] * 8)[0] == pytest.approx(expm(matrix) @ start, rel=1e-5)
    assert network.steps([1e30], [0] * 8)[0] == pytest.approx(expm(1000 * matrix) @ start, rel=1e-9)


def test_the_spread_grows_as_a_disturbance_does():
    saddle = core("x = 1; y = 1; x' = x - 1; y' = 1 - y")
    assert saddle.steps([0.01] * 500, [1e-6, 1e-6])[1] == pytest.approx(1e-6 * np.exp([5, -5]), rel=0.02)


def test_a_step_that_would_damp_growth_or_is_undefined_is_not_sound():
    assert core("y = 1; y' = y").steps([1, 10], [0])[2] == [True, False]
    assert not core("y = 1e-3; y' = ln(y) - 5").steps([1], [0])[2][0]


@pytest.mark.parametrize("seed", range(20))
def test_rouths_test_agrees_with_the_eigenvalues(seed):
    random = np.random.default_rng(seed)
    size = 1 + seed
    matrix = random.normal(size=(size, size)) * (random.random((size, size)) < 0.5) * 10 ** random.uniform(-1, 1, size)
    rightmost = np.linalg.eigvals(matrix).real.max()
    assert [_small.is_hurwitz(matrix - (rightmost + margin) * np.eye(size)) for margin in (0.01, -0.01)] == [
        True,
        False,
    ]


@pytest.mark.parametrize("name", ["rosenbrock", "cvodes", "sparse_bdf"])
def test_the_three_integrators_give_the_same_samples(name):
    model = steadystate.load(sbml("x = 1; y = 0; x' = -x; y' = 1000*(x - y)"))
    equations, start = compiled(model)
    integrator, equations = {
        "rosenbrock": (Rosenbrock(1e-7, 10_000), taped(model)),
        "cvodes": (Cvodes(equations.system), equations),
        "sparse_bdf": (SparseBdf(equations.system, Accuracy.USUAL), equations),
    }[name]
    samples, times = integrator.integrate(equations, Interval(start, 0.0, 3.0, np.ones(2))).samples, 3 * GRID
    assert samples == pytest.approx(
        np.array([np.exp(-times), (np.exp(-times) - np.exp(-1000 * times)) / 0.999]), rel=1e-4
    )
