"""The variables of a .mat or .npz file, within the limits of size."""

import io
import struct
import zipfile
import zlib
from typing import Any

import numpy as np

from steadystate.errors import InputError
from steadystate.readers.files import check_size

_HEADER, _COMPRESSED = 128, 15
_ZIP, _HDF5 = b"PK\x03\x04", b"\x89HDF\r\n\x1a\n"
_LONGEST_NAME = 64


def holds_arrays(data: bytes) -> bool:
    """For data that has been unpacked, and so is no other zip archive than a workbook or a .npz file."""
    if data.startswith(_ZIP):
        return "xl/workbook.xml" not in zipfile.ZipFile(io.BytesIO(data)).namelist()
    return data.startswith((b"MATLAB", _HDF5)) or _is_version_4(data)


def _is_version_4(data: bytes) -> bool:
    """It has no signature. It starts with five integers: type, rows, columns, whether complex, length of the name."""
    for order, machine in [("<", 0), (">", 1)] if len(data) > 20 else []:
        kind, rows, columns, imaginary, length = struct.unpack_from(f"{order}5I", data)
        if kind // 100 == 10 * machine and imaginary < 2 and 1 < length <= _LONGEST_NAME:
            return rows * columns <= len(data)
    return False


def read_variables(data: bytes, name: str) -> dict[str, Any]:
    if data.startswith((b"MATLAB 7.3", _HDF5)):
        raise InputError(f"{name} is a MATLAB 7.3 (HDF5) file: save it again with save('FILE.mat', 'model', '-v7').")
    kind, read = ("NumPy", _numpy_variables) if data.startswith(_ZIP) else ("MATLAB", _matlab_variables)
    try:
        return read(data, name)
    except InputError:
        raise
    except Exception as error:  # These readers raise whatever they run into.
        raise InputError(f"{name} is a damaged or truncated {kind} file ({' '.join(str(error).split())}).") from None


def _numpy_variables(data: bytes, name: str) -> dict[str, Any]:
    with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
        return dict(arrays)


def _matlab_variables(data: bytes, name: str) -> dict[str, Any]:
    from scipy.io import loadmat

    if data.startswith(b"MATLAB"):
        _check_unpacked_size(data, name)
    variables = loadmat(io.BytesIO(data), spmatrix=False)
    return {key: value for key, value in variables.items() if not key.startswith("__")}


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
