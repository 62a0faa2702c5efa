"""Seeded rate constants for a model that has none."""

import hashlib
from collections.abc import Iterable

from steadystate.network.identifiers import short_form


def placeholder_constants(reactions: Iterable[str], seed: int) -> dict[str, tuple[float, float]]:
    """ln kf and ln kr, uniform in [−0.5, 0.5]. A reaction's pair depends on its name and the seed alone."""
    constants = {}
    for name in reactions:
        digest = hashlib.sha256(f"{seed}:{short_form(name)}".encode(errors="replace")).digest()
        constants[name] = int.from_bytes(digest[:8]) / 2**64 - 0.5, int.from_bytes(digest[8:16]) / 2**64 - 0.5
    return constants
