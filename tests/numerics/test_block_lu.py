"""The LU of a community's matrix, against SuperLU with its own order and pivots."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

from steadystate.numerics.block_lu import BlockLU, PoorPivot
from steadystate.numerics.members import SHARED, members
from steadystate.numerics.square_lu import Singular, SquareLU


def community(sizes, shared, seed):
    """Each member is a chain with a few hubs, and exchanges with every shared row. Returns the labels too."""
    random, labels = np.random.default_rng(seed), np.repeat([*range(len(sizes)), SHARED], [*sizes, shared])
    outside, pairs = np.flatnonzero(labels == SHARED), []
    for k in range(len(sizes)):
        own = np.flatnonzero(labels == k)
        pairs += [(own[1:], own[:-1]), (own, random.choice(own[:25], len(own))), (outside, random.choice(own, shared))]
    rows, columns = np.concatenate(pairs, axis=1)
    positions = np.r_[rows, columns], np.r_[columns, rows]
    matrix = sparse.csc_array((random.uniform(-1, 1, len(positions[0])), positions))
    diagonal = random.choice([-1, 1], len(labels)) * random.uniform(2, 4, len(labels))
    return sparse.csc_array(matrix + sparse.diags_array(diagonal)).sorted_indices(), labels


@pytest.mark.parametrize("seed", range(6))
def test_solutions_and_sign(seed):
    matrix, labels = community([150, 90, 200, 1], 20, seed)
    blocks, random = BlockLU(matrix, labels), np.random.default_rng(seed)
    matrix.data *= random.uniform(0.5, 2, matrix.nnz)
    factors, dense, rhs = blocks.factorise(matrix.data), matrix.toarray(), random.normal(size=(len(labels), 3))
    assert factors.sweeps
    assert factors.solve(rhs) == pytest.approx(np.linalg.solve(dense, rhs), abs=1e-7)
    assert factors.solve(rhs[:, 0], "T") == pytest.approx(np.linalg.solve(dense.T, rhs[:, 0]), abs=1e-7)
    assert factors.sign == np.linalg.slogdet(dense)[0]


def test_a_pivot_that_has_faded_is_refused():
    matrix, labels = community([150, 150], 20, 0)
    blocks = BlockLU(matrix, labels)
    matrix[blocks.order[0], blocks.order[0]] = 1e-14
    with pytest.raises(PoorPivot):
        blocks.factorise(matrix.data)


def test_members_are_found_in_any_order_and_the_general_lu_steps_in():
    matrix, labels = community([1400, 1500, 1600, 1700, 1800], 30, 0)
    shuffled = np.random.default_rng(0).permutation(len(labels))
    matrix = sparse.csc_array(matrix[shuffled][:, shuffled]).sorted_indices()
    lu, rhs = SquareLU(matrix), np.cos(np.arange(len(labels)))
    found = members(lu.ordered)
    assert np.count_nonzero(np.bincount(found[found != SHARED]) > 1000) == 5
    assert np.count_nonzero(found == SHARED) <= 60
    first = lu.factorise(matrix)
    assert first.solve(rhs) == pytest.approx(splu(matrix).solve(rhs), abs=1e-6)
    columns = np.repeat(np.arange(len(labels)), np.diff(matrix.indptr))
    faded = matrix.copy()
    faded.data[(faded.indices == columns) & (columns % 50 == 0)] = 1e-14
    for _ in range(5):  # At first by SuperLU, and then with new pivots.
        factors = lu.factorise(faded)
        assert faded @ factors.solve(rhs) == pytest.approx(rhs, abs=1e-6)
        assert factors.sign() == lu.factorise(faded).sign()
    faded.data[faded.indices == 7] = 0
    with pytest.raises(Singular):
        lu.factorise(faded)


def test_one_large_network_has_no_members():
    grid = sparse.diags_array([1.0, 4.0, 1.0], offsets=[-1, 0, 1], shape=(18, 18))
    assert members(SquareLU(sparse.csc_array(sparse.kron(grid, sparse.kron(grid, grid)))).ordered) is None
