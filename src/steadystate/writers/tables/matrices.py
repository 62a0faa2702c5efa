"""A network's matrices as a .npz or .mat file."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from steadystate.errors import InputError

MATRIX_SUFFIXES = (".npz", ".mat")


def render_matrices(matrices: Mapping[str, Any], suffix: str) -> bytes:
    """Render the matrices: sparse in a .mat file, and dense but compressed in a .npz, which has no sparse type."""
    stream = io.BytesIO()
    if suffix == ".mat":
        from scipy.io import savemat

        cells = {
            name: np.array(value, dtype=object) if isinstance(value, list) else value
            for name, value in matrices.items()
        }
        savemat(stream, cells, do_compression=True, oned_as="column")
    elif suffix == ".npz":
        if np.prod(matrices["F"].shape, dtype=float) > 1e8:
            raise InputError("The network is too large for the dense arrays of a .npz file: export it as .mat.")
        np.savez_compressed(stream, **{name: m.toarray() if sparse.issparse(m) else m for name, m in matrices.items()})
    else:
        raise InputError(f"--export needs a file name that ends in {' or '.join(MATRIX_SUFFIXES)}.")
    return stream.getvalue()
