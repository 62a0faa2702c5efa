"""Responses against central differences of `solve(set=...)`, on every model of a folder."""

from collections import Counter

import common
import numpy as np

import steadystate
from steadystate.network.scope import InitialScope

STEPS = (1e-4, 1e-3, 1e-6)  # Relative. The longer is for a flux that nearly cancels, the shorter for a near fold.
AGREEMENT = 1e-4  # Of the largest scaled coefficient in the column, or of 1.


def worst_error(model, found: steadystate.Control, name: str, step: float) -> float:
    value = InitialScope(found.state.model).value(name)
    above, below = (steadystate.solve(model, set={name: value * (1 + side * step)}) for side in (1, -1))
    if not (above.converged and below.converged):
        return np.inf
    ours, differences = [], []
    for kind, field in ("flux", "fluxes"), ("concentration", "concentrations"), ("value", "values"):
        if matrix := found.matrices.get(f"{kind}_response"):
            for of, scaled in zip(matrix.of, matrix.scaled[:, matrix.to.index(name)]):
                if np.isfinite(scaled):
                    high, low, here = (getattr(state, field)[of] for state in (above, below, found.state))
                    ours.append(scaled)
                    differences.append((high - low) / (2 * step * here))
    return np.abs(np.subtract(ours, differences)).max(initial=0) / np.abs(ours).max(initial=1)


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--folder", default="biomodels")
    parser.add_argument("--settings", type=int, default=6, help="how many to draw from each model; 0 for all")
    options = parser.parse_args()
    tally, columns = Counter(), Counter()
    for path in sorted((options.data / options.folder).glob("*.xml*")):
        model = steadystate.load(path)
        found = steadystate.control(model, time_limit=20)
        if not found.defined:
            tally[found.message.partition(": ")[2][:40] if found.state.converged else "no steady state"] += 1
            continue
        responses = [matrix for kind, matrix in found.matrices.items() if kind.endswith("response")]
        initial, known = InitialScope(found.state.model), np.isfinite(np.vstack([m.unscaled for m in responses]))
        names = [name for name, has in zip(responses[0].to, known.any(axis=0)) if has and initial.value(name)]
        drawn = np.random.default_rng(0).permutation(names)[: options.settings or None].tolist()
        wrong = [n for n in drawn if not any(worst_error(model, found, n, step) <= AGREEMENT for step in STEPS)]
        if wrong:
            print(path.name, "differs in", {name: worst_error(model, found, name, STEPS[0]) for name in wrong})
        tally["differs" if wrong else "agrees" if drawn else "no response has a value"] += 1
        columns.update(compared=len(drawn), different=len(wrong))
    common.header("Outcome", "Models")
    for outcome, count in tally.most_common():
        common.row(outcome, count)
    print(f"\n{columns['different']} of {columns['compared']} columns differ.")


if __name__ == "__main__":
    main()
