"""`parameterize`: which networks give a stable model, how long that takes, and how well it predicts concentrations."""

import csv
import statistics
import tempfile
import time
from pathlib import Path

from common import header, networks, parser, row

# isort: split
import numpy as np

import steadystate
from steadystate.estimation.potentials import USUAL_CONCENTRATION
from steadystate.estimation.reference import reference_of
from steadystate.estimation.settings import settings_from
from steadystate.network.identifiers import Names

CHANGES, FEW, FOLDS, SHUFFLES = 10, 5, 5, 4
LONG_RUN = 1e8
SAME_STATE = 1e-4


def timed(work):
    start = time.process_time()
    return work(), time.process_time() - start


def changes(cell, count):
    """Enzyme levels of 0.8 or 1.5, for reactions chosen at random."""
    random = np.random.default_rng(0)
    names = random.choice(list(cell.model.reactions), count, replace=False)
    return [{f"level_{name}": float(random.choice([0.8, 1.5]))} for name in names]


def without_tables(data):
    header("network", "species × reactions", "growth (1/h)", "status", "CPU s", "changes that stay stable and grow")
    for name, path in (networks(data) | {"Recon3D": next((data / "human").glob("*.mat"))}).items():
        cell, seconds = timed(lambda path=path: steadystate.parameterize(path))
        if not cell.stable:
            row(name, "", cell.growth_rate, cell.message, seconds, "")
            continue
        states = [steadystate.solve(cell.model, set=change, time_limit=20) for change in changes(cell, FEW)]
        held = sum(
            bool(state.stable) and state.fluxes[cell.growth_reaction] > cell.growth_rate / 10 for state in states
        )
        size = f"{len(cell.model.species)} × {len(cell.model.reactions)}"
        row(name, size, cell.growth_rate, cell.status, seconds, f"{held} of {FEW}")


def measured(data, energies):
    folder = data / "ecoli-measured"
    return {"energies": folder / f"{energies}_dGr_prime.csv", "concentrations": folder / "bennett_2009.csv"}


def speed(data):
    tables = measured(data, "iJO1366")
    steadystate.parameterize("example:textbook"), steadystate.solve("example:textbook")  # The imports.
    placeholder = min(timed(lambda: steadystate.solve("example:iJO1366"))[1] for _ in range(3))
    builds = [
        timed(lambda seed=seed: steadystate.parameterize("example:iJO1366", seed=seed, skip_unknown=True, **tables))
        for seed in range(3)
    ]
    header("iJO1366", "CPU s", "ratio")
    row("placeholder solve", placeholder, "")
    slowest = max(seconds for _, seconds in builds)
    row("parameterize, the slowest of three seeds", slowest, slowest / placeholder)
    changed_level(builds[0][0])


def changed_level(cell):
    import roadrunner

    with tempfile.TemporaryDirectory() as folder:
        steadystate.write(cell, path := Path(folder, "cell.xml"))
        model, our_loading = timed(lambda: steadystate.load(path))
        our_loading += timed(lambda: steadystate.solve(model))[1]
        peer, its_loading = timed(lambda: roadrunner.RoadRunner(str(path)))
    ours, its, long_runs = [], [], []
    for change in changes(cell, CHANGES):
        state, seconds = timed(lambda change=change: steadystate.solve(model, set=change, time_limit=60))
        if not state.stable:
            raise SystemExit(f"{change}: {state.message}")
        ours.append(seconds)
        its.append(simulated(peer, change, state))
        long_runs.append(simulation(peer, change, LONG_RUN))
    header("a changed level", "load and compile, CPU s", "median change, CPU s", f"all {CHANGES}, CPU s")
    row("steadystate", our_loading, statistics.median(ours), sum(ours))
    row("libRoadRunner, to 1e8", its_loading, statistics.median(long_runs), sum(long_runs))
    row("libRoadRunner, to the shortest time that will do", its_loading, statistics.median(its), sum(its))


def simulation(peer, change, hours):
    peer.resetAll()
    for name, value in change.items():
        peer[name] = value
    return timed(lambda: peer.simulate(0, hours, 2))[1]


def simulated(peer, change, state):
    """The time of the shortest simulation, by powers of ten, that reaches the state. No user knows that in advance."""
    expected = np.array([state.concentrations[name] for name in peer.model.getFloatingSpeciesIds()])
    for hours in 10.0 ** np.arange(8):
        seconds = simulation(peer, change, hours)
        if np.allclose(peer.model.getFloatingSpeciesConcentrations(), expected, rtol=SAME_STATE, atol=0):
            return seconds
    raise SystemExit(f"libRoadRunner does not reach the state of {change}.")


def left_out(data):
    """Errors in log10. The concentrations are fitted before any constant is drawn, so that step is all that is run."""
    titles = "left out", "fitted", "flat 0.1 mM", "median of the rest", "closer than flat", "further"
    header("model", *titles)
    for name, source, energies in (
        ("E. coli core", "example:textbook", "e_coli_core"),
        ("iCH360", data / "ecoli-measured" / "iCH360.xml.gz", "iCH360"),
        ("iJO1366", "example:iJO1366", "iJO1366"),
    ):
        errors = np.abs(list(prediction_errors(steadystate.load(source), measured(data, energies))))
        gain = errors[:, 1] - errors[:, 0]
        shares = (f"{np.mean(side * gain > 1e-6):.0%}" for side in (1, -1))
        row(name, len(errors) // SHUFFLES, *np.sqrt(np.mean(errors**2, axis=0)).tolist(), *shares)


def prediction_errors(model, tables):
    def fitted(lines):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "kept.csv").write_text("\n".join([titles, *lines]), encoding="utf-8")
            sources = tables | {"concentrations": Path(folder, "kept.csv")}
            reference = reference_of(model, sources, settings_from({"skip_unknown": True}), lambda _: None)
        return dict(zip(reference.cell.species, reference.potentials.ln_concentrations / np.log(10)))

    titles, *lines = tables["concentrations"].read_text(encoding="utf-8").splitlines()
    names = Names(fitted(lines), "species")
    used = [(line, names.find(cells[0]), np.log10(float(cells[1]))) for line, cells in zip(lines, csv.reader(lines))]
    used = [item for item in used if item[1]]
    for shuffle in range(SHUFFLES):
        for fold in np.array_split(np.random.default_rng(shuffle).permutation(len(used)), FOLDS):
            kept = [item for k, item in enumerate(used) if k not in fold]
            found, median = fitted([line for line, *_ in kept]), statistics.median(value for *_, value in kept)
            for _, name, value in (used[k] for k in fold):
                yield found[name] - value, np.log10(USUAL_CONCENTRATION) - value, median - value


PARTS = {part.__name__: part for part in (without_tables, speed, left_out)}

if __name__ == "__main__":
    arguments = parser(__doc__)
    arguments.add_argument("--only", choices=PARTS)
    options = arguments.parse_args()
    for part in [PARTS[options.only]] if options.only else PARTS.values():
        part(options.data)
