import numpy as np
import pytest
from scipy import sparse

from steadystate import native
from steadystate.engines.square_step import SquareStep
from steadystate.numerics.square_lu import SquareLU


def graded(size):
    """Its singular values span four decades, which is too many for conjugate gradients under heavy damping."""
    random = np.random.default_rng(0)
    mixing = np.eye(size) + 0.3 * random.normal(size=(size, size)) * (random.random((size, size)) < 2 / size)
    return sparse.csc_array(mixing * np.geomspace(1e-4, 1, size)), random.normal(size=size)


@pytest.mark.skipif(not native.available("sparse"), reason="the native module is not built")
def test_the_step_is_right_at_any_damping():
    J, h = graded(300)
    step, dense = SquareStep(lambda: SquareLU(J)), J.toarray()
    step.update(J, h)
    for mu in 1e-12, 1.0, 1e-3, 1e-6, 1e-12:
        exact = np.linalg.lstsq(np.r_[dense, np.sqrt(mu) * np.eye(len(h))], np.r_[-h, 0 * h])[0]
        assert np.linalg.norm(step.solve(mu) - exact) <= 1e-5 * np.linalg.norm(exact)


def test_without_the_native_module_slight_damping_still_gives_the_step(monkeypatch):
    monkeypatch.setenv(native.SWITCH, "1")
    J, h = graded(300)
    step = SquareStep(lambda: SquareLU(J))
    step.update(J, h)
    assert np.isfinite(step.solve(1.0)).all()
    assert J @ step.solve(1e-18) == pytest.approx(-h, abs=1e-5)
