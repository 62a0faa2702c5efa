"""The member of a zip or COMBINE archive that is meant."""

import posixpath
import re
import zipfile
from collections.abc import Callable
from urllib.parse import unquote

from steadystate.errors import InputError, some
from steadystate.readers.markup import elements

_HEAD = 2**16  # Enough for the licence that may stand in a comment before the root element.
_MANIFEST = "manifest.xml"


def members_of(archive: zipfile.ZipFile) -> list[str]:
    return [
        member
        for member in archive.namelist()
        if not member.endswith("/") and not any(part.startswith(("._", "__MACOSX")) for part in member.split("/"))
    ]


def spellings(reference: str) -> list[str]:
    """The paths that a relative URI may mean. Tools escape spaces, or do not; those on Windows may use backslashes."""
    path = reference.strip().removeprefix("file:").replace("\\", "/")
    return list(dict.fromkeys([unquote(path), path]))


def find_member(members: list[str], folder: str, reference: str) -> str | None:
    by_path = {posixpath.normpath(member.replace("\\", "/")): member for member in members}
    paths = (posixpath.normpath(posixpath.join(folder, path)).lstrip("/") for path in spellings(reference))
    return next((by_path[path] for path in paths if path in by_path), None)


def choose_member(
    archive: zipfile.ZipFile, name: str, suffixes: tuple[str, ...], read: Callable[[str], bytes], warnings: list[str]
) -> str:
    """What the manifest names, or else the one member with one of the suffixes. Submodels do not count."""
    members = members_of(archive)
    candidates = _listed_models(archive, members, name, read) or [
        member for member in members if member.lower().endswith(suffixes) and posixpath.basename(member) != _MANIFEST
    ]
    if len(candidates) > 1 and (models := [member for member in candidates if _is_sbml(archive, member)]):
        others = [member for member in candidates if member not in models and not member.lower().endswith(".xml")]
        included = _submodels(models, members, name, read) if len(models) > 1 else set()
        candidates = [member for member in models if member not in included] or models
        if others and len(candidates) == 1:
            warnings.append(f"Of the files in {name}, {candidates[0]} was read, and not {some(others)}.")
    if len(candidates or members) == 1:
        return (candidates or members)[0]
    if candidates:
        raise InputError(f"{name} holds several files that could be meant ({some(candidates)}): unpack the right one.")
    held = f" It holds {some(members)}." if members else ""
    raise InputError(f"{name} is an archive without a {' or '.join(suffixes[:2])} file.{held}")


def _is_sbml(archive: zipfile.ZipFile, member: str) -> bool:
    with archive.open(member) as stream:
        head = stream.read(_HEAD).replace(b"\0", b"")
    root = re.search(rb"<(?![?!])(?:[\w.-]+:)?([\w.-]+)", re.sub(rb"<!--.*?(-->|\Z)", b"", head, flags=re.DOTALL))
    return root is not None and root[1] == b"sbml"


def _listed_models(archive: zipfile.ZipFile, members: list[str], name: str, read: Callable[[str], bytes]) -> list[str]:
    """The SBML files that the manifest of a COMBINE archive lists; only the master, if that is one of them."""
    manifests = [member for member in members if posixpath.basename(member) == _MANIFEST]
    if _MANIFEST not in manifests and len(manifests) != 1:  # One in a folder is that of an archive zipped again.
        return []
    manifest = _MANIFEST if _MANIFEST in manifests else manifests[0]
    models: list[str] = []
    masters: list[str] = []
    missing: list[tuple[bool, str]] = []
    for entry in elements(read(manifest), f"The manifest of {name}", "content"):
        location, is_master = entry.get("location", ""), entry.get("master", "").strip().lower() in ("true", "1")
        member = find_member(members, posixpath.dirname(manifest), location)
        listed_as_sbml = re.search(r"\bsbml\b", entry.get("format", ""), re.IGNORECASE)
        if member is None and listed_as_sbml:
            missing.append((is_master, location))
        elif member is not None and (listed_as_sbml or (is_master and _is_sbml(archive, member))):
            (masters if is_master else models).append(member)
    if missing and not masters:  # The one that is missing could be the one that is meant.
        raise InputError(f"The manifest of {name} lists the model {max(missing)[1]!r}, which is not in the archive.")
    return list(dict.fromkeys(masters or models))


def _submodels(models: list[str], members: list[str], name: str, read: Callable[[str], bytes]) -> set[str | None]:
    return {
        find_member(members, posixpath.dirname(model), source)
        for model in models
        for definition in elements(read(model), f"{model} in {name}", "externalModelDefinition")
        for attribute, source in definition.items()
        if attribute.rpartition(":")[2] == "source"
    }
