"""The packages of Level 3 that a file needs, known by their namespaces, whatever prefix it gives them."""

import re

from steadystate.errors import UnsupportedError
from steadystate.readers.sbml.checks.tree import Tree, local_name, namespace

_PACKAGE = re.compile(r"http://www\.sbml\.org/sbml/level3/version\d+/(\w+)/version\d+")
# Of distrib, the uncertainties are outside the equations; its random draws are refused where they stand.
_UNDERSTOOD = {"comp", "distrib", "fbc", "groups", "l3v2extendedmath", "layout", "render"}
_CHANGE_THE_EQUATIONS = {"arrays", "dyn", "multi", "qual", "spatial"}  # Even if the file says "not required".


def check_packages(tree: Tree) -> None:
    required = [
        _package(attribute)
        for attribute, value in tree.root.items()
        if local_name(attribute) == "required" and value.strip() not in ("false", "0")
    ]
    used = [package for package in map(_package, tree.by_tag) if package in _CHANGE_THE_EQUATIONS]
    for package in (*required, *used):
        if package and package not in _UNDERSTOOD:
            raise UnsupportedError(f"{tree.name} needs the SBML package {package}, which is not supported.")
    for symbol in tree.mathml("csymbol"):
        _, random, distribution = symbol.get("definitionURL", "").partition("/symbols/distrib/")
        if random:
            cause = f"the model draws random numbers (distrib's {distribution[:40]}), so it has no one steady state."
            tree.refuse(symbol, cause, UnsupportedError)


def _package(name: str) -> str:
    known = _PACKAGE.fullmatch(namespace(name))
    return known[1] if known else namespace(name)[:100]
