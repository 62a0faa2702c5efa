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
from typing import IO, NamedTuple

from steadystate.errors import InputError, some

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

_CHUNK = 2**22


class File(NamedTuple):
    """An input that has been read, so that it can travel to another process or machine."""

    name: str
    data: bytes


def read_file(path: str | os.PathLike[str]) -> File:
    name = os.fspath(path)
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
    name, data = file
    for _ in range(MAX_LAYERS + 1):
        with _archive_errors(name):
            if data.startswith(b"\x1f\x8b"):
                data = _drain(gzip.GzipFile(fileobj=io.BytesIO(data)), name)
            elif re.match(rb"BZh[1-9]", data):
                data = _drain(bz2.BZ2File(io.BytesIO(data)), name)
            elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                archive = zipfile.ZipFile(io.BytesIO(data))
                if "xl/workbook.xml" in archive.namelist():
                    check_size(sum(member.file_size for member in archive.infolist()), name)
                    return data
                data = _read_member(archive, _choose_member(archive, name, suffixes), name)
            else:
                return data
    raise InputError(f"{name} has archives nested more than {MAX_LAYERS} deep, which is the limit.")


def _read_member(archive: zipfile.ZipFile, member: str, name: str) -> bytes:
    check_size(archive.getinfo(member).file_size, name)
    with archive.open(member) as stream:
        return _drain(stream, name)


def _choose_member(archive: zipfile.ZipFile, name: str, suffixes: tuple[str, ...]) -> str:
    members = [
        member
        for member in archive.namelist()
        if not member.endswith("/") and not any(part.startswith(("._", "__MACOSX")) for part in member.split("/"))
    ]
    candidates = _listed_models(archive, members, name) or [
        member for member in members if member.lower().endswith(suffixes + PACKED_SUFFIXES) and member != "manifest.xml"
    ]
    if len(candidates) > 1:
        candidates = [member for member in candidates if _is_sbml(archive, member)] or candidates
    if len(candidates or members) == 1:
        return (candidates or members)[0]
    if candidates:
        raise InputError(f"{name} holds several files that could be meant ({some(candidates)}): unpack the right one.")
    raise InputError(f"{name} is an archive without a {' or '.join(suffixes[:2])} file.")


def _is_sbml(archive: zipfile.ZipFile, member: str) -> bool:
    with archive.open(member) as stream:
        return b"<sbml" in stream.read(4096).replace(b"\0", b"")


def _listed_models(archive: zipfile.ZipFile, members: list[str], name: str) -> list[str]:
    """The SBML files that the manifest of a COMBINE archive lists; only the master, if that is one of them."""
    if "manifest.xml" not in members:
        return []
    from steadystate.readers.markup import elements

    models = [
        (location, entry.get("master") in ("true", "1"))
        for entry in elements(_read_member(archive, "manifest.xml", name), f"The manifest of {name}", "content")
        if re.search(r"\bsbml\b", entry.get("format", ""))
        and (location := entry.get("location", "").removeprefix("./"))
        if location in members
    ]
    return [location for location, master in models if master] or [location for location, _ in models]
