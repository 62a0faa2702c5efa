import math

from steadystate.network.bounds import closed_with_flux
from steadystate.network.model import Model, Reaction

BOUNDS = {"slow": (0, 0), "fast": (0.0, -0.0), "level": (0, 0), "off": (0, 0), "forward": (0, 10), "free": None}


def test_only_closed_reactions_that_run_are_named():
    reactions = {name: Reaction(name, {}, {}, bounds=bounds) for name, bounds in BOUNDS.items()}
    constants = dict.fromkeys(BOUNDS, (0.0, 0.0)) | {"off": (-math.inf, -math.inf)}
    fluxes = {"slow": 0.5, "fast": -2.0, "level": 0.0, "off": 0.0, "forward": -1.0, "free": 1.0}
    (warning,) = closed_with_flux(Model("m", {}, reactions, ln_constants=constants), list(fluxes.values()))
    assert ": fast (flux -2), slow (flux 0.5), level (flux 0). Use --knock-out closed" in warning
    assert closed_with_flux(Model("m", {}, reactions), [0.0] * len(BOUNDS)) == []
