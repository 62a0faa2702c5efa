"""One stretch of stiff integration, by the method that suits the size of the model."""

from steadystate.arrays import Indices
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.structure import Structure
from steadystate.kinetics.general.system import System
from steadystate.network.pools import Basis
from steadystate.solving.dynamics.cvodes import Cvodes
from steadystate.solving.dynamics.stretch import (
    ABSOLUTE,
    EVEN,
    GRID,
    NOISE,
    Accuracy,
    Span,
    Stretch,
    binary,
    without_noise,
)

__all__ = ["ABSOLUTE", "EVEN", "GRID", "NOISE", "Accuracy", "Integrator", "Span", "Stretch", "binary", "without_noise"]


class Integrator:
    """`twins` and `pools` are changes of coordinates, as `Cvodes` describes them."""

    def __init__(
        self,
        system: System,
        accuracy: Accuracy = Accuracy.USUAL,
        twins: Indices | None = None,
        pools: tuple[Structure, Basis] | None = None,
    ) -> None:
        self._method = Cvodes(system, accuracy, twins, pools)

    def run(self, equations: Equations, span: Span) -> Stretch:
        return self._method.run(equations, span)
