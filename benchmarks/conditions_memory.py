"""The peak memory of `scan --conditions` on a tiny model, for tables of several lengths."""

import argparse
import random
import tempfile
from pathlib import Path

import common

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", type=int, nargs="*", default=[1000, 100_000])
    parser.add_argument("-j", "--jobs", type=int, default=1)
    options = parser.parse_args()
    common.header("Rows", "Exit status", "Rows written", "Peak MB")
    for count in options.rows:
        with tempfile.TemporaryDirectory() as folder:
            table, output, draw = Path(folder) / "conditions.csv", Path(folder) / "out.csv", random.Random(0).random
            with table.open("w", encoding="utf-8") as stream:
                stream.write("condition,a,b\n")
                stream.writelines(f"c{k},{1 + draw():.6f},{draw():.6f}\n" for k in range(count))
            scan = ["scan", "example:brusselator", "--conditions", table, "-j", options.jobs]
            done = common.run([*common.COMMAND, *scan, "-o", output])
            with output.open(encoding="utf-8") as stream:
                common.row(count, done.status, sum(1 for _ in stream) - 1, f"{done.megabytes:.0f}")
