"""Large kinetic models beside COPASI, libRoadRunner and SciPy's BDF: CPU time from the file to the state.

Each run is a process of its own, and imports are not counted. A peer is stopped after LONGEST seconds.
It needs the POSIX timers, so it does not run on Windows.
"""

import gzip
import json
import math
import os
import resource
import signal
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TextIO

import common
import peers

MODELS = "egfr_net", "Chen2009", "BCR", "fceri_gamma2"
LONGEST = 600
BRIEF = 60  # A run of fewer seconds is repeated, since a slow spell of the machine can cover all of it.
LONG = 1e8  # How far the peers simulate a model that settles.
RELATIVE = 1e-6  # The default of COPASI and of libRoadRunner.
ABSOLUTE = 1e-12  # For SciPy, as a share of the largest initial value.


class Clock:
    """The process is killed when it has run for `cap` seconds of CPU since `start`."""

    def __init__(self, cap: float, output: TextIO) -> None:
        self._cap, self._output = cap, output

    def loaded(self) -> None:
        print(file=self._output, flush=True)

    def start(self) -> None:
        signal.setitimer(signal.ITIMER_PROF, self._cap)
        self._start = time.process_time()

    @property
    def seconds(self) -> float:
        return time.process_time() - self._start


def ours(path: str, _: float, clock: Clock) -> dict:
    import steadystate.api
    import steadystate.numerics.bordered
    import steadystate.numerics.decay
    import steadystate.readers.sbml.model
    import steadystate.simulation.integrators.sparse_bdf
    import steadystate.solving.routes.integration

    clock.start()
    result = steadystate.solve(path)
    followed = max(step.position for step in result.history if step.phase == "integration")
    state = dict(result.concentrations) if result.converged else None
    return {"state": state, "followed": followed, "verdict": f"{result.status}, stable {result.stable}"}


def scipy_bdf(path: str, end: float, clock: Clock) -> dict:
    """It has no reader, so our own gives it compiled rates and their exact sparse derivatives."""
    import numpy as np
    from scipy.integrate import solve_ivp

    import steadystate.api
    import steadystate.readers.sbml.model
    from steadystate.kinetics.general.equations import Equations, initial_values
    from steadystate.kinetics.general.system import System
    from steadystate.simulation.run import signals_of

    clock.start()
    model = steadystate.load(path)
    system = System(model, timed=True)
    start, constants = initial_values(system, system.values_in(model))
    signals = signals_of(system, start, constants, 0.0)
    equations = Equations(system, constants, moving=signals.moving)
    inputs = system.inputs_in_time if system.inputs else None

    def p(t):
        if inputs:
            equations.p[: len(system.inputs)] = inputs(np.array([t]), equations.p)[0]
        return equations.p

    found = solve_ivp(
        lambda t, y: equations.N @ system.rates(y, p(t))[0],
        (0, end),
        start,
        "BDF",
        t_eval=[end],
        jac=lambda t, y: equations.N @ system.sparse_dv(system.derivatives(y, p(t))[0]),
        rtol=RELATIVE,
        atol=ABSOLUTE * start.max(),
    )
    concentrations = system.observe(found.y[:, -1], p(end))[1].tolist() if found.success else None
    return {"state": concentrations and dict(zip(model.species, concentrations))}


def roadrunner_simulation(path: str, end: float, clock: Clock) -> dict:
    import roadrunner

    roadrunner.Logger.disableLogging()
    clock.start()
    runner = roadrunner.RoadRunner(path)
    clock.loaded()
    runner.integrator.maximum_num_steps = 10**8
    runner.simulate(0, end, 2)
    names = [*runner.model.getFloatingSpeciesIds(), *runner.model.getBoundarySpeciesIds()]
    return {"state": {name: runner[f"[{name}]"] for name in names}}


def copasi_simulation(path: str, end: float, clock: Clock) -> dict:
    import COPASI

    data = COPASI.CRootContainer.addDatamodel()
    clock.start()
    data.importSBML(path)
    clock.loaded()
    task = data.getTask("Time-Course")
    task.getProblem().setStepNumber(1)
    task.getProblem().setDuration(end)
    task.getMethod().getParameter("Max Internal Steps").setIntValue(10**8)
    if not task.process(True):
        return {"state": None}
    return {"state": {item.getSBMLId(): item.getConcentration() for item in data.getModel().getMetabolites()}}


