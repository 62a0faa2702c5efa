"""The reactions that a constraint-based model closes by its flux bounds. Rate laws know nothing of bounds."""

import math
from collections.abc import Sequence

from steadystate.errors import some
from steadystate.network.model import Model


def closed(model: Model) -> list[str]:
    """The reactions whose bounds are both 0."""
    return [name for name, reaction in model.reactions.items() if reaction.bounds == (0, 0)]


def closed_with_flux(model: Model, all_fluxes: Sequence[float]) -> list[str]:
    """Warn if closed reactions run, the largest flux first. The fluxes are in the order of the model.

    One that is at equilibrium counts too: it shapes the state, and only rounding decides if its net flux is 0.
    """
    if not (names := closed(model)):
        return []
    constants, fluxes = model.ln_constants or {}, dict(zip(model.reactions, all_fluxes))
    running = [name for name in names if fluxes[name] or min(constants.get(name, [-math.inf])) > -math.inf]
    if not running:
        return []
    running.sort(key=lambda name: -abs(fluxes[name]))
    listed = some(f"{name} (flux {fluxes[name]:.3g})" for name in running)
    return [f"Reactions that the model's flux bounds close are running: {listed}. Use --knock-out closed to stop them."]
