"""Recon3D beside iJO1366, and communities of copies of iJO1366 that share their extracellular species."""

import json
import resource
import sys
import time
from dataclasses import replace

import common
import numpy as np
from iteration import engine_iteration, newton_iteration

import steadystate
from steadystate.api import problem
from steadystate.kinetics.mass_action.recognition import mass_action
from steadystate.solving.log_scale.balances import Balancer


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


def measure(path: str, copies: int, limit: float) -> dict[str, object]:
    """Set-up runs from the model in memory to the first factorisation."""
    model = community(steadystate.load(path), copies)
    start = time.process_time()
    network = mass_action(problem(model, steadystate.Options(), None, None).model)
    size = len(network.initial)
    balances = Balancer(network.structure).at(network, np.zeros(size), network.ln_k)
    balances.residual(np.zeros(size), network.ln_k)
    balances.factorise()
    set_up = time.process_time() - start
    newton = newton_iteration(network, balances)
    lm = engine_iteration(lambda x: balances.residual(x, network.ln_k), balances.jacobian, size, balances.linear, 1)  # noqa: F821
    del network, balances
    start = time.process_time()
    result = steadystate.solve(model, time_limit=limit)
    seconds = time.process_time() - start
    solve = f"{result.status}, {result.solver.iterations} iterations, {seconds:.3g} s"
    overall = seconds / max(result.solver.iterations, 1)
    memory = common.peak_megabytes(resource.getrusage(resource.RUSAGE_SELF))
    return {"species": size, "figures": [set_up, 1e3 * newton, 1e3 * lm, 1e3 * overall, memory], "solve": solve}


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
    common.header(
        "copies",
        "species",
        "set-up, s",
        "Newton iteration, ms",
        "LM iteration, ms",
        "solve over iterations, ms",
        "peak MB",
        "solve",
    )
    base = None
    for copies in arguments.copies:
        command = [sys.executable, __file__, arguments.data, "--alone", "--copies", copies, "--limit", arguments.limit]
        found = json.loads(common.run(command).output)
        base = base or found["figures"]
        cells = [f"{value:.4g} ({value / one:.1f}×)" for value, one in zip(found["figures"], base)]
        common.row(copies, found["species"], *cells, found["solve"])


if __name__ == "__main__":
    main()
