"""The bytes of an input, within limits: from a path or standard input, and out of any archive."""

import bz2
import gzip
import io
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, NamedTuple

from steadystate.errors import InputError
from steadystate.readers.archives import choose_member

MAX_BYTES = 400 * 2**20  # For a file, and for what it unpacks to.
MAX_LAYERS = 3  # Archives within archives.
MODEL_SUFFIXES = (".xml", ".sbml", ".json", ".yaml", ".yml", ".mat", ".ant")
PACKED_SUFFIXES = (".gz", ".bz2", ".zip", ".omex")
# Models in formats that are not read, each with how to get one that is.
FOREIGN_SUFFIXES: dict[str, str] = {
    ".cps": "a COPASI file: export it with File > Export SBML, or `CopasiSE FILE.cps --exportSBML FILE.xml`",
    ".bngl": "a BioNetGen model: end it with `generate_network()` and `writeSBML()`, and run BioNetGen on it",
    ".net": "a BioNetGen network: export it with the BioNetGen actions `readFile({file=>...})` and `writeSBML()`",
    ".cellml": "a CellML model: convert it to SBML, for example with Antimony",
    ".sbproj": "a SimBiology project: export its model with `sbmlexport` in MATLAB",
    ".vcml": "a Virtual Cell model: export it with File > Export, as SBML",
}

_CHUNK = 2**16  # Each read allocates this much, and a larger block takes longer to get than a small model to read.


class File(NamedTuple):
    """An input that has been read, so that it can travel to another process or machine."""

    name: str
    data: bytes


class Unpacked(NamedTuple):
    data: bytes
    archive: zipfile.ZipFile | None = None  # The innermost one that it was in.
    member: str = ""
    warnings: tuple[str, ...] = ()


def read_file(path: str | os.PathLike[str]) -> File:
    name = os.fsdecode(path)
    if "\0" in name:
        raise InputError(f"Cannot read {name!r}: no path has a null character.")
    if name == "-":
        return File("standard input", _drain(sys.stdin.buffer, "standard input"))
    try:
        with open(name, "rb") as stream:
            check_size(os.fstat(stream.fileno()).st_size, name)
            return File(name, _drain(stream, name))
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}.") from None


def check_size(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{name} is too large: the limit is {MAX_BYTES // 2**20} MiB, packed or unpacked.")


def _drain(stream: IO[bytes] | io.BufferedIOBase, name: str) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        check_size(size, name)
        chunks.append(chunk)
    return b"".join(chunks)


@contextmanager
def _archive_errors(name: str) -> Iterator[None]:
    try:
        yield
    except EOFError:
        raise InputError(f"{name} is truncated: the compressed data ends too soon.") from None
    except (OSError, zlib.error, zipfile.BadZipFile, RuntimeError, ValueError) as error:
        raise InputError(f"{name} is a damaged, truncated or encrypted archive: {error}.") from None


def unpack(file: File, suffixes: tuple[str, ...] = MODEL_SUFFIXES) -> bytes:
    """The content beneath any compression. From a zip archive, the one member with one of the suffixes."""
    return unpacked(file, suffixes).data


def unpacked(file: File, suffixes: tuple[str, ...] = MODEL_SUFFIXES) -> Unpacked:
    """As `unpack`, with where the content came from."""
    name, found = file.name, Unpacked(file.data)
    for _ in range(MAX_LAYERS + 1):
        data = found.data
        with _archive_errors(name):
            if data.startswith(b"\x1f\x8b"):
                found = found._replace(data=_drain(gzip.GzipFile(fileobj=io.BytesIO(data)), name))
            elif re.match(rb"BZh[1-9]", data):
                found = found._replace(data=_drain(bz2.BZ2File(io.BytesIO(data)), name))
            elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                archive = zipfile.ZipFile(io.BytesIO(data))
                if _is_one_document(archive):
                    check_size(sum(member.file_size for member in archive.infolist()), name)
                    return found
                warnings, read = list(found.warnings), partial(read_member, archive, name=name)
                member = choose_member(archive, name, suffixes + PACKED_SUFFIXES, read, warnings)
                found = Unpacked(read(member), archive, member, tuple(warnings))
            else:
                return found
    raise InputError(f"{name} has archives nested more than {MAX_LAYERS} deep, which is the limit.")


def _is_one_document(archive: zipfile.ZipFile) -> bool:
    """A workbook and a .npz file are zip archives too."""
    members = archive.namelist()
    return "xl/workbook.xml" in members or (bool(members) and all(member.endswith(".npy") for member in members))


def read_member(archive: zipfile.ZipFile, member: str, name: str) -> bytes:
    check_size(archive.getinfo(member).file_size, name)
    with _archive_errors(name), archive.open(member) as stream:
        return _drain(stream, name)
