"""`sample`: uncertain values carried to outputs, with quantiles and Sobol indices."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from steadystate import api
from steadystate.analysis.experiments.sampling import SampleDesign, ranges_of
from steadystate.analysis.experiments.summaries import NO_EFFECT, Warnings, quantiles, sobol_indices
from steadystate.analysis.scan import Experiment, check_size
from steadystate.arguments import checked
from steadystate.arrays import Vector
from steadystate.batches.scan_workers import Where, outcomes
from steadystate.errors import InputError, some
from steadystate.network.edits import held_values
from steadystate.options import Options
from steadystate.results.experiments import Draw, Outcome, Sample, Share, SobolIndex, Spread

Verdict = tuple[str, bool | None]


@checked
def sample(
    model: api.ModelSource,
    of: Iterable[str] | str,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    *,
    spread: float | None = None,
    n: int = 1024,
    sobol: bool = False,
    thorough: bool = False,
    rate_constants: api.TableSource = None,
    initial: api.TableSource = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Sample:
    """Draw `n` sets of values, solve each from the initial values, and summarise the outputs `of`.

    `ranges` maps what `set` takes to its two ends, and `spread` draws every other constant within that factor.
    With `sobol`, n (d + 2) draws of d values give Sobol indices. The other keywords are those of `screen`.
    """
    experiment = Experiment.of(model, Options(**options), rate_constants, initial, thorough=thorough)
    sampling = Sampling(experiment, of, ranges or {}, spread, int(n), sobol=sobol)
    for _ in sampling.draws(Where(jobs, scheduler), progress):
        pass
    return sampling.result()


class Sampling:
    """A sample whose input has been checked. Go through `draws`, and then ask for the `result`."""

    def __init__(
        self,
        experiment: Experiment,
        of: Iterable[str] | str,
        ranges: Mapping[str, tuple[float, float]],
        spread: float | None,
        count: int,
        *,
        sobol: bool,
    ) -> None:
        self._experiment, self._sobol, self._seed = experiment, sobol, experiment.problem.options.seed
        self.outputs = experiment.outputs(of)
        self.design = SampleDesign(ranges_of(experiment.problem.model, ranges, spread), count, self._seed, sobol=sobol)
        held = held_values(experiment.problem.model, experiment.problem.options.fix)
        if fixed := [name for name in self.design.columns if held.get(name) is not None]:
            raise InputError(f"{some(fixed)} cannot be drawn, since --fix gives it a value. Use --fix without one.")
        check_size(self.design.size)
        self._inputs = self.design.draws()
        self._values = np.full((self.design.size, len(self.outputs.keys)), np.nan)
        self._verdicts: list[Verdict] = []
        self._first: dict[Verdict, tuple[Verdict, Outcome]] = {}  # All draws with a verdict share one tuple for it.
        self._warnings = Warnings(experiment.problem.model.warnings)

    def draws(self, where: Where, progress: Callable[[int, int], None] | None) -> Iterator[Draw]:
        """Solve each draw as it is asked for."""
        design = self.design
        found = outcomes(self._experiment, design, design.conditions(self._inputs), self.outputs, where, progress)
        for k, outcome in enumerate(found):
            verdict = outcome.status, outcome.stable
            self._verdicts.append(self._first.setdefault(verdict, (verdict, outcome))[0])
            self._values[k] = outcome.values
            self._warnings.add(outcome.warnings)
            yield Draw(k + 1, list(outcome.coordinates.values()), *verdict, outcome.values)

    def result(self) -> Sample:
        problem, size = self._experiment.problem, self.design.size
        shares = sorted(map(self._share, self._first), key=lambda share: -share.draws)
        usable = self._values.copy()
        usable[[number - 1 for share in shares for number in share.left_out]] = np.nan
        settled = sum(share.draws for share in shares if not share.left_out)
        warnings = [*self._warnings.worded("draws"), *(_leaving_out(share) for share in shares if share.left_out)]
        spreads, indices = [], []
        for name, values in zip(self.outputs.names, usable.T):
            known = values[~np.isnan(values)]
            spreads.append(Spread(name, *quantiles(known), len(known)))
            if len(known) < settled:
                warnings.append(f"{name} has no value in {settled - len(known):,} of the steady states.")
            if self._sobol:
                indices += self._indices(name, values, warnings)
        self._inputs.flags.writeable = self._values.flags.writeable = False
        stable = sum(share.draws for share in shares if share.stable)
        undecided = f", and {settled - stable:,} one whose stability is undecided" if settled > stable else ""
        return Sample(
            message=f"{stable:,} of {size:,} draws have a stable steady state{undecided}.",
            ranges=tuple(self.design.ranges),
            outputs=tuple(spreads),
            statuses=tuple(shares),
            indices=tuple(indices),
            inputs=self._inputs,
            values=self._values,
            verdicts=tuple(self._verdicts),
            warnings=tuple(warnings),
            provenance=problem.provenance,
            source=problem.model.source,
        )

    def _share(self, verdict: Verdict) -> Share:
        first, count = self._first[verdict][1], self._verdicts.count(verdict)
        numbers = () if first.is_settled else (k for k, other in enumerate(self._verdicts, 1) if other == verdict)
        return Share(*verdict, count, count / self.design.size, tuple(numbers), first.message)

    def _indices(self, name: str, values: Vector, warnings: list[str]) -> list[SobolIndex]:
        """Give the indices of one output. Leaving draws out would bias them, so then they are NaN, with a warning."""
        table = np.full((len(self.design.columns), 6), np.nan)
        by_matrix = values.reshape(-1, self.design.count)
        if np.isnan(values).any():
            warnings.append(f"{name} has no Sobol indices, which need a value for every draw. Narrow the ranges.")
        elif np.ptp(by_matrix[:2]) <= NO_EFFECT * np.abs(values).max():
            warnings.append(f"{name} has no Sobol indices, since it does not vary.")
        else:
            estimate, low, high = sobol_indices(by_matrix, self._seed)
            table = np.column_stack([*estimate, low[0], high[0], low[1], high[1]]) + 0.0
        return [SobolIndex(name, to, *row) for to, row in zip(self.design.columns, table.tolist())]


def _leaving_out(share: Share) -> str:
    verdict = "unstable" if share.status == "converged" else share.status
    return (
        f"The quantiles leave out {share.draws:,} draws ({share.share:.1%}) as {verdict}: "
        f"{some(map(str, share.left_out))}. The first says: {share.message}"
    )
