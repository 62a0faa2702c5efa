"""Orders of elimination that keep the factors of a sparse matrix sparse."""

import numpy as np
from scipy import sparse

from steadystate.arrays import Indices, Matrix


def fill_reducing_order(pattern: Matrix) -> Indices:
    """The rows and columns of A + Aᵀ, in the order in which to eliminate them.

    On one cell the two methods are equally good. On a community of cells, nested dissection halves the time of a
    factorisation, but it needs pymetis, which has no wheel for Windows or for Linux on ARM.
    """
    graph = sparse.csr_array((np.ones(pattern.nnz), pattern.indices, pattern.indptr), pattern.shape)
    graph = sparse.tril(graph + graph.T, -1)
    if not graph.nnz:
        return np.arange(pattern.shape[0])
    graph = sparse.csr_array(graph + graph.T)
    try:
        import pymetis
    except ImportError:
        return _minimum_degree(graph)
    return np.array(pymetis.nested_dissection(pymetis.CSRAdjacency(graph.indptr, graph.indices))[0], dtype=np.intp)


def _minimum_degree(graph: Matrix) -> Indices:
    """The approximate minimum degree order. qdldl gives it only with factors, which a heavy diagonal assures."""
    import qdldl

    dominant = graph + sparse.diags_array(graph.sum(axis=0) + 1.0)
    _, _, order = qdldl.Solver(sparse.csc_matrix(dominant)).factors()
    return np.asarray(order, dtype=np.intp)
