"""The share of genome-scale networks solved with wider constants, spread concentrations and detailed balance."""

import math
import statistics
import time
from dataclasses import replace

import common
import numpy as np

import steadystate
from steadystate.solving.preparation import reduced

CASES = {
    "ln k in [−0.5, 0.5]": (0.5, False, False),
    "ln k in [−3, 3]": (3.0, False, False),
    "c0 from 1e-6 to 1e-2": (0.5, True, False),
    "both": (3.0, True, False),
    "detailed balance, potentials in [−10, 10]": (0.5, False, True),
}


def drawn(model: steadystate.Model, seed: int, spread: float, dilute: bool, balanced: bool) -> steadystate.Model:
    generator = np.random.default_rng(seed)
    ln_k = dict(zip(model.reactions, generator.uniform(-spread, spread, (len(model.reactions), 2)).tolist()))
    if balanced:
        potential = dict(zip(model.species, generator.uniform(-10, 10, len(model.species)).tolist()))
        for name, reaction in model.reactions.items():
            left, right = (
                math.fsum(potential[s] * n for s, n in side.items()) for side in (reaction.reactants, reaction.products)
            )
            ln_k[name] = [ln_k[name][0] + (left - right) / 2, ln_k[name][0] - (left - right) / 2]
    if dilute:
        model = replace(
            model,
            species={name: replace(s, initial=10 ** generator.uniform(-6, -2)) for name, s in model.species.items()},
        )
    return replace(model, ln_constants={name: tuple(pair) for name, pair in ln_k.items()})


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[100, 101, 102])
    parser.add_argument("--limit", type=float, default=60, help="seconds for each solve")
    parser.add_argument("--only", default="", help="the start of one case's name")
    arguments = parser.parse_args()
    models = {
        name: reduced(steadystate.load(path), steadystate.Options())
        for name, path in common.networks(arguments.data).items()
    }
    common.header("constants", "solved to 1e-8", "median, s", "longest, s", "not solved")
    for title, case in CASES.items():
        if not title.startswith(arguments.only):
            continue
        seconds, missed = [], []
        for name, model in models.items():
            for seed in arguments.seeds:
                varied, start = drawn(model, seed, *case), time.process_time()
                result = steadystate.solve(varied, time_limit=arguments.limit)
                seconds.append(time.process_time() - start)
                worst = max(result.imbalance, result.pool_imbalance, result.drift)
                missed += [] if result.converged else [f"{name} seed {seed} ({result.status}, {worst:.0e})"]
        common.row(
            title,
            f"{len(seconds) - len(missed)} of {len(seconds)}",
            statistics.median(seconds),
            max(seconds),
            ", ".join(missed),
        )


if __name__ == "__main__":
    main()
