import math

import numpy as np
import pytest
from scipy import sparse

from steadystate import InputError
from steadystate.engines import METHODS, PAPER_STOP, Stop, find_zero
from steadystate.engines.linear import DenseStep, SparseStep

every_method = pytest.mark.parametrize("method", METHODS)


def powell(x):
    return [x[0] + 10 * x[1], 5**0.5 * (x[2] - x[3]), (x[1] - 2 * x[2]) ** 2, 10**0.5 * (x[0] - x[3]) ** 2]


def powell_jacobian(x):
    a, b = 2 * (x[1] - 2 * x[2]), 2 * 10**0.5 * (x[0] - x[3])
    return [[1, 10, 0, 0], [0, 0, 5**0.5, -(5**0.5)], [0, a, -2 * a, 0], [b, 0, 0, -b]]


@every_method
def test_powells_singular_function(method):
    outcome = find_zero(powell, powell_jacobian, [3, -1, 0, 1], method, stop=Stop(residual=1e-8))
    assert outcome.converged
    assert np.abs(outcome.x).max() < 1e-3


@pytest.mark.parametrize("method", ["lmtr", "lmls"])
def test_a_zero_that_is_only_holder_subregular(method):
    outcome = find_zero(lambda x: x * np.abs(x) ** 0.5, lambda x: np.diag(1.5 * np.abs(x) ** 0.5), [1.0, -2.0], method)
    assert outcome.converged
    assert np.abs(outcome.x).max() < 1e-6


@every_method
def test_fewer_equations_than_unknowns(method):
    outcome = find_zero(lambda x: [x @ x - 1], lambda x: [2 * x], [3.0, 4.0], method)
    assert outcome.x == pytest.approx([0.6, 0.8])


@every_method
def test_more_equations_than_unknowns(method):
    outcome = find_zero(
        lambda x: [x[0] - 2, x[0] ** 2 - 4, x[0] ** 3 - 8], lambda x: [[1], [2 * x[0]], [3 * x[0] ** 2]], [1], method
    )
    assert outcome.converged
    assert outcome.x == pytest.approx([2])


@every_method
def test_a_system_with_no_zero_is_reported_as_such(method):
    outcome = find_zero(lambda x: [x[0] - 1, x[0] + 1], lambda x: [[1], [1]], [5.0], method)
    assert (outcome.converged, outcome.reason) == (False, "gradient")
    assert outcome.norm_h == pytest.approx(2**0.5)
    assert "is not zero" in outcome.message
    assert not find_zero(lambda x: x * x + 1, lambda x: [2 * x], [3.0], method, stop=Stop(max_iter=300)).converged


@pytest.mark.parametrize("exp", [np.exp, math.exp])
def test_overflow_is_a_rejected_step(exp):
    outcome = find_zero(lambda x: [exp(2000 * x[0]) - 1], lambda x: [[2000 * exp(2000 * x[0])]], [-0.0045])
    assert outcome.converged
    assert outcome.evaluations > outcome.iterations + 1


def test_an_undefined_start_and_bad_arguments():
    assert find_zero(np.log, lambda x: [1 / x], [-1.0]).reason == "no step"
    with pytest.raises(InputError, match="Jacobian"):
        find_zero(lambda x: x, lambda x: np.eye(3), [1.0, 2.0])
    with pytest.raises(InputError, match="newton"):
        find_zero(lambda x: x, lambda x: np.eye(1), [1.0], "newton")


def test_the_published_rule_can_stop_on_the_gradient_alone():
    outcome = find_zero(lambda x: 1e-4 * x, lambda x: [[1e-4]], [1.0], stop=PAPER_STOP)
    assert (outcome.reason, outcome.iterations, outcome.converged) == ("gradient", 0, False)


@pytest.mark.parametrize("shape", [(150, 150), (200, 130), (130, 200)])
@pytest.mark.parametrize("mu", [1.0, 1e-6, 1e-18])
def test_linear_steps_agree_with_least_squares(shape, mu):
    generator = np.random.default_rng(1)
    steps = DenseStep(), SparseStep()
    for _ in range(2):  # The second pattern differs from the first.
        J = sparse.random_array(shape, density=0.03, rng=generator) + sparse.eye_array(*shape)
        h = generator.normal(size=shape[0])
        expected = np.linalg.lstsq(np.vstack([J.toarray(), mu**0.5 * np.eye(shape[1])]), np.r_[-h, np.zeros(shape[1])])[
            0
        ]
        for step in steps:
            step.update(J, h)
            assert step.solve(mu) == pytest.approx(expected, abs=1e-5 * np.abs(expected).max())


def test_a_sparse_system_is_analysed_once(monkeypatch):
    import qdldl

    analyses, original = [], qdldl.Solver
    monkeypatch.setattr(qdldl, "Solver", lambda *a, **k: analyses.append(1) or original(*a, **k))
    A = sparse.diags_array([-1.0, 3.0, -1.0], offsets=[-1, 0, 1], shape=(300, 300))
    outcome = find_zero(lambda x: A @ x + x**3 - 2, lambda x: A + sparse.diags_array(3 * x * x), np.zeros(300))
    assert outcome.x[150] == pytest.approx(1)
    assert outcome.iterations > 2
    assert len(analyses) == 1
