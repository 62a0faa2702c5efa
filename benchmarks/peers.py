"""COPASI and libRoadRunner at their default settings: load a file, and return its steady concentrations.

As a script, `peers.py copasi|roadrunner FILE` exits with 0 if the peer claims a steady state.
"""

import functools
import sys
from collections.abc import Callable

Solver = Callable[[str], dict[str, float] | None]


@functools.cache
def _copasi_data():
    """Made once and reused, so that its cost is not counted against each model."""
    import COPASI

    return COPASI.CRootContainer.addDatamodel()


def copasi(path: str) -> dict[str, float] | None:
    import COPASI

    data = _copasi_data()
    if not data.importSBML(path):
        return None
    task = data.getTask("Steady-State")
    task.process(True)
    if task.getResult() not in (COPASI.CSteadyStateMethod.found, COPASI.CSteadyStateMethod.foundEquilibrium):
        return None
    return {species.getSBMLId(): species.getConcentration() for species in data.getModel().getMetabolites()}


def roadrunner(path: str, *, simulating: bool = False) -> dict[str, float] | None:
    """With `simulating`, the end of a long simulation stands for the steady state."""
    import roadrunner as library

    library.Logger.disableLogging()
    runner = library.RoadRunner(path)
    if simulating:
        runner.simulate(0, 1e8, 2)
    else:
        runner.steadyState()
    names = [*runner.model.getFloatingSpeciesIds(), *runner.model.getBoundarySpeciesIds()]
    return {name: runner[f"[{name}]"] for name in names}


PEERS: dict[str, Solver] = {"copasi": copasi, "roadrunner": roadrunner}

if __name__ == "__main__":
    sys.exit(PEERS[sys.argv[1]](sys.argv[2]) is None)
