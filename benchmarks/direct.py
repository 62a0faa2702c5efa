"""The share of the curated models that `--strategy direct` solves, with each engine."""

import json
from collections import Counter

import common
from kinetic_peers import verdict

import steadystate

if __name__ == "__main__":
    folder = common.parser(__doc__).parse_args().data / "biomodels"
    cases = json.loads((folder / "expected.json").read_text())
    models = {name: steadystate.load(folder / f"{name}.xml.gz") for name in cases}
    common.header("Engine", "A verified state", "The one that the model reaches", "An unstable one")
    for method in "lmtr", "lmls":
        counts = Counter[str]()
        for name, model in models.items():
            if (result := steadystate.solve(model, strategy="direct", method=method, time_limit=10)).converged:
                counts.update(["verified", verdict(dict(result.concentrations), cases[name]), f"{result.stable}"])
        common.row(method, f"{counts['verified']} of {len(cases)}", counts["right"], counts["False"])
