"""One stretch of stiff integration, by the method that suits the size of the model."""

from typing import Protocol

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

# With more entries in ∂v/∂y, CVODES loses more on its expression graph and its LU than a loop in Python costs.
LARGE = 1000


def is_large(system: System) -> bool:
    return not system.dense and len(system.dv_rows) > LARGE


class _Method(Protocol):
    def run(self, equations: Equations, span: Span) -> Stretch: ...


class Integrator:
    """`twins` and `pools` are changes of coordinates, as `Cvodes` describes them."""

    def __init__(
        self,
        system: System,
        accuracy: Accuracy = Accuracy.USUAL,
        twins: Indices | None = None,
        pools: tuple[Structure, Basis] | None = None,
    ) -> None:
        self._method: _Method
        if twins is None and pools is None and is_large(system):
            from steadystate.solving.dynamics.large import LargeIntegrator

            self._method = LargeIntegrator(system, accuracy)
        else:
            self._method = Cvodes(system, accuracy, twins, pools)

    def run(self, equations: Equations, span: Span) -> Stretch:
        return self._method.run(equations, span)
