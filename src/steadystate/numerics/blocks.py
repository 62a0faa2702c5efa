"""The irreducible diagonal blocks of a square matrix: the strongly connected parts of its graph."""

import numpy as np

from steadystate.arrays import DENSE_LIMIT, Indices, Mask


def blocks(pattern: Mask) -> list[Indices]:
    """The eigenvalues of a matrix are those of its blocks, so each block can be judged at its own scale."""
    size = len(pattern)
    if size > DENSE_LIMIT:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        labels = connected_components(csr_array(pattern), connection="strong")[1]
    else:  # Squaring closes paths of any length in a few products, and spares small models the import.
        reach = (pattern | np.eye(size, dtype=bool)).astype(np.float32)
        for _ in range(size.bit_length()):
            reach = np.minimum(reach @ reach, 1)
        labels = (reach * reach.T).argmax(axis=1) if size else np.zeros(0, dtype=np.intp)
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if size else []
