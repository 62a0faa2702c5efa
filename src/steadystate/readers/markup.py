"""A first, guarded pass over XML, so that libsbml sees only well-formed text of bounded depth with no entities."""

import re
from typing import Any
from xml.parsers import expat

from steadystate.errors import InputError
from steadystate.readers.text import decode

MAX_DEPTH = 1000

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
_PROLOGUE = re.compile(r"\A((?:\s|<!--.*?-->)*+)<\?xml\s[^>]*\?>", re.DOTALL)
_DESCRIPTIVE = {
    f"{prefix}{tag}"
    for prefix, tags in {
        "": ("notes", "annotation", "listOfModifiers"),
        "distrib:": ("listOfUncertainties",),
        "fbc:": ("geneProductAssociation", "listOfGeneProducts", "listOfObjectives"),
        "groups:": ("listOfGroups",),
        "layout:": ("listOfLayouts",),
    }.items()
    for tag in tags
}
_FUNCTIONS = "listOfFunctionDefinitions"
_WATCHED = {*_DESCRIPTIVE, _FUNCTIONS}
_UNFINISHED = {
    expat.errors.codes[message]
    for message in (
        expat.errors.XML_ERROR_NO_ELEMENTS,
        expat.errors.XML_ERROR_UNCLOSED_TOKEN,
        expat.errors.XML_ERROR_PARTIAL_CHAR,
        expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    )
}


def _body(text: str) -> bytes:
    return _PROLOGUE.sub(r"\1", text, count=1).encode(errors="replace")


def _parse(parser: Any, body: bytes, name: str) -> None:
    def refuse_entity(*_: object) -> None:
        raise InputError(f"{name} declares XML entities, which are never expanded: replace them with their text.")

    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        if error.code in _UNFINISHED:
            raise InputError(f"{name} is truncated: the XML breaks off at line {error.lineno}.") from None
        raise InputError(
            f"{name}, line {error.lineno}: not well-formed XML ({expat.ErrorString(error.code)})."
        ) from None


def elements(data: bytes, name: str, tag: str) -> list[dict[str, str]]:
    """The attributes of every element with a given tag."""
    found: list[dict[str, str]] = []
    parser = expat.ParserCreate("utf-8")

    def collect(seen: str, attributes: dict[str, str]) -> None:
        if seen.rpartition(":")[2] == tag:
            found.append(attributes)

    parser.StartElementHandler = collect
    _parse(parser, _body(decode(data, name)), name)
    return found


def checked_sbml(text: str, name: str) -> tuple[str, str]:
    """The whole document as UTF-8, and a copy without notes, annotations and layouts, which reads much faster.

    Both keep the file's line numbers. The annotation of a function stays, since it may say what the function is.
    """
    body = _body(text)
    parser = expat.ParserCreate("utf-8")
    parser.ordered_attributes = True
    cuts: list[tuple[int, int]] = []
    depth = cut_depth = cut_start = root = functions_depth = 0

    def start(tag: str, _: object) -> None:
        nonlocal depth, cut_depth, cut_start, root, functions_depth
        depth += 1
        if depth == 1:
            if tag.rpartition(":")[2] != "sbml":
                raise InputError(f"{name} is XML, but not SBML: its root element is <{tag[:40]}>.")
            root = parser.CurrentByteIndex
        elif depth > MAX_DEPTH:
            raise InputError(f"{name} has XML nested more than {MAX_DEPTH} deep, which is the limit.")
        elif tag in _WATCHED and not cut_depth:
            if tag == _FUNCTIONS:
                functions_depth = depth
            elif not (functions_depth and tag == "annotation" and depth == functions_depth + 2):
                cut_depth, cut_start = depth, parser.CurrentByteIndex

    def end(tag: str) -> None:
        nonlocal depth, cut_depth, functions_depth
        if depth == cut_depth:
            cut_depth, position = 0, parser.CurrentByteIndex
            if body.startswith(f"</{tag}".encode(), position):  # Otherwise the element is empty.
                cuts.append((cut_start, body.index(b">", position) + 1))
        elif depth == functions_depth:
            functions_depth = 0
        depth -= 1

    parser.StartElementHandler, parser.EndElementHandler = start, end
    _parse(parser, body, name)
    head = _DECLARATION.encode() + b"\n" * body.count(b"\n", 0, root)
    pieces, position = [head], root
    for first, last in cuts:
        pieces += [body[position:first], b"\n" * body.count(b"\n", first, last)]
        position = last
    return (head + body[root:]).decode(), b"".join([*pieces, body[position:]]).decode()
