#!/bin/sh
# Every table of docs/benchmarks.md: all.sh DATA, with the peers installed (pip install ".[peers]").
# It takes hours, much of it waiting for the peers to reach their cap.
set -e
here=$(dirname "$0")
for name in network_sizes realistic irreversible iteration growth kinetic_peers resolving shortcut_agreement direct hard_models large_integrators reading limits cells batch_scaling genome_peers; do
    python "$here/$name.py" "$1"
done
python "$here/hard_models.py" "$1" --folder biomodels-open
python "$here/large_models.py" "$1" --cap 3.2
STEADYSTATE_NO_NATIVE=1 python "$here/resolving.py" "$1" --every 5
# Only our own times are wanted here, so the cap stops the peers at once.
STEADYSTATE_NO_NATIVE=1 python "$here/large_models.py" "$1" --cap 0.01 --repeats 1
python "$here/small_models.py"
python "$here/proofs.py" "$1" ${MSOLVE:+--msolve "$MSOLVE"}
python "$here/diagrams.py" "$1"
python "$here/control_speed.py" "$1"
python "$here/control_responses.py" "$1" --settings 3
python "$here/control_responses.py" "$1" --folder biomodels-driven --settings 3
python "$here/control_responses.py" "$1" --folder sbml-suite --settings 0
python "$here/conditions_memory.py"
python "$here/experiments.py" "$1"
steadystate compare "$1/genome-scale" -o build/comparison --eta-sweep --time-limit 20 -j 2