def steady_state_call(peer: str, module: str):
    def tool(path: str, _: float, clock: Clock) -> dict:
        __import__(module)
        clock.start()
        return {"state": peers.PEERS[peer](path)}

    return tool


PEERS = {
    "SciPy BDF": scipy_bdf,
    "libRoadRunner simulation": roadrunner_simulation,
    "libRoadRunner steadyState": steady_state_call("roadrunner", "roadrunner"),
    "COPASI time course": copasi_simulation,
    "COPASI steady state": steady_state_call("copasi", "COPASI"),
}


def child(tool: str, path: str, end: str, cap: str) -> None:
    output = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # The peers print.
    clock = Clock(float(cap), output)
    found = {"steadystate": ours, **PEERS}[tool](path, float(end), clock)
    megabytes = common.peak_megabytes(resource.getrusage(resource.RUSAGE_SELF))
    json.dump({**found, "seconds": clock.seconds, "megabytes": megabytes}, output)
    output.close()


def measure(tool: str, path: Path, end: float, cap: float) -> dict:
    process = common.run([sys.executable, __file__, "--child", tool, path, end, cap], cap=10 * LONGEST)
    if process.status == -signal.SIGPROF:
        return {"state": None, "seconds": math.inf, "loading": not process.output}
    return json.loads(process.output) if process.output.strip() else {"state": None, "seconds": math.nan}


def quickest(first: dict, again: Callable[[], dict]) -> dict:
    if not first["state"] or first["seconds"] > BRIEF:
        return first
    return min(first, again(), key=lambda run: run["seconds"])


def is_right(state: dict | None, case: dict) -> bool:
    pairs = [((state or {}).get(name, math.nan), value) for name, value in case.get("concentrations", {}).items()]
    return state is not None and all(abs(a - b) <= 1e-4 * abs(b) + 1e-8 * case["scale"] for a, b in pairs)


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("models", nargs="*", default=MODELS)
    parser.add_argument("--cap", type=float, default=math.inf, help="stop a peer at this multiple of our time")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each tool that is brief; the least counts")
    options = parser.parse_args()
    cases = json.loads((options.data / "large" / "expected.json").read_text())
    common.header("Model", "Verdict", "Seconds", "MB", *PEERS, "Fastest peer / ours")
    for name in options.models:
        case = cases[name]
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, f"{name}.xml")
            path.write_bytes(gzip.decompress((options.data / "large" / f"{name}.xml.gz").read_bytes()))
            mine = measure("steadystate", path, LONG, LONGEST)
            cap = min(options.cap * mine["seconds"], LONGEST)
            # No simulation of an oscillator ends at a steady state, so the peers only have to get as far as we did.
            end = LONG if "concentrations" in case else mine["followed"]
            runs = []
            for peer in PEERS:  # A steady-state call follows its tool's simulation, and has to load the model too.
                hopeless = "steady" in peer and runs[-1].get("loading")
                runs.append(runs[-1] if hopeless else measure(peer, path, end, cap))
            for _ in range(options.repeats - 1):  # In turn, since the speed of a shared machine drifts.
                mine = quickest(mine, partial(measure, "steadystate", path, LONG, LONGEST))
                runs = [quickest(run, partial(measure, peer, path, end, cap)) for peer, run in zip(PEERS, runs)]
        cells, fastest = [], math.inf
        for run in runs:
            right = is_right(run["state"], case)
            fastest = min(fastest, run["seconds"]) if right else fastest
            outcome = f"{run['seconds']:.3g}" if right else "wrong" if run["state"] else "fails"
            cells.append(f"> {cap:.3g}" if run["seconds"] == math.inf else outcome)
        ratio = f"> {cap / mine['seconds']:.2g}" if fastest == math.inf else f"{fastest / mine['seconds']:.2g}"
        verdict = mine["verdict"] if is_right(mine["state"], case) or "statuses" in case else "WRONG"
        common.row(name, verdict, mine["seconds"], round(mine["megabytes"]), *cells, ratio)


if __name__ == "__main__":
    child(*sys.argv[2:]) if sys.argv[1:2] == ["--child"] else main()
