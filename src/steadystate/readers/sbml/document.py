"""SBML text to a libsbml document that holds all of its equations."""

from typing import Any, NamedTuple

import libsbml

from steadystate.errors import InputError
from steadystate.network.expression import Expression
from steadystate.readers.sbml.checks.attributes import check_blanks
from steadystate.readers.sbml.checks.numbers import check_numbers
from steadystate.readers.sbml.checks.packages import check_packages
from steadystate.readers.sbml.checks.reported import check_reported_errors, errors_of, sentence
from steadystate.readers.sbml.checks.structure import check_elements, check_mathml, check_repeats
from steadystate.readers.sbml.checks.tree import Tree
from steadystate.readers.sbml.participants import Sides, plain_participants, without_participants
from steadystate.readers.sbml.plain_laws import plain_laws, without_laws


def parse_document(text: str, name: str, warnings: list[str]) -> Any:
    return _document(_checked_tree(text, name), text, warnings)


class Plain(NamedTuple):
    """What was read of the reactions without libsbml, and may be missing from its document."""

    participants: list[Sides] | None = None
    laws: list[Expression | None] | None = None


def parse_quickly(text: str, name: str, warnings: list[str]) -> tuple[Any, Plain]:
    tree = _checked_tree(text, name)
    participants, laws = plain_participants(tree), plain_laws(tree)
    rest = without_laws(text if participants is None else without_participants(text), tree, laws)
    document = _document(tree, rest, warnings)
    if len(laws) != document.getModel().getNumReactions():  # Some reactions are those of submodels.
        return document if rest is text else libsbml.readSBMLFromString(text), Plain()
    return document, Plain(participants, laws)


def _checked_tree(text: str, name: str) -> Tree:
    tree = Tree(text, name)
    check_packages(tree)
    check_numbers(tree)
    check_blanks(tree)
    check_mathml(tree)
    check_repeats(tree)
    return tree


def _document(tree: Tree, text: str, warnings: list[str]) -> Any:
    document = libsbml.readSBMLFromString(text)
    if document.getModel() is None or not tree.core("model"):
        causes = [sentence(error) for error in errors_of(document)]
        raise InputError(" ".join([f"{tree.name} holds no SBML model.", *causes[:1]]))
    warnings += check_reported_errors(tree, document)
    warnings += check_elements(tree, (document.getLevel(), document.getVersion()))
    return document
