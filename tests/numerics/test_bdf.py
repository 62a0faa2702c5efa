import numpy as np
import pytest
from scipy.linalg import expm

from steadystate.numerics.bdf import Bdf


class Linear:
    def __init__(self, A):
        self.A = np.array(A, dtype=float)

    def change(self, t, y):
        return self.A @ y

    def linearise(self, t, y):
        pass

    def factorise(self, c):
        return np.linalg.inv(np.eye(len(self.A)) - c * self.A).__matmul__


def integrate(A, y, end, relative):
    method, steps = Bdf(Linear(A), np.array(y, dtype=float), relative, np.full(len(y), relative), end), 0
    while method.t < end:
        assert method.step(end)
        steps += 1
    return method.y, steps


@pytest.mark.parametrize("relative", [1e-6, 1e-10])
def test_a_stiff_system_keeps_the_tolerance(relative):
    A = [[-1e6, 1, 0], [1e6, -2, 3], [0, -3, -0.1]]
    y, steps = integrate(A, [1, 0, 1], 5, relative)
    assert y == pytest.approx(expm(5 * np.array(A)) @ [1, 0, 1], abs=200 * relative)
    assert steps < 2000


def test_a_step_that_misses_the_tolerance_is_not_taken():
    """The steps grow long while nothing happens, and the first to reach the jump in the input is far off."""

    class Jump(Linear):
        def change(self, t, y):
            return self.A @ y + 1e-3 * (t > 1)

    method = Bdf(Jump([[-1]]), np.zeros(1), 1e-6, np.full(1, 1e-6), 2)
    while method.t < 2:
        assert method.step(2)
        assert method.y == pytest.approx(1e-3 * max(1 - np.exp(1 - method.t), 0), abs=1e-5)


def test_a_weakly_damped_oscillation_does_not_hold_the_step_back_once_it_has_faded():
    """The high orders alone keep it ringing, at ten steps to each of a million periods."""
    y, steps = integrate([[-0.04, 1, 0], [-1, -0.04, 0], [0, 0, -1e-7]], [1e-3, 0, 1], 1e7, 1e-8)
    assert y == pytest.approx([0, 0, np.exp(-1)], abs=1e-6)
    assert steps < 5000
