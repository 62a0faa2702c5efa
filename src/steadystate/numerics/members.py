"""The members of a community, as its matrix shows them: blocks that touch only a few shared rows and columns."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from steadystate.arrays import Indices, Matrix

SHARED = -1

_LARGEST, _SMALLEST = 2500, 300  # The rows of a member. A smaller block is a piece of one.
_FEWEST = 4  # With fewer members, the general LU does as well.
_MOST_SHARED = 2500  # Their part of the factors is dense.
_CUT = 400  # The rows that a block loses at a time.


def members(ordered: Matrix) -> Indices | None:
    """For each row and column, the number of its member or SHARED. None if the matrix has no such form.

    A fill-reducing order puts last what holds the rest together. So each block that is too large loses its last rows
    until it falls apart, and then the rows that only one member touches are given back.
    """
    size = ordered.shape[0]
    if size <= 2 * _LARGEST:
        return None
    graph = sparse.csr_array((np.ones(ordered.nnz, dtype=bool), ordered.indices, ordered.indptr), ordered.shape)
    graph = sparse.csr_array(graph + graph.T)
    labels, waiting = np.full(size, SHARED), [np.arange(size)]
    while waiting:
        rest = waiting.pop()[:-_CUT]
        _, parts = connected_components(graph[rest][:, rest], directed=False)
        order = np.argsort(parts, kind="stable")
        for block in np.split(rest[order], np.flatnonzero(np.diff(parts[order])) + 1):
            if len(block) > _LARGEST:
                waiting.append(block)
            else:
                labels[block] = block[0]
        if np.count_nonzero(labels == SHARED) - sum(map(len, waiting)) > 2 * _MOST_SHARED:
            return None
    _give_back(graph, labels)
    large = np.count_nonzero(np.bincount(labels[labels != SHARED]) >= _SMALLEST)
    return labels if large >= _FEWEST and 0 < np.count_nonzero(labels == SHARED) <= _MOST_SHARED else None


def _give_back(graph: Matrix, labels: Indices) -> None:
    """A shared row joins the blocks around it, if together they are no larger than a member."""
    sizes = np.bincount(labels[labels != SHARED], minlength=len(labels))
    for i in np.flatnonzero(labels == SHARED).tolist():
        around = np.unique(labels[graph.indices[graph.indptr[i] : graph.indptr[i + 1]]])
        around = around[around != SHARED]
        if (together := sizes[around].sum() + 1) <= _LARGEST:
            kept = around[sizes[around].argmax()] if len(around) else i
            if len(around) > 1:
                labels[np.isin(labels, around)] = kept
            labels[i], sizes[kept] = kept, together
