"""Going through libsbml's lists."""

from collections.abc import Iterator
from typing import Any


def items(listing: Any) -> Iterator[Any]:
    """Faster than libsbml's own iterator, which asks for the length at every step."""
    return map(listing.get, range(listing.size()))
