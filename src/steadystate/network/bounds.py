"""The reactions that a constraint-based model closes by its flux bounds. Rate laws know nothing of bounds."""

import math
from collections.abc import Mapping

from steadystate.errors import some
from steadystate.network.model import Model


def closed(model: Model) -> list[str]:
    """The reactions whose bounds are both 0."""
    return [name for name, reaction in model.reactions.items() if reaction.bounds == (0, 0)]


def closed_with_flux(model: Model, fluxes: Mapping[str, float]) -> list[str]:
    """A warning if closed reactions run, the largest flux first.

    One that is at equilibrium counts too: it shapes the state, and only rounding decides if its net flux is 0.
    """
    constants = model.ln_constants or {}
    running = [name for name in closed(model) if fluxes[name] or min(constants.get(name, [-math.inf])) > -math.inf]
    if not running:
        return []
    running.sort(key=lambda name: -abs(fluxes[name]))
    listed = some(f"{name} (flux {fluxes[name]:.3g})" for name in running)
    return [f"Reactions that the model's flux bounds close are running: {listed}. Use --knock-out closed to stop them."]
