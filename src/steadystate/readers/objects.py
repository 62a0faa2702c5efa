"""A model that a program holds in memory, as the bytes of a file."""

import io
import os
import re
from typing import Any

from steadystate.errors import InputError
from steadystate.readers.antimony import looks_like_antimony
from steadystate.readers.files import MAX_BYTES, File, check_size

_DECLARED_ENCODING = re.compile(r"""\A(\s*<\?xml[^>]*?)\s+encoding\s*=\s*["'][^"']*["']""")


def is_model_text(text: str) -> bool:
    """Whether a string is a model and not the name of one. A file of that name comes first."""
    plausible = "\n" in text or text.lstrip("\ufeff \t").startswith(("<", "{")) or looks_like_antimony(text)
    return plausible and not os.path.exists(text)


def as_file(source: Any) -> File | None:
    """Text, bytes, an open file, or a document or model of libsbml. None for anything else."""
    if isinstance(source, str):
        return _sized("the given text", _encoded(source))
    if isinstance(source, bytes | bytearray | memoryview):
        return _sized("the given bytes", bytes(source))
    if hasattr(source, "getSBMLDocument"):
        return _sized("the given SBML document", _encoded(_written(source)))
    return _of_stream(source) if isinstance(source, io.IOBase) or hasattr(source, "readline") else None


def _sized(name: str, data: bytes) -> File:
    check_size(len(data), name)
    return File(name, data)


def _encoded(text: str) -> bytes:
    """Text has been decoded already, so the encoding that it declares no longer holds."""
    return _DECLARED_ENCODING.sub(r"\1", text.removeprefix("\ufeff")).lstrip().encode(errors="replace")


def _written(element: Any) -> str:
    """The element writes itself, since it may come from another copy of libsbml, such as tellurium's."""
    document = element.getSBMLDocument()
    if document is None or document.getModel() is None:
        raise InputError("The given SBML document has no model, or the given model is in no document.")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{document.toSBML()}'


def _of_stream(stream: Any) -> File:
    """Under the name of its file, if it has one: submodels are found beside that, and no output replaces it."""
    name = getattr(stream, "name", None)
    name = os.fspath(name) if isinstance(name, str | os.PathLike) and os.path.isfile(name) else "the given file"
    try:
        content = stream.read(MAX_BYTES + 1)
    except UnicodeError:
        raise InputError(
            f"Cannot read {name} as text in the encoding that it was opened with. Use mode 'rb'."
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {name}: it must be open for reading ({error}).") from None
    return _sized(name, _encoded(content) if isinstance(content, str) else content)
