"""`screen`, `sample` and `control` against the plain libRoadRunner loops that a user would write.

Each side starts from the file, with its imports done. One core is compared by CPU time, and two by the clock.
"""

import gzip
import math
import time
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import common
import libsbml
import roadrunner

import steadystate

_HORIZON = 1e5  # Both models have settled by then, where they do.
_SAME = 1e-4


def with_factors(text: str) -> str:
    """Rewrite each law with a factor, as a user must before libRoadRunner can scale a reaction."""
    document = libsbml.readSBMLFromString(text)
    for reaction in document.getModel().getListOfReactions():
        factor, law = document.getModel().createParameter(), reaction.getKineticLaw()
        factor.setId(f"f_{reaction.getId()}")
        factor.setValue(1.0)
        law.setMath(libsbml.parseL3Formula(f"{factor.getId()} * ({libsbml.formulaToL3String(law.getMath())})"))
    return libsbml.writeSBMLToString(document)


def loop(text: str, conditions: Iterable[Mapping[str, float]], output: str, *, simulate: bool) -> list[float]:
    """Reset, set, perhaps simulate, and call `steadyState`. NaN stands where it raises."""
    runner, found = roadrunner.RoadRunner(text), []
    for values in conditions:
        runner.resetAll()
        for name, value in values.items():
            runner[name] = value
        try:
            if simulate:
                runner.simulate(0, _HORIZON, 2)
            runner.steadyState()
            found.append(runner[output])
        except RuntimeError:
            found.append(math.nan)
    return found


def compare(title: str, ours: Callable[[int], object], theirs: Callable[[bool], list[float]], values: list) -> None:
    """`values` has our status and value for each condition."""
    common.header(title, "Seconds", "Ours over it", "Same", "Differs", "Only ours", "Only the loop", "Neither")
    one = common.fastest(lambda: ours(1), 3, time.process_time)
    two = common.fastest(lambda: ours(2), 2)
    common.row("steadystate, one core (CPU)", one, *[""] * 6)
    common.row("steadystate, two workers (clock)", two, *[""] * 6)
    for name, simulate in ("simulate, then steadyState", True), ("steadyState alone", False):
        seconds = common.fastest(lambda: theirs(simulate), 3, time.process_time)  # noqa: B023
        kinds = Counter(_agreement(value, other) for (_, value), other in zip(values, theirs(simulate)))
        ratios = f"{one / seconds:.2f}; on two {two / seconds:.2f}"
        common.row(name, seconds, ratios, *(kinds[kind] for kind in ("same", "differs", "ours", "loop", "neither")))
    print("\nOur statuses:", dict(Counter(status for status, _ in values)))


def _agreement(ours: float, theirs: float) -> str:
    if math.isnan(ours) or math.isnan(theirs):
        return "neither" if math.isnan(ours) and math.isnan(theirs) else "loop" if math.isnan(ours) else "ours"
    return "same" if math.isclose(ours, theirs, rel_tol=_SAME, abs_tol=1e-9) else "differs"


def screen(path: Path, by: float) -> None:
    text, found = gzip.decompress(path.read_bytes()).decode(), steadystate.screen(path, "vPDC", by=by, pairs=True)
    conditions = [{f"f_{name}": by for name in effect[:2] if name} for effect in found.effects]
    compare(
        f"Teusink 2000, all pairs by {by:g}",
        lambda jobs: steadystate.screen(path, "vPDC", by=by, pairs=True, jobs=jobs),
        lambda simulate: loop(with_factors(text), conditions, "vPDC", simulate=simulate),
        [(effect.status, effect.value) for effect in found.effects],
    )


def sample(path: Path, count: int) -> None:
    text, found = gzip.decompress(path.read_bytes()).decode(), steadystate.sample(path, "Mpp", spread=2, n=count)
    conditions = [dict(zip((item.id for item in found.ranges), row)) for row in found.inputs.tolist()]
    compare(
        f"Markevich 2004, {count:,} draws",
        lambda jobs: steadystate.sample(path, "Mpp", spread=2, n=count, jobs=jobs),
        lambda simulate: loop(text, conditions, "[Mpp]", simulate=simulate),
        [(draw.status, draw.outputs[0]) for draw in found.draws()],
    )


def memory(path: Path) -> None:
    """Run this first. The peak of a child is at least the size of this process when it starts the child."""
    common.header("Draws, written as CSV", "Peak MB")
    for count in 1000, 10_000, 100_000:
        done = common.run([*common.COMMAND, "sample", path, "--of=Mpp", "--spread=2", "-n", count, "-j", 1])
        common.row(f"{count:,}", done.megabytes)


def control(path: Path) -> None:
    """The two are timed in turn, so that a busy machine slows both alike."""
    model = steadystate.load(path)
    common.header("Teusink 2000, loaded", "control, ms", "solve, ms", "Ratio")
    for of, to in ("vPDC", ["vGLT", "vGLK"]), ("vPDC", ["vGLT.VmGLT", "vGLK.VmGLK"]):
        works = (lambda: steadystate.control(model, of, to), lambda: steadystate.solve(model))  # noqa: B023
        rounds = [[common.fastest(work, 5, time.process_time) for work in works] for _ in range(40)]
        ours, solve = map(min, zip(*rounds))
        common.row(f"{of} to {' and '.join(to)}", 1e3 * ours, 1e3 * solve, ours / solve)


if __name__ == "__main__":
    arguments = common.parser(__doc__)
    arguments.add_argument("parts", nargs="*", default=["memory", "control", "screen", "sample"])
    chosen = arguments.parse_args()
    teusink, markevich = (chosen.data / "published" / f"{name}.xml.gz" for name in ("Teusink2000", "Markevich2004"))
    roadrunner.Logger.disableLogging()
    roadrunner.Config.setValue(roadrunner.Config.LOADSBMLOPTIONS_CONSERVED_MOIETIES, True)
    roadrunner.Config.setValue(roadrunner.Config.LOADSBMLOPTIONS_RECOMPILE, True)  # Each run starts from the file.
    parts = {
        "control": lambda: control(teusink),
        "screen": lambda: [screen(teusink, by) for by in (0.5, 0.0)],
        "sample": lambda: sample(markevich, 10_000),
        "memory": lambda: memory(markevich),
    }
    for part in chosen.parts:
        parts[part]()
