"""The verdicts on hard models, each against a long run in libRoadRunner, and the time beside its run to 1e12."""

import json
import re
import statistics
import time
from collections import Counter
from concurrent.futures import TimeoutError as TimeIsUp
from contextlib import suppress
from pathlib import Path
from typing import Any

import common  # isort: skip
import numpy as np
import pebble

import steadystate

HORIZON, CAP = 1e12, 30  # The peer gets CAP seconds for each run.
SAME, FLOOR = 1e-3, 1e-6  # Of each value, and of the largest.
GROWN = 10  # The factor by which a variable without bound grows over three decades of time.


def loaded(sbml: str) -> Any:
    import roadrunner

    roadrunner.Logger.disableLogging()
    return roadrunner.RoadRunner(sbml)


def timed_run(sbml: str) -> tuple[float, float]:
    """The seconds to load, and to simulate at default settings. A run that gives up counts with the time it took."""
    import roadrunner  # noqa: F401  The import is not timed.

    start = time.process_time()
    peer = loaded(sbml)
    ready = time.process_time()
    with suppress(RuntimeError):
        peer.simulate(0, HORIZON, 2)
    return ready - start, time.process_time() - ready


def close_run(sbml: str, names: list[str], times: list[float]) -> np.ndarray:
    """A row for each time that the peer reaches."""
    peer, rows = loaded(sbml), []
    peer.integrator.relative_tolerance, peer.integrator.absolute_tolerance = 1e-9, 1e-14
    peer.integrator.maximum_num_steps = 300_000
    for start, end in zip([0.0, *times], times):
        try:
            peer.simulate(start, end, 2)
        except RuntimeError:
            break
        rows.append([peer[name] for name in names])
    return np.array(rows).reshape(len(rows), len(names))


def in_peer(work: Any, *arguments: object) -> Any:
    """None if the peer refuses the model, crashes or runs out of time."""
    try:
        return pebble.concurrent.process(timeout=CAP)(work)(*arguments).result()
    except (RuntimeError, TimeIsUp, pebble.ProcessExpired):
        return None


def agreement(result: steadystate.Result) -> str:
    model = result.model
    ours = {f"[{item.id}]": item.concentration for item in result.species if np.isfinite(item.concentration)}
    ours |= {item.id: item.value for item in result.variables if item.role == "rate rule"}
    followed = max((step.position or 0 for step in result.history if step.phase == "integration"), default=0.0)
    circling = result.status == "oscillating" or "oscillat" in result.message
    if model.delayed or any(reaction.fast for reaction in model.reactions.values()) or result.kinetics != "model":
        return "the peer has no such model"
    if result.status == "undefined":
        end = float(re.findall(r"ends at t = (\S+),", result.message)[0])
        rows = in_peer(close_run, model.source.sbml, list(ours), [0.99 * end, 1.01 * end])
        reached = 0 if rows is None else int(np.isfinite(rows).all(axis=1).sum())
        return ["the peer fails", "agrees", "differs"][reached]
    if "the input in" in result.message and result.status == "unbounded":
        return "follows from the formula of the input"
    times = np.linspace(3 * followed, 6 * followed, 401) if circling else np.geomspace(1, HORIZON, 13)
    rows = in_peer(close_run, model.source.sbml, list(ours), times.tolist())
    if rows is None or len(rows) < 4:
        return "the peer fails"
    if circling:
        early, late = (np.ptp(half, axis=0) for half in np.array_split(rows, 2))
        lasting = (late > SAME * np.abs(rows).max(axis=0)) & (late > early / 2) & (late < 2 * early)
        return "agrees" if lasting.any() else "differs"
    if result.status == "unbounded":
        named = re.findall(r"(\w+) (?:grows|turns negative and falls) without bound", result.message)[0]
        values = np.abs(rows[:, [name.strip("[]") for name in ours].index(named)])
        return "agrees" if values[-1] > GROWN * values[-4] else "differs"
    state = np.array(list(ours.values()))
    if np.allclose(rows[-1], state, rtol=SAME, atol=FLOOR * np.abs(rows).max()):
        return "agrees"
    if result.reached_by == "direct":
        return "does not get there, which is not claimed"
    gaps = np.abs(rows[-3:] - state).max(axis=1)
    return "the peer is still on its way there" if gaps[2] < gaps[1] < gaps[0] else "differs"


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--folder", default="biomodels-hard")
    options = parser.parse_args()
    folder: Path = options.data / options.folder
    steadystate.solve("example:binding")
    outcomes, whole, solving = Counter[tuple[str, str]](), [], []
    common.header("Model", "Verdict", "libRoadRunner")
    for name in json.loads((folder / "expected.json").read_text()):
        start = time.process_time()
        model = steadystate.load(folder / f"{name}.xml.gz")
        ready = time.process_time()
        result = steadystate.solve(model, time_limit=60)
        end = time.process_time()
        found = "no verdict" if result.status in ("stalled", "limit") else agreement(result)
        outcomes[result.status, found] += 1
        if found not in ("agrees", "the peer has no such model"):
            common.row(name, f"{result.status}, {result.reached_by}", found)
        if found != "the peer has no such model" and (peer := in_peer(timed_run, model.source.sbml)):
            whole.append((end - start) / sum(peer))
            solving.append((end - ready) / peer[1])
    common.header("Verdict", "libRoadRunner", "Models")
    for (status, found), count in sorted(outcomes.items()):
        common.row(status, found, count)
    common.header("Timed", "Models", "Median of ours / libRoadRunner's")
    common.row("from the file", len(whole), statistics.median(whole))
    common.row("from the loaded model, with our compilation", len(solving), statistics.median(solving))


if __name__ == "__main__":
    main()
