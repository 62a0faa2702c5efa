"""SBML text to a libsbml document that holds all of its equations."""

from typing import Any

import libsbml

from steadystate.errors import InputError
from steadystate.readers.sbml.checks.reported import check_reported_errors, errors_of, sentence
from steadystate.readers.sbml.checks.structure import check_elements
from steadystate.readers.sbml.checks.tree import Tree


def parse_document(tree: Tree, warnings: list[str]) -> Any:
    """`tree` comes from `checked_tree`."""
    document = libsbml.readSBMLFromString(tree.text)
    if document.getModel() is None or not tree.core("model"):
        causes = [sentence(error) for error in errors_of(document)]
        raise InputError(" ".join([f"{tree.name} holds no SBML model.", *causes[:1]]))
    warnings += check_reported_errors(tree, document)
    warnings += check_elements(tree, (document.getLevel(), document.getVersion()))
    return document
