"""Cold and repeated solves of the curated models, against libRoadRunner's simulation to 1e8. CPU time, one core."""

import json
import statistics
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import common  # isort: skip
import numpy as np
import pandas as pd
import roadrunner

import steadystate
from steadystate.readers.examples import example_path

HORIZON = 1e8
ROWS, WITH_TABLE = 1000, 12  # Every twelfth model also gets a table of conditions.
CHANGES = np.random.default_rng(0).uniform(0.97, 1.03, 25).tolist()  # Factors on one value. The median solve counts.


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def simulate(peer: Any, name: str | None = None, value: float = 0.0) -> None:
    peer.reset()
    if name:
        peer[name] = value
    peer.simulate(0, HORIZON, 2)


def varied(model: steadystate.Model) -> tuple[str, float] | None:
    """The first global parameter that holds a plain value, or else the first species that does."""
    defined = {*model.initial_assignments, *model.assignment_rules, *model.rate_rules}
    values = {name: value for name, value in model.parameters.items() if "." not in name}
    values |= {name: item.initial for name, item in model.species.items() if not item.initial_is_amount}
    return next(((name, value) for name, value in values.items() if value and name not in defined), None)


def measure(path: Path, rows: int = 0) -> dict[str, tuple[float, float]]:
    """For each task, our seconds and the peer's."""
    ours_cold = seconds(lambda: steadystate.solve(path))
    model = steadystate.load(path)
    start = time.process_time()
    simulate(peer := roadrunner.RoadRunner(model.source.sbml))
    times = {"load and solve": (ours_cold, time.process_time() - start)}
    if (setting := varied(model)) is None:
        return times
    name, value = setting
    in_peer = f"[{name}]" if name in model.species else name
    theirs = statistics.median(seconds(partial(simulate, peer, in_peer, value * factor)) for factor in CHANGES)
    for strategy in "auto", "direct":
        solve = partial(steadystate.solve, model, strategy=strategy)
        solve(set={name: value})
        ours = statistics.median(seconds(partial(solve, set={name: value * factor})) for factor in CHANGES)
        times[f"solve again, {strategy}"] = ours, theirs
    if rows:
        values = np.linspace(0.9, 1.1, rows) * value
        theirs = sum(seconds(partial(simulate, peer, in_peer, float(each))) for each in values)
        table = pd.DataFrame({name: values})
        times[f"a row of {rows:,} conditions"] = seconds(lambda: steadystate.scan(model, conditions=table)), theirs
    return times


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--every", type=int, default=1, help="take every n-th model")
    options = parser.parse_args()
    roadrunner.Logger.disableLogging()
    folder = options.data / "biomodels"
    paths = [folder / f"{name}.xml.gz" for name in json.loads((folder / "expected.json").read_text())]
    measure(example_path("two_site"), 2)  # Imports and first calls belong to neither side.
    found: dict[str, list[tuple[float, float]]] = {}
    for k, path in enumerate(paths[:: options.every]):
        try:
            times = measure(path, 0 if k % WITH_TABLE else ROWS)
        except (RuntimeError, steadystate.SteadyStateError):  # The peer failed, or the direct strategy is refused.
            continue
        for task, pair in times.items():
            found.setdefault(task, []).append(pair)
    common.header(
        "Task", "Models", "Lower quartile", "Median of ours / libRoadRunner's", "Upper quartile", "Ratio of the sums"
    )
    for task, pairs in found.items():
        ours, theirs = np.array(pairs).T
        common.row(task, len(pairs), *statistics.quantiles(ours / theirs, n=4), ours.sum() / theirs.sum())


if __name__ == "__main__":
    main()
