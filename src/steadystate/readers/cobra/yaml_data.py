"""YAML as lists, pairs and text, built straight from the events of libyaml's parser.

A loader takes several times as long, and would turn the identifiers NO, ON and 007 into False, True and 7.
"""

from typing import Any

from steadystate.errors import InputError

MAX_VALUES = 20_000_000  # A few lines of aliases can stand for billions.
MAX_DEPTH = 100

_NULLS = {"", "~", "null", "Null", "NULL"}


class Pairs(list[tuple[Any, Any]]):
    """A mapping as it is written, with any repeated keys."""


class Plain(str):
    """A scalar without quotes, which may be meant as a number."""

    __slots__ = ()


def parse_yaml(text: str, name: str) -> Any:
    import yaml

    try:
        parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)(text)  # A build of PyYAML may lack libyaml.
        documents = _documents(parser, name)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{name}, line {mark.line + 1}" if mark else name
        cause = getattr(error, "problem", None) or " ".join(str(error).split())
        raise InputError(f"{where}: not valid YAML ({cause[:200]}).") from None
    if len(documents := [document for document in documents if document is not None]) != 1:
        raise InputError(f"{name} holds {len(documents)} YAML documents, not one.")
    return documents[0]


def _documents(parser: Any, name: str) -> list[Any]:
    from yaml import AliasEvent, MappingEndEvent, MappingStartEvent, ScalarEvent, SequenceEndEvent, SequenceStartEvent

    items: list[Any] = []  # Of the innermost collection that is open.
    enclosing: list[tuple[list[Any], str | None, int]] = []  # With the inner one's anchor, and the count at its start.
    anchors: dict[str, tuple[Any, int]] = {}  # With the number of values that each stands for.
    count = 0
    value: Any
    for event in iter(parser.get_event, None):
        kind = type(event)
        if kind is ScalarEvent:
            value, anchor, size = event.value, event.anchor, 1
            if event.implicit[0]:
                value = None if value in _NULLS else Plain(value)
            count += 1
        elif kind is MappingStartEvent or kind is SequenceStartEvent:
            if len(enclosing) >= MAX_DEPTH:
                raise InputError(f"{name} has YAML nested more than {MAX_DEPTH} deep, which is the limit.")
            enclosing.append((items, event.anchor, count))
            items = []
            continue
        elif kind is MappingEndEvent or kind is SequenceEndEvent:
            value = Pairs(zip(items[::2], items[1::2])) if kind is MappingEndEvent else items
            items, anchor, start = enclosing.pop()
            count += 1
            size = count - start
        elif kind is AliasEvent:
            if event.anchor not in anchors:
                raise InputError(f"{name}, line {event.start_mark.line + 1}: *{event.anchor} has no anchor before it.")
            (value, size), anchor = anchors[event.anchor], None
            if (count := count + size) > MAX_VALUES:
                raise InputError(f"{name}: its aliases expand past the limit of {MAX_VALUES:,} values.")
        else:
            continue
        items.append(value)
        if anchor:
            anchors[anchor] = value, size
    return items
