"""What control and states cost beside a solve, and control against the peers. All in CPU time, the least of three."""

import gzip
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from unittest import mock

import common

import steadystate
from steadystate.solving.solver import Solver


def least(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def scaled(found: steadystate.Control) -> list:
    assert found.defined, found.message
    return [matrix.scaled for matrix in found.matrices.values()]


def beyond_the_solve(work: Callable[[], object]) -> tuple[float, float]:
    """The seconds of the solve within some work, and those that follow it."""
    marks, solve = [time.process_time()], Solver.solve

    def timed(*arguments: object) -> steadystate.Result:
        result = solve(*arguments)
        marks.append(time.process_time())
        return result

    with mock.patch.object(Solver, "solve", timed):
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


def roadrunner(path: str) -> None:
    import roadrunner as library

    library.Logger.disableLogging()
    runner = library.RoadRunner(path)
    runner.conservedMoietyAnalysis = True
    runner.steadyState()
    runner.getScaledFluxControlCoefficientMatrix()
    runner.getScaledConcentrationControlCoefficientMatrix()


def copasi(path: str) -> None:
    import COPASI

    data = COPASI.CRootContainer.addDatamodel()
    data.importSBML(path)
    task = data.getTask("Metabolic Control Analysis")
    task.getProblem().setSteadyStateRequested(True)
    task.process(True)
    if task.getMethod().getSteadyStateStatus() not in (COPASI.CSteadyStateMethod.found,):
        raise RuntimeError("no steady state")


def against_peers(path: Path) -> None:
    """From the file to the scaled flux and concentration control coefficients."""
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder) / "model.xml"
        plain.write_bytes(gzip.decompress(path.read_bytes()))
        reactions = list(steadystate.load(plain).reactions)
        ours = least(lambda: scaled(steadystate.control(plain, to=reactions)))
        common.header(path.name, "Seconds", "Over steadystate")
        common.row("steadystate", ours, 1.0)
        for peer in copasi, roadrunner:
            start = time.process_time()
            try:
                seconds = least(lambda: peer(str(plain)), 1)  # noqa: B023
                common.row(peer.__name__, seconds, seconds / ours)
            except RuntimeError as error:
                common.row(peer.__name__, f"fails after {time.process_time() - start:.3g}: {error}", "")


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
