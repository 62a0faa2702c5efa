"""The LU of a fixed pattern, against dense LAPACK."""

import numpy as np
import pytest
from scipy import sparse

from steadystate import deadline
from steadystate.numerics.ordering import fill_reducing_order
from steadystate.numerics.pattern_lu import PatternLU, Singular

pytestmark = pytest.mark.usefixtures("either_way")


def random_matrix(random, size, per_row):
    """Its heavy entries are off the diagonal, which is often empty, so that pivots have to be postponed."""
    entries = random.normal(size=(size, size)) * (random.random((size, size)) < per_row / size)
    return entries + random.permutation(np.diag(random.choice([-4.0, 4.0], size)))


def community(random, sizes, shared):
    """Each member is a chain with a few hubs, and exchanges with every shared row."""
    starts, pairs = np.cumsum([0, *sizes]), []
    outside = starts[-1] + np.arange(shared)
    for own in map(np.arange, starts, starts[1:]):
        pairs += [(own[1:], own[:-1]), (own, random.choice(own[:25], len(own))), (outside, random.choice(own, shared))]
    rows, columns = np.concatenate(pairs, axis=1)
    matrix = sparse.csc_array((random.uniform(-1, 1, 2 * len(rows)), (np.r_[rows, columns], np.r_[columns, rows])))
    return sparse.csc_array(matrix + sparse.diags_array(random.uniform(-3, 3, matrix.shape[0])))


def check(lu, matrix, random):
    """Returns the sign that the factors give, over the true one."""
    factors, dense = lu.factorise(matrix.data), matrix.toarray()
    rhs = random.normal(size=(len(dense), 3))
    for transposed, A in (False, dense), (True, dense.T):
        x = factors.solve(rhs, transposed)
        assert np.abs(A @ x - rhs).max() <= 1e-10 * np.abs(x).max()
        assert factors.solve(rhs[:, 1], transposed) == pytest.approx(x[:, 1])
    return factors.sign() * np.linalg.slogdet(dense)[0]


@pytest.mark.parametrize("seed", range(40))
def test_any_order_gives_the_solutions_and_the_sign(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(1, 8 if seed < 8 else 250))
    matrix = sparse.csc_array(random_matrix(random, size, per_row=seed % 5))
    columns = fill_reducing_order(matrix) if seed % 2 else random.permutation(size)
    lu, signs = PatternLU(matrix, columns if seed % 3 else random.permutation(size), columns, 0.1), set()
    for _ in range(3):
        matrix.data *= random.choice([-1, 1], matrix.nnz) * random.uniform(0.5, 2, matrix.nnz)
        signs.add(check(lu, matrix, random))
    assert len(signs) == 1


@pytest.mark.parametrize("seed", range(4))
def test_a_community_whose_pivots_fade(seed):
    random = np.random.default_rng(seed)
    matrix = community(random, [250, 90, 300, 1], 60)
    order = fill_reducing_order(matrix)
    lu = PatternLU(matrix, order, order, 0.1)
    sign = check(lu, matrix, random)
    matrix.setdiag(matrix.diagonal() * np.where(random.random(len(order)) < 0.2, 1e-14, 1))
    assert check(lu, matrix, random) == sign


def test_factors_outlive_later_ones_and_their_maker():
    matrix, order = sparse.csc_array([[2.0, 1], [1, 3]]), np.arange(2)
    lu = PatternLU(matrix, order, order, 0.1)
    kept = [lu.factorise(k * matrix.data) for k in (1, 2, 4)]
    del lu, kept[1]
    assert [factors.solve(np.array([12.0, 16])).tolist() for factors in kept] == [[4, 4], [1, 1]]


def test_a_complex_matrix():
    matrix, order = sparse.csc_array([[2j, 1], [1, 3]]), np.arange(2)
    x = PatternLU(matrix, order, order, 0.1).factorise(matrix.data).solve(np.array([1, 1j]))
    assert matrix @ x == pytest.approx([1, 1j])


@pytest.mark.parametrize("values", [[1, 2, 2, 4], [0, 0, 1, 1], [1, 0, 1, 0], [1, np.nan, 0, 1], [np.inf, 0, 0, 1]])
def test_singular_values_are_refused(values):
    lu = PatternLU(sparse.csc_array(np.ones((2, 2))), np.arange(2), np.arange(2), 0.1)
    with pytest.raises(Singular):
        lu.factorise(np.array(values, dtype=float))
    assert lu.factorise(np.array([0.0, 1, 1, 0])).solve(np.array([1.0, 2])).tolist() == [2, 1]


def test_a_long_factorisation_ends_at_the_time_limit():
    matrix, order = sparse.csc_array(np.random.default_rng(0).normal(size=(1000, 1000))), np.arange(1000)
    lu = PatternLU(matrix, order, order, 0.1)
    with deadline.until(-np.inf, "time is up"), pytest.raises(deadline.LimitReached):
        lu.factorise(matrix.data)
    assert matrix @ lu.factorise(matrix.data).solve(np.ones(1000)) == pytest.approx(np.ones(1000))
