"""Both orderings, of which the second serves where pymetis does not install."""

import sys

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

import steadystate
from steadystate.numerics.ordering import fill_reducing_order
from steadystate.numerics.square_lu import SquareLU


@pytest.fixture(params=["metis", "fallback"], autouse=True)
def ordering(request, monkeypatch):
    if request.param == "metis":
        pytest.importorskip("pymetis")
    else:
        monkeypatch.setitem(sys.modules, "pymetis", None)


def fill(matrix):
    return splu(sparse.csc_array(matrix), "NATURAL", 0.0, relax=1, options={"SymmetricMode": True}).L.nnz


def test_a_shuffled_star_does_not_fill_in():
    for hub in 0, 17, 59:
        star = 100 * np.eye(60)
        star[hub, :] += 1
        star[:, hub] += 1
        order = fill_reducing_order(sparse.csc_array(star))
        assert fill(star[order][:, order]) == 60 + 59


def test_a_shuffled_mesh_fills_in_less_than_its_band():
    line, shuffle = sparse.diags_array([-1.0, 4, -1], offsets=[-1, 0, 1], shape=(30, 30)), np.random.default_rng(0)
    banded, mixed = sparse.csc_array(sparse.kronsum(line, line)), shuffle.permutation(900)
    mesh = sparse.csc_array(banded[mixed][:, mixed])
    order = fill_reducing_order(mesh)
    assert fill(mesh[order][:, order]) < 0.6 * fill(banded)


@pytest.mark.parametrize("seed", range(20))
def test_random_systems_are_solved(seed):
    generator = np.random.default_rng(seed)
    size = generator.integers(1, 60)
    entries = generator.normal(size=(size, size)) * (generator.random((size, size)) < 0.01 * seed)
    dense, rhs = generator.permutation(entries + 20 * np.eye(size)), generator.normal(size=size)
    matrix = sparse.csc_array(dense)
    assert sorted(fill_reducing_order(matrix)) == list(range(size))
    assert SquareLU(matrix).factorise(matrix).solve(rhs) == pytest.approx(np.linalg.solve(dense, rhs))


def test_a_genome_scale_network():
    assert steadystate.solve("example:iJO1366").converged
