"""A model's compiled equations, for tests below the level of `solve`."""

from steadystate.kinetics.general.equations import Equations, initial_values
from steadystate.kinetics.general.system import System


def compiled(model, settings=()):
    """The equations, and the initial state."""
    system = System(model, settings)
    start, constants = initial_values(system, system.values_in(model))
    return Equations(system, constants), start
