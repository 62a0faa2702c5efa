"""Reactants and products, read without libsbml where all of them are plain.

They are most of the elements of a large model, and libsbml takes several times as long for each.
"""

import math
import re
from collections.abc import Mapping
from typing import TypeAlias

from steadystate.network.expression import Expression
from steadystate.readers.sbml.checks.tree import Tree

Sides: TypeAlias = tuple[Mapping[str, Expression], Mapping[str, Expression]]

_PLAIN_ATTRIBUTES = {"species", "stoichiometry", "constant", "metaid", "sboTerm"}
_LISTS = re.compile(r"<listOf(Reactants|Products)>.*?</listOf\1>", re.DOTALL)


def plain_participants(tree: Tree) -> list[Sides] | None:
    """For each reaction. None unless every one of them is just a species and a number."""
    level, references = tree.root.get("level"), tree.core("speciesReference")
    if level not in ("2", "3") or not all(_PLAIN_ATTRIBUTES.issuperset(item.keys()) for item in references):
        return None
    default = "1" if level == "2" else "nan"  # Level 3 has none.
    lists, reference = (
        (tree.core_tag("listOfReactants"), tree.core_tag("listOfProducts")),
        tree.core_tag("speciesReference"),
    )
    found: list[Sides] = []
    count = 0
    for reaction in tree.core("reaction"):
        sides: tuple[dict[str, float], dict[str, float]] = {}, {}
        for side, tag in zip(sides, lists):
            for listing in reaction.findall(tag):
                for item in listing:
                    if item.tag != reference or len(item) or not (name := item.get("species")):
                        return None
                    if not math.isfinite(value := float(item.get("stoichiometry", default))):
                        return None
                    side[name] = side.get(name, 0.0) + value
                count += len(listing)
        found.append(sides)
    return found if count == len(references) else None  # Otherwise some stand outside these lists.


def without_participants(text: str) -> str:
    """The lines keep their numbers. A text with comments stays whole, since tags in them only look like tags."""
    return text if "<!" in text else _LISTS.sub(lambda match: "\n" * match[0].count("\n"), text)
