"""The checks that need only the text, and so come before any reading of it."""

from steadystate.readers.sbml.checks.attributes import check_blanks
from steadystate.readers.sbml.checks.numbers import check_numbers
from steadystate.readers.sbml.checks.packages import check_packages
from steadystate.readers.sbml.checks.structure import check_mathml, check_repeats, check_version
from steadystate.readers.sbml.checks.tree import Tree


def checked_tree(text: str, name: str) -> Tree:
    tree = Tree(text, name)
    check_packages(tree)
    check_numbers(tree)
    check_blanks(tree)
    check_mathml(tree)
    check_repeats(tree)
    check_version(tree)
    return tree
