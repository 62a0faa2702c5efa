"""Recon3D beside iJO1366, and communities of copies of iJO1366 that share their extracellular species."""

import json
import os
import resource
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from unittest import mock

import common
import numpy as np
from iteration import engine_iteration, newton_iteration

import steadystate
from steadystate import native
from steadystate.api import problem
from steadystate.kinetics.mass_action.network import MassAction
from steadystate.kinetics.mass_action.recognition import mass_action
from steadystate.solving.roots.log_balances import Balancer, LogBalances


def community(model: steadystate.Model, copies: int) -> steadystate.Model:
    shared = {name for name in model.species if name.endswith("_e")}
    species, reactions = {}, {}
    for k in range(copies):
        names = {name: name if name in shared else f"{name}_{k}" for name in model.species}
        species |= {names[name]: replace(item, id=names[name]) for name, item in model.species.items()}
        for name, reaction in model.reactions.items():
            reactants, products = (
                {names[s]: n for s, n in side.items()} for side in (reaction.reactants, reaction.products)
            )
            copy = name if shared.issuperset([*reactants, *products]) else f"{name}_{k}"
            reactions[copy] = replace(reaction, id=copy, reactants=reactants, products=products)
    return replace(model, species=species, reactions=reactions)


def factorised(model: steadystate.Model) -> tuple[MassAction, LogBalances]:
    network = mass_action(problem(model, steadystate.Options(), None, None).model)
    x = np.zeros(len(network.initial))
    balances = Balancer(network.structure).at(network, x, network.ln_k)
    balances.residual(x, network.ln_k)
    balances.factorise()
    return network, balances


def lm_iteration(network: MassAction, balances: LogBalances) -> float:
    h = partial(balances.residual, ln_k=network.ln_k)
    return engine_iteration(h, balances.jacobian, len(network.initial), balances.linear, 1)


def by_superlu(cell: steadystate.Model) -> tuple[MassAction, LogBalances]:
    """The choice of the factorisation is made with the first, and lasts."""
    with mock.patch.dict(os.environ, {native.SWITCH: "1"}):
        return factorised(cell)


def in_turn(work: Callable[..., float], networks: list[tuple[MassAction, LogBalances]], turns: int) -> list[float]:
    """They take turns, so that a busy machine slows all of them."""
    return np.min([[work(*each) for each in networks] for _ in range(turns)], axis=0).tolist()


def iterations(model: steadystate.Model, cell: steadystate.Model) -> list[object]:
    start = time.process_time()
    whole = factorised(model)
    set_up, one = time.process_time() - start, factorised(cell)
    newton, newton_of_one, without_native = in_turn(newton_iteration, [whole, one, by_superlu(cell)], 5)
    lm, lm_of_one = in_turn(lm_iteration, [whole, one], 1)
    cells = [1e3 * newton, newton / newton_of_one, newton / without_native, 1e3 * lm, lm / lm_of_one]
    return [len(whole[0].initial), set_up, *cells]


def measure(path: str, copies: int, limit: float) -> list[object]:
    """Set-up runs from the model in memory to the first factorisation."""
    cell = steadystate.load(path)
    model = community(cell, copies)
    cells = iterations(model, cell)
    start = time.process_time()
    result = steadystate.solve(model, time_limit=limit)
    solve = f"{result.status}, {result.solver.iterations} iterations, {time.process_time() - start:.3g} s"
    return [*cells, round(common.peak_megabytes(resource.getrusage(resource.RUSAGE_SELF))), solve]


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--copies", type=int, nargs="+", default=[1, 10, 50, 100])
    parser.add_argument("--limit", type=float, default=900, help="seconds for each solve")
    parser.add_argument("--alone", action="store_true", help="measure the first community in this process")
    arguments = parser.parse_args()
    path = common.networks(arguments.data)["iJO1366"]
    if arguments.alone:
        print(json.dumps(measure(str(path), arguments.copies[0], arguments.limit)))
        return
    common.header("whole process", "exit status", "s", "times iJO1366", "peak MB")
    files = {"iJO1366": path, "Recon3D": arguments.data / "human" / "Recon3DModel_301.mat"}
    runs = {name: common.run([*common.COMMAND, "solve", file]) for name, file in files.items()}
    for name, run in runs.items():
        common.row(name, run.status, run.seconds, run.seconds / runs["iJO1366"].seconds, round(run.megabytes))
    newton, lm = (
        ("Newton iteration, ms", "over a cell's", "over a cell's by SuperLU"),
        ("LM iteration, ms", "over a cell's"),
    )
    common.header("copies", "species", "set-up, s", *newton, *lm, "peak MB", "solve")
    for copies in arguments.copies:
        command = [sys.executable, __file__, arguments.data, "--alone", "--copies", copies, "--limit", arguments.limit]
        common.row(copies, *json.loads(common.run(command).output))


if __name__ == "__main__":
    main()
