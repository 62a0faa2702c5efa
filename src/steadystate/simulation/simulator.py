"""A compiled system with what is built on it."""

from functools import cached_property

from steadystate.kinetics.general.system import System
from steadystate.kinetics.general.terms import Directions
from steadystate.simulation.integrators.choice import SystemIntegrator, integrator_for


class Simulator:
    """Keeps a system's integrator and the two directions of its rates. Each is compiled when it is first needed."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._integrator: SystemIntegrator | None = None

    def integrator(self) -> SystemIntegrator:
        self._integrator = self._integrator or integrator_for(self.system)
        return self._integrator

    @cached_property
    def directions(self) -> Directions:
        return Directions(self.system)
