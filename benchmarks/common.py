"""What the benchmarks share. Import this first: it pins BLAS to one thread."""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from steadystate.threads import use_one_thread

if TYPE_CHECKING:
    import resource

use_one_thread()

COMMAND = [sys.executable, "-m", "steadystate"]


class Process(NamedTuple):
    status: int | None  # None if it was stopped at the cap.
    seconds: float
    megabytes: float
    output: str


def parser(description: str | None) -> argparse.ArgumentParser:
    found = argparse.ArgumentParser(description=description)
    found.add_argument("data", type=Path, help="the folder that holds genome-scale/, biomodels/ and human/")
    return found


def networks(data: Path) -> dict[str, Path]:
    return {path.name.partition(".")[0]: path for path in sorted((data / "genome-scale").glob("*.xml*"))}


def fastest(work: Callable[[], object], repeats: int = 7, clock: Callable[[], float] = time.perf_counter) -> float:
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def peak_megabytes(usage: "resource.struct_rusage") -> float:
    return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def run(command: Sequence[object], cap: float = 3600) -> Process:
    """Wall time, and the peak memory of the largest process in the command's tree. Windows does not tell the second."""
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL)
        timer = threading.Timer(cap, process.kill)
        timer.start()
        if hasattr(os, "wait4"):
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode, megabytes = os.waitstatus_to_exitcode(status), peak_megabytes(usage)
        else:
            process.wait()
            megabytes = math.nan
        seconds = time.perf_counter() - start
        timer.cancel()
        output.seek(0)
        return Process(None if seconds >= cap else process.returncode, min(seconds, cap), megabytes, output.read())


def row(*cells: object) -> None:
    """One line of a Markdown table."""
    print("|", " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))
