"""The irreducible diagonal blocks of a square matrix: the strongly connected parts of its graph."""

from functools import lru_cache

import numpy as np

from steadystate.arrays import DENSE_LIMIT, Indices, Mask


def blocks(pattern: Mask) -> list[Indices]:
    """The eigenvalues of a matrix are those of its blocks, so each block can be judged at its own scale."""
    if len(pattern) <= DENSE_LIMIT:
        return _of_small(np.asarray(pattern, dtype=bool).tobytes(), len(pattern))
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    return _grouped(connected_components(csr_array(pattern), connection="strong")[1])


@lru_cache(maxsize=64)
def _of_small(pattern: bytes, size: int) -> list[Indices]:
    """Squaring closes paths of any length in a few products, and spares small models the import."""
    if not size:
        return []
    reach = (np.frombuffer(pattern, dtype=bool).reshape(size, size) | np.eye(size, dtype=bool)).astype(np.float32)
    for _ in range(size.bit_length()):
        reach = np.minimum(reach @ reach, 1)
    return _grouped((reach * reach.T).argmax(axis=1))


def _grouped(labels: Indices) -> list[Indices]:
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
