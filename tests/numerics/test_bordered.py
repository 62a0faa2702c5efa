import numpy as np
import pytest
from scipy import sparse

from steadystate.numerics.bordered import Bordered
from steadystate.numerics.square_lu import Singular


def matrix(nullity, surplus):
    """Its last columns, and its surplus rows, are sums of others."""
    generator = np.random.default_rng(nullity)
    J = np.eye(60) + generator.standard_normal((60, 60)) * (generator.random((60, 60)) < 0.05) / 3
    J[:, 60 - nullity :] = J[:, :nullity] + J[:, 20 : 20 + nullity]
    return np.vstack([J, J[:surplus] - J[1 : surplus + 1]])


@pytest.mark.parametrize(("nullity", "surplus"), [(0, 0), (0, 3), (1, 0), (5, 2)])
def test_the_step_is_the_shortest_solution(nullity, surplus):
    J = matrix(nullity, surplus)
    h, found = J @ np.cos(np.arange(60)), Bordered(sparse.csr_array(J), np.arange(len(J)))
    assert found.step(h, 1e-22) == pytest.approx(-np.linalg.lstsq(J, h, rcond=1e-11)[0], abs=1e-7)
    assert (found.singular_values < 1e-11).sum() == nullity


def test_too_many_singular_directions_are_refused():
    with pytest.raises(Singular):
        Bordered(sparse.csr_array(matrix(12, 0)), np.arange(60))
