"""MATLAB files: the F and R that the COBRA Toolbox's `optimizeVKmodels` takes, or a COBRA model."""

import io
import struct
import zlib
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat

from steadystate.arrays import Matrix, Vector
from steadystate.errors import InputError
from steadystate.network.expression import Expression
from steadystate.network.model import Model, Reaction, Species, Totals
from steadystate.readers.cobra.models import read_struct
from steadystate.readers.files import check_size

MAX_SIDE = 5_000_000

_HEADER, _COMPRESSED = 128, 15


def read_matlab(data: bytes, name: str) -> Model:
    if data.startswith(b"MATLAB 7.3"):
        raise InputError(f"{name} is a MATLAB 7.3 (HDF5) file: save it again with -v7.")
    try:
        _check_unpacked_size(data, name)
        variables = loadmat(io.BytesIO(data), spmatrix=True)  # As cobra expects.
    except InputError:
        raise
    except Exception as error:  # scipy's reader raises whatever it runs into.
        raise InputError(f"{name} is a damaged or truncated MATLAB file ({error}).") from None
    if "F" in variables and "R" in variables:
        return _from_matrices(variables, name)
    for variable, value in variables.items():
        fields = set(getattr(getattr(value, "dtype", None), "names", None) or ())
        if fields >= {"F", "R"}:
            return _from_matrices({field: value[field].flat[0] for field in fields}, name)
        if fields >= {"S", "mets", "rxns"}:
            return read_struct(value, variable, name)
    raise InputError(f"{name} is a MATLAB file with neither a COBRA model nor the matrices F and R.")


def _check_unpacked_size(data: bytes, name: str) -> None:
    order = "<" if data[_HEADER - 2 : _HEADER] == b"IM" else ">"
    position, total = _HEADER, 0
    while position + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, position)
        position += 8
        if kind == _COMPRESSED:
            tag = zlib.decompressobj().decompress(data[position : position + size], 8)
            total += struct.unpack(f"{order}II", tag)[1]
        position += size
    check_size(total, name)


def _from_matrices(variables: dict[str, Any], name: str) -> Model:
    F, R = (_matrix(variables, key, name) for key in "FR")
    if F.shape != R.shape or not min(F.shape) or min(F.min(), R.min()) < 0:
        raise InputError(f"{name}: F and R must be non-negative matrices of one size, not {F.shape} and {R.shape}.")
    m, n = F.shape
    if max(m, n) > MAX_SIDE:
        raise InputError(f"{name}: F is {m} × {n}, past the limit of {MAX_SIDE:,} species or reactions.")
    species = _labels(variables, ("mets", "species"), "S", m)
    reactions = _labels(variables, ("rxns", "reactions"), "R", n)
    ln_k, x0 = _vector(variables, "kin", 2 * n, name), _vector(variables, "x0", m, name)
    if x0 is not None and x0.max() > 700:
        raise InputError(f"{name}: x0 holds ln c, so {x0.max():g} is too large.")
    totals = None
    if "l0" in variables and "L" not in variables:
        raise InputError(f"{name} has totals l0, but no L to say what they are totals of.")
    if "l0" in variables and variables["l0"].size:
        L = _matrix(variables, "L", name)
        if L.shape[1] != m:
            raise InputError(f"{name}: L must have {m} columns, one for each row of F, not {L.shape[1]}.")
        l0 = _vector(variables, "l0", L.shape[0], name)
        totals = None if l0 is None else Totals(L, l0)
    initial = np.exp(np.zeros(m) if x0 is None else x0).tolist()

    def side(matrix: Matrix, j: int) -> dict[str, Expression]:
        span = slice(matrix.indptr[j], matrix.indptr[j + 1])
        return {species[i]: value for i, value in zip(matrix.indices[span], matrix.data[span].tolist()) if value}

    return Model(
        id="",
        species={label: Species(label, initial=value) for label, value in zip(species, initial)},
        reactions={label: Reaction(label, side(F, j), side(R, j)) for j, label in enumerate(reactions)},
        ln_constants=None if ln_k is None else dict(zip(reactions, zip(ln_k[:n].tolist(), ln_k[n:].tolist()))),
        totals=totals,
    )


def _matrix(variables: dict[str, Any], key: str, name: str) -> Matrix:
    try:
        matrix = sparse.csc_array(variables[key], dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name}: {key} is not a numeric matrix.") from None
    allowed = np.isfinite(matrix.data) | ((key in ("kin", "x0")) & np.isneginf(matrix.data))  # ln 0
    if not allowed.all():
        raise InputError(f"{name}: {key} has an entry that is not a finite number.")
    return matrix


def _vector(variables: dict[str, Any], key: str, length: int, name: str) -> Vector | None:
    if key not in variables:
        return None
    values = _matrix(variables, key, name).toarray().ravel(order="F")
    if len(values) != length:
        raise InputError(f"{name}: {key} must have {length} entries, not {len(values)}.")
    return values


def _labels(variables: dict[str, Any], keys: tuple[str, ...], prefix: str, count: int) -> list[str]:
    for key in keys:
        labels = ["".join(map(str, np.ravel(label))).strip() for label in np.ravel(variables.get(key, []))]
        if len(set(labels)) == len(labels) == count and all(labels):
            return labels
    return [f"{prefix}{k}" for k in range(1, count + 1)]
