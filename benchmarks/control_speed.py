"""What control and states cost beside a solve, and control against the peers. All in CPU time."""

import gzip
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from unittest import mock

import common
import numpy as np

import steadystate
from steadystate.analysis.control import study


def least(work: Callable[[], object], repeats: int = 3) -> float:
    return common.fastest(work, repeats, time.process_time)


def scaled(found: steadystate.Control) -> list:
    assert found.defined, found.message
    return [matrix.scaled for matrix in found.matrices.values()]


def beyond_the_solve(work: Callable[[], object]) -> tuple[float, float]:
    """The seconds of the solve within some work, and those that follow it."""
    marks, solve = [time.process_time()], study.run

    def timed(*arguments: object) -> object:
        result = solve(*arguments)
        marks.append(time.process_time())
        return result

    with mock.patch.object(study, "run", timed):
        work()
    return marks[1] - marks[0], time.process_time() - marks[1]


def genome_scale(path: Path) -> None:
    model = steadystate.load(path)
    reactions = list(steadystate.solve(model).fluxes)
    common.header(path.name, "Solve", "Coefficients", "Ratio")
    for title, of, to in ("All matrices", None, None), ("Control matrices", None, reactions), ("One row", "PGK", None):
        runs = [beyond_the_solve(lambda: scaled(steadystate.control(model, of, to))) for _ in range(3)]  # noqa: B023
        solve, rest = map(min, zip(*runs))
        common.row(title, solve, rest, rest / solve)


def ours(path: str) -> Callable[[], np.ndarray]:
    model = steadystate.load(path)
    return lambda: scaled(steadystate.control(model, to=list(model.reactions)))[0]


def roadrunner(path: str) -> Callable[[], np.ndarray]:
    import roadrunner as library

    library.Logger.disableLogging()
    library.Config.setValue(library.Config.LOADSBMLOPTIONS_CONSERVED_MOIETIES, True)
    runner = library.RoadRunner(path)

    def analyse() -> np.ndarray:
        runner.steadyState()
        runner.getScaledConcentrationControlCoefficientMatrix()
        return np.array(runner.getScaledFluxControlCoefficientMatrix())

    return analyse


def copasi(path: str) -> Callable[[], np.ndarray]:
    import COPASI

    data = COPASI.CRootContainer.addDatamodel()
    data.importSBML(path)

    def analyse() -> np.ndarray:
        task = data.getTask("Metabolic Control Analysis")
        task.getProblem().setSteadyStateRequested(True)
        task.process(True)
        found = task.getMethod().getScaledFluxCC()
        return np.array([[found.get(i, j) for j in range(found.numCols())] for i in range(found.numRows())])

    return analyse


def against_peers(path: Path) -> None:
    """Each loads the file, and then finds the steady state and its scaled control coefficients."""
    common.header(path.name, "Load", "Analysis", "Both, over ours", "Fluxes whose coefficients add up to 1 ± 0.001")
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder) / "model.xml"
        plain.write_bytes(gzip.decompress(path.read_bytes()))
        ours(str(plain))()  # For the imports.
        totals = []
        for tool in ours, copasi, roadrunner:
            start = time.process_time()
            analyse, loaded = tool(str(plain)), time.process_time()
            matrix, end = analyse(), time.process_time()
            totals.append(end - start)
            sound = f"{(np.abs(matrix.sum(axis=1) - 1) < 1e-3).sum()} of {len(matrix)}"
            common.row(tool.__name__, loaded - start, end - loaded, totals[-1] / totals[0], sound)


def all_states(path: Path) -> None:
    """Each from the file, so that nothing is kept from one run to the next."""
    solve, states = least(lambda: steadystate.solve(path)), least(lambda: steadystate.states(path))
    common.header(path.name, "solve", "states", "Ratio")
    common.row("Seconds", solve, states, states / solve)


if __name__ == "__main__":
    data = common.parser(__doc__).parse_args().data
    genome_scale(common.networks(data)["iJO1366"])
    all_states(data / "multistable" / "BIOMD0000000026.xml.gz")
    against_peers(data / "biomodels" / "BIOMD0000000469.xml.gz")
