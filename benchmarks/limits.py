"""How long `solve` takes to end after a signal, and past its time limit, at several moments. For Linux.

The moments of the signals are in CPU time, so that they fall into the same phases on a busy machine.
"""

import os
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import common

MOMENTS = {"large/fceri_gamma2.xml.gz": (1.5, 3.2, 7, 12), "human/Recon3D*": (1, 2, 3.5)}
LIMITS = {"large/fceri_gamma2.xml.gz": (2, 8, 14), "human/Recon3D*": (1, 3)}


def cpu_seconds(process: subprocess.Popen) -> float:
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def interrupted(model: Path, moment: float, number: signal.Signals) -> None:
    with tempfile.TemporaryDirectory() as folder:
        process = subprocess.Popen(
            [*common.COMMAND, "solve", model, "-o", f"{folder}/out.json"], stderr=subprocess.DEVNULL
        )
        while (used := cpu_seconds(process)) < moment:
            if process.poll() is not None:
                return
            time.sleep(0.01)
        start = time.perf_counter()
        os.kill(process.pid, number)
        _, status, usage = os.wait4(process.pid, 0)
        wall, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime - used
        process.returncode = os.waitstatus_to_exitcode(status)
        common.row(model.name, f"{number.name} at {moment:g} s", process.returncode, wall, cpu, len(os.listdir(folder)))


def main() -> None:
    data = common.parser(__doc__).parse_args().data
    common.header("Model", "Signal", "Exit status", "Seconds to end", "CPU seconds to end", "Files left")
    for pattern, moments in MOMENTS.items():
        for k, moment in enumerate(moments):
            interrupted(next(data.glob(pattern)), moment, signal.SIGTERM if k % 2 else signal.SIGINT)
    common.header("Model", "Limit", "Exit status", "Seconds past it, with start-up", "Result written")
    for pattern, limits in LIMITS.items():
        for limit in limits:
            model = next(data.glob(pattern))
            done = common.run([*common.COMMAND, "solve", model, "--format", "json", "--time-limit", limit])
            common.row(model.name, limit, done.status, done.seconds - limit, bool(done.output))


if __name__ == "__main__":
    main()
