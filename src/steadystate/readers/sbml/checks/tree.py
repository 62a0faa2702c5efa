"""An SBML document as it is written, for checking what libsbml makes of it."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NoReturn
from xml.etree.ElementTree import Element, ParseError, fromstring
from xml.parsers import expat

from steadystate.errors import InputError

MATHML = "http://www.w3.org/1998/Math/MathML"


def namespace(name: str) -> str:
    """Of a tag or an attribute, which ElementTree spells {namespace}name."""
    return name.rpartition("}")[0][1:]


def local_name(name: str) -> str:
    return name.rpartition("}")[2]


class Tree:
    """The elements by tag, without what notes and annotations hold. The text must have passed `checked_sbml`."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self.text = text
        try:
            self.root = fromstring(text)
        except ParseError as error:
            cause = expat.ErrorString(error.code)
            raise InputError(f"{name}, line {error.position[0]}: not well-formed XML ({cause}).") from None
        self._in_order = list(self.root.iter())
        self.namespace = namespace(self.root.tag)
        self.by_tag = _by_tag(self._in_order)
        if prose := [element for element in self.core("notes", "annotation", "message") if len(element)]:
            for element in prose:
                element.clear()
            self.by_tag = _by_tag(list(self.root.iter()))

    def core(self, *names: str) -> list[Element]:
        return self._tagged(map(self.core_tag, names))

    def mathml(self, *names: str) -> list[Element]:
        return self._tagged(f"{{{MATHML}}}{name}" for name in names)

    def core_tag(self, name: str) -> str:
        return f"{{{self.namespace}}}{name}" if self.namespace else name

    def is_core(self, name: str) -> bool:
        return namespace(name) == self.namespace

    def refuse(self, element: Element, cause: str, error: type[InputError] = InputError) -> NoReturn:
        raise error(f"{self.name}, line {self._line(element)}: {cause}")

    def _tagged(self, tags: Iterable[str]) -> list[Element]:
        found: list[Element] = []
        for tag in tags:
            found += self.by_tag.get(tag, ())
        return found

    def _line(self, element: Element) -> int:
        """ElementTree keeps no line numbers, so the text is read once more."""
        lines: list[int] = []
        parser = expat.ParserCreate()
        parser.StartElementHandler = lambda *_: lines.append(parser.CurrentLineNumber)
        parser.Parse(self.text, True)
        return lines[self._in_order.index(element)]


def _by_tag(elements: list[Element]) -> dict[str, list[Element]]:
    found = defaultdict(list)
    for element in elements:
        found[element.tag].append(element)
    return found
