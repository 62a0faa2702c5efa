"""Start-up against bare imports, and a 200-point scan against 200 cold solves."""

import sys

import common
import numpy as np

import steadystate
from steadystate.readers.examples import example_path

IMPORTS = "import libsbml, scipy.sparse.linalg, click, rich.console"
SCANS = {
    "goldbeter_koshland": ("v1", np.linspace(0.1, 2, 200)),
    "adenylate": ("k_use", np.geomspace(0.1, 100, 200)),
    "textbook": ("R_PGI.kf", np.geomspace(0.1, 10, 200)),
}


def main() -> None:
    bare = min(common.run([sys.executable, "-c", IMPORTS]).seconds for _ in range(7))
    common.header("command", "s", "over the bare imports")
    common.row(f'python -c "{IMPORTS}"', bare, 1.0)
    for arguments in (
        "--help",
        "solve example:goldbeter_koshland --format table",
        "solve example:binding",
        "solve example:textbook",
    ):
        seconds = min(common.run([*common.COMMAND, *arguments.split()]).seconds for _ in range(7))
        common.row(f"steadystate {arguments}", seconds, seconds / bare)
    common.header("model", "scan, s", "200 cold solves, s", "ratio", "ratio if the model is loaded once")
    for name, (parameter, values) in SCANS.items():
        path = example_path(name)
        scan = common.fastest(lambda: steadystate.scan(path, parameter, values), 3)  # noqa: B023
        cold, loaded = (
            common.fastest(lambda: [steadystate.solve(source, set={parameter: value}) for value in values], 2)  # noqa: B023
            for source in (path, steadystate.load(path))
        )
        common.row(name, scan, cold, scan / cold, scan / loaded)


if __name__ == "__main__":
    main()
