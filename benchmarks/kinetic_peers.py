"""Load plus solve on the BioModels, beside COPASI and libRoadRunner: one core, imports excluded."""

import gzip
import json
import os
import statistics
import tempfile
import time
from collections import Counter
from functools import partial
from pathlib import Path

import common
import pebble
from peers import PEERS, roadrunner

import steadystate

CAP = 30


def ours(path: str) -> dict[str, float] | None:
    result = steadystate.solve(path)
    return dict(result.concentrations) if result.converged else None


TOOLS = {"steadystate": ours, **PEERS, "roadrunner, simulating to 1e8": partial(roadrunner, simulating=True)}


def warm_up(tool: str) -> None:
    from steadystate.readers.examples import example_path

    for stream in 1, 2:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    TOOLS[tool](str(example_path("goldbeter_koshland")))
    import steadystate.solving.routes.continuation  # noqa: F401


def timed(tool: str, path: str) -> tuple[dict[str, float] | None, float]:
    start = time.perf_counter()
    try:
        answer = TOOLS[tool](path)
    except Exception:
        answer = None
    return answer, time.perf_counter() - start


def verdict(answer: dict[str, float] | None, case: dict) -> str:
    if answer is None:
        return "missing"
    errors = [(answer.get(name, float("nan")), value) for name, value in case["concentrations"].items()]
    return "right" if all(abs(a - b) <= 1e-4 * abs(b) + 1e-8 * case["scale"] for a, b in errors) else "different"


def main() -> None:
    folder = common.parser(__doc__).parse_args().data / "biomodels"
    cases = json.loads((folder / "expected.json").read_text())
    verdicts: dict[str, Counter[str]] = {tool: Counter() for tool in TOOLS}
    times: dict[str, dict[str, float]] = {tool: {} for tool in TOOLS}
    pools = {tool: pebble.ProcessPool(1, initializer=warm_up, initargs=(tool,)) for tool in TOOLS}
    with tempfile.TemporaryDirectory() as scratch:
        for name, case in cases.items():
            file = Path(scratch, f"{name}.xml")
            file.write_bytes(gzip.decompress((folder / f"{name}.xml.gz").read_bytes()))
            for tool, pool in pools.items():
                try:
                    answer, seconds = pool.schedule(timed, args=(tool, str(file)), timeout=CAP).result()
                except (TimeoutError, pebble.ProcessExpired):
                    answer, seconds = None, CAP
                verdicts[tool][found := verdict(answer, case)] += 1
                if found == "right":
                    times[tool][name] = seconds
    common.header("tool", "right", "different", "missing")
    for tool, counts in verdicts.items():
        pools[tool].stop()
        common.row(tool, counts["right"], counts["different"], counts["missing"])
    common.header("peer", "models both get right", "steadystate, s", "peer, s", "median ratio")
    for peer in list(TOOLS)[1:]:
        pairs = [
            (times["steadystate"][name], seconds)
            for name, seconds in times[peer].items()
            if name in times["steadystate"]
        ]
        totals = [sum(side) for side in zip(*pairs)]
        common.row(peer, len(pairs), *totals, statistics.median(a / b for a, b in pairs))


if __name__ == "__main__":
    main()
