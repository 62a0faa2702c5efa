"""`screen`: every reaction, or every pair, knocked out or down, and ranked by its effect."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from steadystate import api
from steadystate.analysis.experiments.screening import ScreenDesign, effects
from steadystate.analysis.experiments.summaries import Warnings
from steadystate.analysis.scan import Experiment
from steadystate.arguments import checked
from steadystate.batches.scan_workers import Where, outcomes
from steadystate.network.factors import SCALE
from steadystate.options import Options
from steadystate.results.experiments import FAULTS, Outcome, Screen

_UNDECIDED = ("stalled", "limit")


@checked
def screen(
    model: api.ModelSource,
    of: Iterable[str] | str,
    *,
    by: float = 0.0,
    pairs: bool = False,
    targets: Iterable[str] | str | None = None,
    thorough: bool = False,
    rate_constants: api.TableSource = None,
    initial: api.TableSource = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Screen:
    """Multiply each reaction's rate `by` a factor, and rank the changes by their effect on the outputs `of`.

    With `pairs`, every two are also changed together. `targets` chooses the reactions, and may name values too.
    Each change is solved from the initial values, and unless `thorough`, given up early if it cannot be integrated.
    The other keywords are those of `solve` and `scan`.
    """
    experiment = Experiment.of(model, Options(**options), rate_constants, initial, thorough=thorough)
    problem, outputs = experiment.problem, experiment.outputs(of)
    design = ScreenDesign(problem.model, [targets] if isinstance(targets, str) else [*(targets or ())], by, pairs=pairs)
    found = outcomes(experiment, design, design.conditions(), outputs, Where(jobs, scheduler), progress)
    unchanged = next(found)
    warnings, statuses = Warnings(unchanged.warnings), Counter[str]()

    def counted() -> Iterator[Outcome]:
        for outcome in found:
            warnings.add(outcome.warnings)
            statuses[outcome.status] += 1
            yield outcome

    ranked = effects(unchanged, counted(), outputs.names)
    return Screen(
        message=_message(statuses),
        by=float(by),
        targets=tuple(name.removeprefix(SCALE) for name in design.columns),
        unchanged=dict(zip(outputs.names, unchanged.values)),
        effects=tuple(ranked),
        complete=unchanged.status == "converged" and statuses.keys().isdisjoint(FAULTS),
        warnings=(*warnings.worded("changes"), *_cautions(unchanged, outputs.names, statuses)),
        provenance=problem.provenance,
        source=problem.model.source,
    )


def _message(statuses: Counter[str]) -> str:
    others = ", ".join(f"{count:,} {status}" for status, count in statuses.most_common() if status != "converged")
    steady = f"{statuses['converged']:,} of {statuses.total():,} changes leave a verified steady state"
    return f"{steady}. The others: {others}." if others else f"{steady}."


def _cautions(unchanged: Outcome, names: Iterable[str], statuses: Counter[str]) -> Iterator[str]:
    if unchanged.status != "converged":
        yield f"There are no ratios, since the unchanged model has no value. {unchanged.message}"
    elif empty := [name for name, value in zip(names, unchanged.values) if not abs(value) > 0]:
        yield f"There are no ratios for {', '.join(empty)}: in the unchanged model it is zero, or has no value."
    if count := sum(statuses[status] for status in _UNDECIDED):
        yield f"For {count:,} of the changes it is not known whether there is a steady state. --thorough looks longer."
