"""Which integrator serves a compiled system."""

from typing import TypeAlias

from steadystate.arrays import Indices
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.structure import Structure
from steadystate.kinetics.general.system import System
from steadystate.network.pools import Basis
from steadystate.simulation.integrators.cvodes import Cvodes
from steadystate.simulation.integrators.interface import Accuracy, Integrator

SystemIntegrator: TypeAlias = Integrator[Equations]

# With more entries in ∂v/∂y, CVODES loses more on its expression graph and its LU than a loop in Python costs.
LARGE = 1000


def is_large(system: System) -> bool:
    return not system.dense and len(system.dv_rows) > LARGE


def integrator_for(
    system: System,
    accuracy: Accuracy = Accuracy.USUAL,
    twins: Indices | None = None,
    pools: tuple[Structure, Basis] | None = None,
) -> SystemIntegrator:
    """Set up CVODES, or for a large model the sparse BDF. `Cvodes` describes the coordinates `twins` and `pools`."""
    if twins is None and pools is None and is_large(system):
        return sparse_bdf(system, accuracy)
    return Cvodes(system, accuracy, twins, pools)


def sparse_bdf(system: System, accuracy: Accuracy) -> SystemIntegrator:
    from steadystate.simulation.integrators.sparse_bdf import SparseBdf

    return SparseBdf(system, accuracy)
