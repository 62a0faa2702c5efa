"""A first, guarded pass over XML, so that libsbml sees only well-formed text of bounded depth with no entities."""

import re
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from steadystate.errors import InputError
from steadystate.readers.text import decode

MAX_DEPTH = 1000

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
_PROLOGUE = re.compile(r"\A((?:\s|<!--.*?-->)*+)<\?xml\s[^>]*\?>", re.DOTALL)
_DESCRIPTIVE = {
    b"notes", b"annotation", b"listOfModifiers", b"distrib:listOfUncertainties", b"fbc:geneProductAssociation",
    b"fbc:listOfGeneProducts", b"fbc:listOfObjectives", b"groups:listOfGroups", b"layout:listOfLayouts",
}  # fmt: skip
# These tell the annotation of a function from one within its formula.
_OF_FUNCTIONS = {b"functionDefinition", b"lambda", b"semantics"}
# In well-formed XML, a `<` opens either a tag or one of these: a comment, character data, or an instruction.
_NOT_A_TAG = rb"!--.*?-->|!\[CDATA\[.*?\]\]>|\?.*?\?>"
_REST_OF_TAG = rb"""(?=[\s/>])(?:[^>"']++|"[^"]*+"|'[^']*+')*+>"""
_NOT_TAGS = re.compile(rb"<(?:%b)" % _NOT_A_TAG, re.DOTALL)
_WATCHED_TAGS = re.compile(
    rb"<(?:%b|(/?+)(%b)%b)" % (_NOT_A_TAG, b"|".join(sorted(_DESCRIPTIVE | _OF_FUNCTIONS)), _REST_OF_TAG), re.DOTALL
)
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
    try:
        root = _checked_root(body, name, count_depth=False)
    except InputError:
        _checked_root(body, name, count_depth=True)  # Of two faults, the earlier is the one to name.
        raise
    head, rest = _DECLARATION.encode() + b"\n" * body.count(b"\n", 0, root), body[root:]
    if rest.count(b"</") >= MAX_DEPTH and _depth_bound(rest) > MAX_DEPTH:
        _checked_root(body, name, count_depth=True)
    pieces, position = [head], 0
    for first, last in _descriptions(rest):
        pieces += [rest[position:first], b"\n" * rest.count(b"\n", first, last)]
        position = last
    return (head + rest).decode(), b"".join([*pieces, rest[position:]]).decode()


def _checked_root(body: bytes, name: str, *, count_depth: bool) -> int:
    """Where the root element starts. Counting the depth costs two calls for each element, which is most of the time."""
    parser = expat.ParserCreate("utf-8")
    depth = root = 0

    def start(tag: str, _: object) -> None:
        nonlocal depth, root
        depth += 1
        if depth > MAX_DEPTH:
            raise InputError(f"{name} has XML nested more than {MAX_DEPTH} deep, which is the limit.")
        if depth == 1:
            if tag.rpartition(":")[2] != "sbml":
                raise InputError(f"{name} is XML, but not SBML: its root element is <{tag[:40]}>.")
            root = parser.CurrentByteIndex
            if not count_depth:
                parser.StartElementHandler = parser.EndElementHandler = None

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1

    parser.StartElementHandler, parser.EndElementHandler = start, end
    _parse(parser, body, name)
    return root


def _depth_bound(root: bytes) -> int:
    """At least the depth of a well-formed element.

    A `>` may also stand in text or in a value. A tag with two before the next tag is never taken for an empty element.
    """
    import numpy as np

    characters = np.frombuffer(_NOT_TAGS.sub(b"", root), np.uint8)
    starts, ends = np.flatnonzero(characters == ord("<")), np.flatnonzero(characters == ord(">"))
    first_end = np.searchsorted(ends, starts)
    has_one_end = np.diff(first_end, append=len(ends)) == 1
    is_empty = has_one_end & (characters[ends[first_end] - 1] == ord("/"))
    changes = np.where(characters[starts + 1] == ord("/"), -1, ~is_empty)
    return int(changes.cumsum().max()) + 1  # An empty element may stand within the deepest open one.


def _descriptions(root: bytes) -> Iterator[tuple[int, int]]:
    """The spans of the outermost descriptive elements within a well-formed one. Empty ones are left."""
    open_tags: list[bytes] = []
    cut_depth = cut_start = 0
    for match in _WATCHED_TAGS.finditer(root):
        closes, tag = match.groups()
        if closes:
            if len(open_tags) == cut_depth:
                cut_depth = 0
                yield cut_start, match.end()
            open_tags.pop()
        elif tag and not match[0].endswith(b"/>"):
            is_of_function = tag == b"annotation" and open_tags[-1:] == [b"functionDefinition"]
            open_tags.append(tag)
            if not cut_depth and tag in _DESCRIPTIVE and not is_of_function:
                cut_depth, cut_start = len(open_tags), match.start()
