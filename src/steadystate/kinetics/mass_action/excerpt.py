"""A quick proof that a very large model is no reversible mass-action network, without reading all of its laws.

A direction that runs in a part of a network runs in the whole. Its opposite changes the same species, so a part that
has every reaction among those species has the opposite too, if there is one.
"""

from dataclasses import replace

from steadystate.errors import InputError
from steadystate.kinetics.mass_action.recognition import mass_action
from steadystate.kinetics.mass_action.reversible import reversible_core
from steadystate.network.model import Model, Reaction

# Rule-based networks are written outwards from their initial species, so their first reactions are ones that run.
_FIRST = 500
_WORTH_TRYING = 6 * _FIRST


def shown_not_reversible(model: Model) -> bool:
    """False says nothing."""
    if model.ln_constants is not None or len(model.reactions) < _WORTH_TRYING:
        return False
    try:
        network = mass_action(_excerpt(model))
    except InputError:  # A formula may use the rate of a reaction that was left out.
        return False
    return network is None or (len(network.initial) > 0 and reversible_core(network) is None)


def _excerpt(model: Model) -> Model:
    """The first reactions, and every other that changes the same species as one of them."""
    reacting = {species.id for species in model.reacting()}
    changed = [_changed(reaction, reacting) for reaction in model.reactions.values()]
    first = set(changed[:_FIRST])
    kept = [item for item, species in zip(model.reactions.items(), changed) if species in first]
    return replace(model, reactions=dict(kept))


def _changed(reaction: Reaction, reacting: set[str]) -> frozenset[str]:
    unequal = reaction.reactants.items() ^ reaction.products.items()
    return frozenset([name for name, coefficient in unequal if coefficient and name in reacting])
