"""The genome-scale networks with their own irreversible reactions, and with species held at zero."""

import math
import time
from collections import Counter
from dataclasses import replace

import common
import numpy as np

import steadystate
from steadystate.api import problem

SLOWER = 10


def one_way(model: steadystate.Model) -> steadystate.Model:
    """A constant of zero for each direction that the flux bounds forbid."""
    constants = {}
    for name, (forward, reverse) in model.ln_constants.items():
        lower, upper = model.reactions[name].bounds or (-math.inf, math.inf)
        constants[name] = forward if upper > 0 else -math.inf, reverse if lower < 0 else -math.inf
    return replace(model, ln_constants=constants)


def timed(model: steadystate.Model, **options: object) -> tuple[steadystate.Result, float]:
    start = time.process_time()
    return steadystate.solve(model, **options), time.process_time() - start


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    parser.add_argument("--limit", type=float, default=30, help="seconds for each solve")
    arguments = parser.parse_args()
    titles = "species", "at zero", "status", "reached by", "CPU s", "times reversible", "with a species held at 0"
    common.header("network", "seed", *titles)
    verdicts, quick = Counter[str](), Counter[str]()
    for name, path in common.networks(arguments.data).items():
        loaded = steadystate.load(path)
        for seed in arguments.seeds:
            model = problem(loaded, steadystate.Options(seed=seed), None, None).model
            if not verdicts:  # The imports are no part of a solve.
                steadystate.solve(one_way(model))
                steadystate.solve(model, strategy="continuation")
            reversible = timed(model, strategy="continuation")[1]
            held = {str(np.random.default_rng(seed).choice(list(model.species))): 0.0}
            runs = {
                "irreversible": timed(one_way(model), time_limit=arguments.limit),
                "held at 0": timed(model, fix=held, time_limit=arguments.limit),
            }
            for case, (result, seconds) in runs.items():
                verdicts[case] += (decided := result.status in ("converged", "unbounded"))
                quick[case] += decided and seconds <= SLOWER * reversible
            (result, seconds), (drained, draining) = runs.values()
            zeros = sum(item.ln_concentration is None for item in result.species)
            figures = len(model.species), zeros, result.status, result.reached_by, seconds, seconds / reversible
            common.row(name, seed, *figures, f"{drained.status}, {draining / reversible:.1f}×")
    for case, count in verdicts.items():
        print(f"\n{case}: {count} verdicts, {quick[case]} within {SLOWER} times the reversible solve")


if __name__ == "__main__":
    main()
