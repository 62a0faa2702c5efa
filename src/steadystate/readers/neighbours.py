"""The files that a model may take submodels from: those of its own archive, or those in or below its folder."""

import os
import posixpath
import zipfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

from steadystate.errors import InputError, UnsupportedError
from steadystate.readers.archives import find_member, members_of, spellings
from steadystate.readers.files import File, Unpacked, read_file, read_member


@dataclass(frozen=True)
class OnDisk:
    root: Path  # The folder of the main model.
    path: Path

    def neighbour(self, reference: str) -> "OnDisk":
        paths = [(self.path.parent / spelling).resolve() for spelling in spellings(reference) if "\0" not in spelling]
        inside = [path for path in paths if path.is_relative_to(self.root) and "://" not in reference]
        if not inside:
            raise UnsupportedError(
                f"{self.path.name} takes a comp submodel from {reference!r}. "
                "Only files in or below the model's folder are read."
            )
        return replace(self, path=next(filter(os.path.isfile, inside), inside[0]))

    def read(self) -> File:
        return read_file(self.path)


@dataclass(frozen=True)
class InArchive:
    archive: zipfile.ZipFile
    name: str
    member: str

    def neighbour(self, reference: str) -> "InArchive":
        member = find_member(members_of(self.archive), posixpath.dirname(self.member), reference)
        if member is None:
            raise InputError(f"{self.member} takes a comp submodel from {reference!r}, which is not in {self.name}.")
        return replace(self, member=member)

    def read(self) -> File:
        return File(f"{self.member} in {self.name}", read_member(self.archive, self.member, self.name))


Place: TypeAlias = OnDisk | InArchive


def place_of(name: str, unpacked: Unpacked) -> Place | None:
    """None for a model that came from a stream or from memory."""
    if unpacked.archive is not None:
        return InArchive(unpacked.archive, name, unpacked.member)
    if not os.path.isfile(name):
        return None
    folder = Path(name).parent.resolve()
    return OnDisk(folder, folder / Path(name).name)
