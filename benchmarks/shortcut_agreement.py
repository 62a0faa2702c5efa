"""The native shortcut against the general route, on the curated models with their values changed at random."""

import json
import os
from collections import Counter

import common  # isort: skip
import numpy as np

import steadystate
from steadystate import native

CHANGED, DECADES = 4, 1.0  # So many values are each changed by up to so many decades.
LARGEST, SECONDS = 60, 2


def values_in(model: steadystate.Model) -> dict[str, float]:
    values = {**model.parameters, **{name: item.initial for name, item in model.species.items()}}
    return {name: value for name, value in values.items() if value and name not in model.assignment_rules}


def state(result: steadystate.Result) -> list[float]:
    """Without what assignment rules give, in which terms may cancel."""
    amounts = [item.amount for item in result.species if item.imbalance is not None]
    return amounts + [item.value for item in result.variables if item.role == "rate rule"]


def outcome(path: os.PathLike, model: steadystate.Model, values: dict[str, float]) -> str:
    quick = steadystate.solve(model, set=values, time_limit=SECONDS)
    if quick.attempts[-1].route != "shortcut":
        return "left to the general route"
    os.environ[native.SWITCH] = "1"
    general = steadystate.solve(path, set=values, time_limit=SECONDS)
    del os.environ[native.SWITCH]
    if not (general.stable and general.reached_by == "integration"):
        return "the general route claims less"
    return "the same state" if np.allclose(state(quick), state(general), rtol=1e-6, atol=0) else "different"


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--draws", type=int, default=10, help="for each model")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    folder, counts, random = options.data / "biomodels", Counter[str](), np.random.default_rng(options.seed)
    for name in json.loads((folder / "expected.json").read_text()):
        model = steadystate.load(path := folder / f"{name}.xml.gz")
        usual = values_in(model)
        for _ in range(options.draws if len(model.species) <= LARGEST else 0):
            chosen = random.permutation(list(usual))[:CHANGED].tolist()
            values = {key: usual[key] * 10 ** random.uniform(-DECADES, DECADES) for key in chosen}
            counts[found := outcome(path, model, values)] += 1
            if found in ("different", "the general route claims less"):
                print(found, name, values, flush=True)
    common.header("Outcome", "Draws")
    for item in counts.most_common():
        common.row(*item)


if __name__ == "__main__":
    main()
