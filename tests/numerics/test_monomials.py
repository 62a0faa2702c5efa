import numpy as np
import pytest
from scipy import sparse

from steadystate.numerics.monomials import as_polynomial

pytestmark = pytest.mark.usefixtures("either_way")


def recognised(N, rates, size):
    def slopes(y):
        return np.array([rates(y + 1e-30j * unit).imag / 1e-30 for unit in np.eye(size)]).T

    return as_polynomial(sparse.csr_array(N), rates, slopes, np.full(size, 3.0))


@pytest.mark.parametrize("seed", range(10))
def test_mass_action_of_orders_from_zero_to_three(seed):
    random = np.random.default_rng(seed)
    orders = random.multinomial(random.integers(0, 4, 60), np.full(6, 1 / 6))
    constants = 10 ** random.uniform(-6, 6, 60) * (random.random(60) < 0.9)
    N, y = random.integers(-2, 3, (6, 60)).astype(float), random.normal(size=6)

    def rates(y):
        return constants * (y**orders).prod(axis=1)

    assert recognised(N, rates, 6)(y) == pytest.approx(N @ rates(y), rel=1e-10)


@pytest.mark.parametrize(
    "law",
    [
        lambda a, b: a - b,
        lambda a, b: 2 * a - b,
        lambda a, b: a / b,
        lambda a, b: a / (1e15 + a),
        lambda a, b: a * a / (1e-25 + a),
        lambda a, b: a**3 * b**3,
        lambda a, b: np.exp(-a),
        lambda a, b: np.nan * a,
    ],
)
def test_one_other_law_is_enough_to_refuse(law):
    assert recognised(np.eye(2), lambda y: np.array([y[0] * y[1], law(*y)]), 2) is None
