"""The part of a constraint-based model that can stand as a closed kinetic network."""

import math
import random
import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache

from steadystate.errors import InputError
from steadystate.network.model import LeftOut, Model, Reaction
from steadystate.network.scope import InitialScope, no_collection
from steadystate.network.stoichiometry import Rational, Stoichiometry, rational
from steadystate.numerics.elimination import eliminate

_PRIME = 2**127 - 1
_BIOMASS = re.compile("biomass", re.IGNORECASE)


@no_collection()
def subnetwork(model: Model, kind: str, opened: Collection[str] = ()) -> Model:
    """Leave out exchange and biomass reactions, blocked ones if `kind` is "consistent", and then idle species.

    The species `opened` will be held constant, so they block nothing.
    """
    blocked = _blocked(model, opened) if kind == "consistent" else set()
    kept: dict[str, Reaction] = {}
    left_out: list[LeftOut] = []
    held = {name for name, species in model.species.items() if species.held}
    biomass = {name for name, species in model.species.items() if _BIOMASS.match(species.name)}
    for name, reaction in model.reactions.items():
        if reason := _role(reaction, held, biomass) or ("blocked" if name in blocked else None):
            left_out.append(LeftOut(name, "reaction", reason))
        else:
            kept[name] = reaction
    if not kept:
        advice = " Use --subnetwork internal to keep blocked reactions." if blocked else ""
        raise InputError(f"No reaction is left once exchange, biomass and blocked reactions are left out.{advice}")
    used = {name for reaction in kept.values() for name in (*reaction.reactants, *reaction.products)}
    left_out += [LeftOut(name, "species", "in no remaining reaction") for name in model.species if name not in used]
    species = {name: species for name, species in model.species.items() if name in used}
    return replace(model, species=species, reactions=kept, left_out=tuple(left_out))


def _role(reaction: Reaction, held: set[str], biomass: set[str]) -> str | None:
    """`held` and `biomass` are species."""
    reactants, products = set(reaction.reactants) - held, set(reaction.products) - held
    lumped = reaction.biomass or _BIOMASS.search(f"{reaction.id} {reaction.name}")
    if not (reactants and products) and not (lumped and len(reactants) > 1):
        return "exchange, demand or sink"
    uses, makes = not biomass.isdisjoint(reactants), not biomass.isdisjoint(products)
    return "biomass" if lumped or (makes and not uses) else None


def _blocked(model: Model, opened: Collection[str]) -> set[str]:
    """The reactions that are zero in every vector of the null space of the full stoichiometric matrix.

    They are the zeros of one random null vector modulo a prime; a chance zero has probability 2⁻¹²⁷.
    """
    row = {name: i for i, name in enumerate(s.id for s in model.reacting() if s.id not in opened)}
    columns, scope = [], InitialScope(model)
    for reaction in model.reactions.values():
        column: dict[int, Rational] = {}
        for sign, side in (-1, reaction.reactants), (1, reaction.products):
            for name, coefficient in side.items():
                if not isinstance(coefficient, float):
                    coefficient = scope.evaluate(coefficient)
                    if not math.isfinite(coefficient):
                        raise InputError(f"Reaction {reaction.id} has no finite stoichiometry for {name}.")
                if name in row:
                    column[row[name]] = column.get(row[name], 0) + sign * rational(coefficient)
        columns.append(column)
    generator = random.Random(0)
    flux = [generator.randrange(1, _PRIME) for _ in columns]
    inverse = cache(lambda value: pow(value, -1, _PRIME))
    for step in reversed(list(eliminate(Stoichiometry(columns, len(row)).rows))):
        if step.pivot is not None:
            others = sum(value * flux[j] for j, value in step.row.items() if j != step.pivot)
            flux[step.pivot] = -others * inverse(step.row[step.pivot]) % _PRIME
    return {name for name, value in zip(model.reactions, flux) if not value}
