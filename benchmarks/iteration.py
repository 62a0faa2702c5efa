"""The cost of one iteration on iJO1366, against dense Cholesky and against the bare sparse factorisation."""

import os
import resource
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from itertools import islice
from pathlib import Path

import common
import numpy as np
import scipy.linalg

from steadystate import Options
from steadystate.api import problem
from steadystate.engines import iterate
from steadystate.engines.linear import SparseStep
from steadystate.kinetics.mass_action.network import MassAction
from steadystate.kinetics.mass_action.recognition import mass_action
from steadystate.solving.roots.log_balances import Balancer
from steadystate.solving.routes.paper import PaperMapping

STEPS = 10


class DenseCholesky:
    def update(self, J, h):
        dense = J.toarray()
        self.normal, self.g = dense.T @ dense, h @ dense

    def solve(self, mu):
        factor = scipy.linalg.cho_factor(self.normal + mu * np.eye(len(self.g)), overwrite_a=True, check_finite=False)
        return scipy.linalg.cho_solve(factor, -self.g, check_finite=False)


def fastest(work: Callable[[], object], repeats: int = 7) -> float:
    return min(timeit.repeat(work, timer=time.process_time, repeat=repeats, number=1))


def engine_iteration(h: Callable, jacobian: Callable, size: int, linear, repeats: int = 3) -> float:
    """The median time of an LMTR iteration after the first, which analyses the pattern."""
    medians = []
    for _ in range(repeats):
        clock = [time.process_time() for _ in islice(iterate(h, jacobian, np.zeros(size), linear=linear), STEPS + 2)]
        medians.append(float(np.median(np.diff(clock[1:]))))
    return min(medians)


def newton_iteration(network: MassAction, balances) -> float:
    """What the continuation does for each correction."""
    x = np.zeros(len(network.initial))

    def correction() -> None:
        h = balances.residual(x, network.ln_k)
        factors = balances.factorise()
        factors.solve(h)
        factors.solve(balances.response(network.ln_k))

    return fastest(correction)


def bare_newton(balances) -> float:
    """The factorisation and the two solves within a correction."""
    J = balances.jacobian()
    rhs = np.ones(J.shape[0])

    def bare() -> None:
        lu = balances.lu.factorise(J)
        lu.solve(rhs)
        lu.solve(rhs)

    return fastest(bare)


def whole_process(path: Path, repeats: int = 9) -> None:
    """Least CPU times, taken in turn. Every module has its bytecode, as it has once it is installed."""
    bare = "import sys, libsbml, scipy.sparse.linalg, click, rich.console; libsbml.readSBMLFromFile(sys.argv[1])"
    commands = {"imports and libsbml's read": [sys.executable, "-c", bare], "`solve`": [*common.COMMAND, "solve"]}
    seconds = dict.fromkeys(commands, np.inf)
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        for name, command in list(commands.items()) * (repeats + 1):
            start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            subprocess.run([*command, path], env=environment, capture_output=True, check=True)
            seconds[name] = min(seconds[name], sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start)
    common.header("whole process", "CPU s", "ratio")
    for name, taken in seconds.items():
        common.row(name, taken, taken / next(iter(seconds.values())))


def main() -> None:
    path = common.networks(common.parser(__doc__).parse_args().data)["iJO1366"]
    network = mass_action(problem(path, Options(), None, None).model)
    size, paper = len(network.initial), PaperMapping(network)
    balances = Balancer(network.structure).at(network, np.zeros(size), network.ln_k)
    residuals = {
        "LM, default residual": (lambda x: balances.residual(x, network.ln_k), balances.jacobian),
        "LM, published h": (paper.h, paper.jacobian),
    }
    common.header("iteration", "ms", "bare, ms", "over bare", "dense Cholesky, ms", "dense over sparse")
    for name, (h, jacobian) in residuals.items():
        step = SparseStep()
        sparse = engine_iteration(h, jacobian, size, step)
        rhs = np.ones(2 * size)
        bare = fastest(lambda s=step, b=rhs: s.ldl.factorise(s.upper).solve(b), 20)
        dense = engine_iteration(h, jacobian, size, DenseCholesky(), repeats=1)
        common.row(name, 1e3 * sparse, 1e3 * bare, sparse / bare, 1e3 * dense, dense / sparse)
    whole, bare = newton_iteration(network, balances), bare_newton(balances)
    common.row("Newton corrector", 1e3 * whole, 1e3 * bare, whole / bare, "", "")
    whole_process(path)
    process = common.run([*common.COMMAND, "solve", path, "--format", "json"])
    print(f"\nWhole process: status {process.status}, {process.seconds:.2f} s, peak memory {process.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
