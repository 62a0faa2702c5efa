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


def parse_document(text: str, name: str, warnings: list[str]) -> Any:
    tree = Tree(text, name)
    check_packages(tree)
    check_numbers(tree)
    check_blanks(tree)
    check_mathml(tree)
    check_repeats(tree)
    document = libsbml.readSBMLFromString(text)
    if document.getModel() is None or not tree.core("model"):
        causes = [sentence(error) for error in errors_of(document)]
        raise InputError(" ".join([f"{name} holds no SBML model.", *causes[:1]]))
    warnings += check_reported_errors(tree, document)
    warnings += check_elements(tree, (document.getLevel(), document.getVersion()))
    return document
