"""LDLᵀ of quasi-definite matrices, against dense LAPACK."""

import numpy as np
import pytest
from scipy import sparse

from steadystate.numerics import pattern_ldl
from steadystate.numerics.pattern_ldl import PatternLDL

pytestmark = pytest.mark.usefixtures("either_way")


@pytest.mark.parametrize("seed", range(24))
def test_each_way_to_the_fronts_gives_the_solution(seed, monkeypatch):
    monkeypatch.setattr(pattern_ldl, "_LARGE" if seed % 2 else "_FILLED", -1)
    random = np.random.default_rng(seed)
    rows, columns = random.integers(1, 6 if seed < 6 else 250, 2)
    J = random.normal(size=(rows, columns)) * (random.random((rows, columns)) < (1 + seed % 5) / columns)
    rhs, ldl = random.normal(size=rows + columns), None
    for damping in 1.0, 0.1, 0.01:
        dense = np.block([[damping * np.eye(columns), J.T], [J, -damping * np.eye(rows)]])
        upper = sparse.csc_matrix(np.triu(dense))
        ldl = ldl or PatternLDL(upper)
        assert ldl.factorise(upper).solve(rhs) == pytest.approx(np.linalg.solve(dense, rhs), rel=1e-6, abs=1e-8)


def test_a_zero_pivot_is_refused(monkeypatch):
    monkeypatch.setattr(pattern_ldl, "_LARGE", -1)
    upper = sparse.csc_matrix([[1.0, 1], [0, 1]])
    with pytest.raises((ValueError, RuntimeError)):
        PatternLDL(upper).factorise(upper)
