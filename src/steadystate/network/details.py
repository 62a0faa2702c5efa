"""What a constraint-based model says beyond its network: its objective, formulas and links to databases."""

from collections.abc import Mapping
from typing import NamedTuple


class Details(NamedTuple):
    objective: Mapping[str, float] = {}  # The weight of each reaction in what is maximised.
    formulas: Mapping[str, str] = {}  # By species.
    species_links: Mapping[str, tuple[str, ...]] = {}  # Addresses such as https://identifiers.org/chebi/CHEBI:30616.
    reaction_links: Mapping[str, tuple[str, ...]] = {}
    irreversible: frozenset[str] = frozenset()  # Marked so by the file, whatever their bounds.
    compartment_names: Mapping[str, str] = {}
