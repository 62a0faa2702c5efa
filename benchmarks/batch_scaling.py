"""A batch on two workers against one, and its memory on 100 against 1,000 small models."""

import shutil
import tempfile
from pathlib import Path

import common

from steadystate.readers.examples import example_path


def main() -> None:
    data = common.parser(__doc__).parse_args().data
    with tempfile.TemporaryDirectory() as scratch:
        batch = [*common.COMMAND, "batch", "-o", Path(scratch, "out"), "--force"]
        common.header("workers", "exit status", "s", "speed-up")
        runs = [
            [common.run([*batch, data / "genome-scale", "--seeds", "0:4", "-j", jobs]) for jobs in (1, 2)]
            for _ in range(3)
        ]
        best = [min(column, key=lambda run: run.seconds) for column in zip(*runs)]
        for jobs, run in enumerate(best, 1):
            common.row(jobs, run.status, run.seconds, best[0].seconds / run.seconds)
        common.header("models", "exit status", "s", "peak MB of the largest process")
        for count in 100, 1000:
            folder = Path(scratch, str(count))
            folder.mkdir()
            for k in range(count):
                shutil.copy(example_path(("adenylate", "goldbeter_koshland", "schloegl")[k % 3]), folder / f"{k}.xml")
            run = common.run([*batch, folder])
            common.row(count, run.status, run.seconds, round(run.megabytes))


if __name__ == "__main__":
    main()
