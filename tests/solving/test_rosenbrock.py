"""The compiled stiff step, against closed forms."""

import math

import casadi
import numpy as np
import pytest
from scipy.linalg import expm

from steadystate.solving.dynamics.rosenbrock import Stepper, TooDense

NONE = np.zeros(0)


def stepper(size, change, laws=None):
    y = casadi.SX.sym("y", size)
    return Stepper(y, casadi.SX(0, 1), casadi.densify(change(y)), laws or {})


def run(found, y, h, steps, spread=None):
    found.start(np.array(y), np.zeros(len(y)) if spread is None else np.array(spread), np.zeros(len(y)), NONE)
    for _ in range(steps):
        outcome = found.attempt(h)
        found.accept()
    return found.position()[0], outcome


def test_the_order_is_three():
    logistic, exact = stepper(1, lambda y: y * (1 - y)), 1 / (1 + 9 * math.exp(-2))
    coarse, fine = (abs(run(logistic, [0.1], 2 / steps, steps)[0][0] - exact) for steps in (40, 80))
    assert coarse / fine == pytest.approx(8, rel=0.15)


@pytest.mark.parametrize("seed", range(5))
def test_a_sparse_linear_network_with_a_law(seed):
    random = np.random.default_rng(seed)
    rates = random.uniform(0.1, 2, (8, 8)) * (random.random((8, 8)) < 0.3) + np.roll(np.eye(8), 1, axis=0)
    matrix, start = rates - np.diag(rates.sum(axis=0)), random.uniform(1, 2, 8)
    found = stepper(8, lambda y: casadi.sparsify(casadi.DM(matrix)) @ y, {seed: dict.fromkeys(range(8), 2.0)})
    assert run(found, start, 0.01, 100)[0] == pytest.approx(expm(matrix) @ start, rel=1e-5)
    assert run(found, start, 1e30, 1)[0] == pytest.approx(expm(1000 * matrix) @ start, rel=1e-9)


def test_the_spread_grows_as_a_disturbance_does():
    saddle = stepper(2, lambda y: casadi.vertcat(y[0] - 1, 1 - y[1]))
    assert run(saddle, [1.0, 1.0], 0.01, 500, spread=[1e-6, 1e-6])[1][1] == pytest.approx(1e-6 * math.exp(5), rel=0.02)


def test_a_step_that_would_damp_growth_or_is_undefined_is_not_sound():
    growth = stepper(1, lambda y: y)
    assert [run(growth, [1.0], h, 1)[1][3] for h in (1.0, 10.0)] == [1, 0]
    assert run(stepper(1, lambda y: casadi.log(y) - 5), [1e-3], 1.0, 1)[1][3] == 0


def test_a_dense_system_is_refused():
    with pytest.raises(TooDense):
        stepper(40, lambda y: y * casadi.sum1(y))
