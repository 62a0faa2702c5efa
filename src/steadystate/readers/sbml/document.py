"""SBML text to a libsbml document that holds all of its equations."""

from typing import Any

import libsbml

from steadystate.errors import InputError
from steadystate.readers.sbml.checks.attributes import check_blanks
from steadystate.readers.sbml.checks.numbers import check_numbers
from steadystate.readers.sbml.checks.packages import check_packages
from steadystate.readers.sbml.checks.reported import check_reported_errors, errors_of, sentence
from steadystate.readers.sbml.checks.structure import check_elements, check_mathml, check_repeats
from steadystate.readers.sbml.checks.tree import Tree
from steadystate.readers.sbml.participants import Sides, plain_participants, without_participants


def parse_document(text: str, name: str, warnings: list[str]) -> Any:
    return _document(_checked_tree(text, name), text, warnings)


def parse_quickly(text: str, name: str, warnings: list[str]) -> tuple[Any, list[Sides] | None]:
    """The document, and the participants of its reactions if they were plain. It may then lack them."""
    tree = _checked_tree(text, name)
    participants = plain_participants(tree)
    document = _document(tree, text if participants is None else without_participants(text), warnings)
    if participants is not None and len(participants) != document.getModel().getNumReactions():
        return libsbml.readSBMLFromString(text), None  # Some reactions are those of submodels.
    return document, participants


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
