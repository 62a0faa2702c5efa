"""Going through libsbml's lists."""

from collections.abc import Iterator
from typing import Any


def items(listing: Any) -> Iterator[Any]:
    """Go through a list, faster than libsbml's own iterator, which asks for the length at every step."""
    return map(listing.get, range(listing.size()))


def local_parameters(law: Any) -> Iterator[Any]:
    """Go through the parameters of a kinetic law, which Level 3 keeps in a list of another name."""
    return items(law.getListOfLocalParameters() if law.getLevel() > 2 else law.getListOfParameters())
