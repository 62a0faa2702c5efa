"""Whole-process time beside COPASI and libRoadRunner, on the genome-scale networks written as mass-action SBML."""

import sys
import tempfile
from pathlib import Path

import common
import libsbml
from peers import PEERS

from steadystate import Options
from steadystate.api import problem
from steadystate.writers.sbml.network import network_document


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--cap", type=float, default=20, help="the seconds at which a peer is stopped")
    arguments = parser.parse_args()
    common.header("network", "species", "steadystate, s", "COPASI, s", "libRoadRunner, s", "ratio to the faster peer")
    for name, path in common.networks(arguments.data).items():
        if arguments.names and name not in arguments.names:
            continue
        model = problem(path, Options(), None, None).model
        with tempfile.TemporaryDirectory() as scratch:
            file = Path(scratch, f"{name}.xml")
            libsbml.writeSBMLToFile(network_document(model, dict.fromkeys(model.species, 1.0), {}), str(file))
            ours = common.run([*common.COMMAND, "solve", file], arguments.cap)
            script = Path(__file__).with_name("peers.py")
            theirs = [common.run([sys.executable, script, peer, file], arguments.cap) for peer in PEERS]
        ratio = min(run.seconds for run in theirs) / ours.seconds
        common.row(name, len(model.species), *map(outcome, (ours, *theirs)), f"{ratio:.1f}")


def outcome(run: common.Process) -> str:
    return f"{run.seconds:.3g}" + {0: "", None: " (cap)"}.get(run.status, " (failed)")


if __name__ == "__main__":
    main()
