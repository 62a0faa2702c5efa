"""The design of a screen, and its ranking."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

from steadystate.errors import InputError
from steadystate.network import edits
from steadystate.network.conditions import Condition
from steadystate.network.factors import SCALE
from steadystate.network.model import Model
from steadystate.results.experiments import Effect, Outcome

_SAME_RANK = 9  # Effects that agree to this many decimals keep the model's order, whatever their rounding.


class ScreenDesign:
    """The unchanged model, then each target, then each pair. `by` multiplies any factor that a target has already."""

    def __init__(self, model: Model, targets: Sequence[str], by: float, *, pairs: bool) -> None:
        spelled = (edits.resolve_setting(model, SCALE + name.removeprefix(SCALE), "--target") for name in targets)
        self.columns = tuple(dict.fromkeys(spelled)) or tuple(SCALE + name for name in model.reactions)
        if not self.columns:
            raise InputError("The model has no reactions to screen. Name the values to scale with --target.")
        if not (math.isfinite(by) and by >= 0):
            raise InputError(f"--by must be a factor of 0 or more, not {by:g}.")
        self._factors = {name: by * (model.parameters.get(name, 1.0) or 0.0) for name in self.columns}
        edits.with_values(model, self._factors, "--by")  # Refuses a size of zero before any solve.
        self._largest = 2 if pairs else 1
        self.size = sum(math.comb(len(self.columns), count) for count in range(self._largest + 1))

    def conditions(self) -> Iterator[Condition]:
        for count in range(self._largest + 1):
            for chosen in itertools.combinations(self.columns, count):
                yield Condition("", {name: self._factors[name] for name in chosen})


def effects(unchanged: Outcome, outcomes: Iterable[Outcome], names: Sequence[str]) -> list[Effect]:
    """Compare each outcome with the unchanged model, and rank them for each output. Singles come before pairs."""
    singles: dict[str, list[float]] = {}
    by_output: list[list[Effect]] = [[] for _ in names]
    for outcome in outcomes:
        first, second = [*(name.removeprefix(SCALE) for name in outcome.coordinates), ""][:2]
        ratios = list(map(_ratio, outcome.values, unchanged.values))
        if not second:
            singles[first] = ratios
        message = "" if outcome.status == "converged" else outcome.message
        for k, (name, value, ratio) in enumerate(zip(names, outcome.values, ratios)):
            synergy = _ratio(ratio, singles[first][k] * singles[second][k]) if second else math.nan
            effect = Effect(first, second, name, value, ratio, synergy, outcome.status, outcome.stable, message)
            by_output[k].append(effect)
    return [effect for found in by_output for effect in sorted(found, key=_rank)]


def _ratio(top: float, bottom: float) -> float:
    return top / bottom + 0.0 if bottom else math.nan


def _rank(effect: Effect) -> tuple[bool, float, float]:
    """Put the largest fold change first, up or down. A fall to zero or past it is the largest of all."""
    if math.isnan(effect.ratio):
        return math.isnan(effect.value), 0.0, 0.0 if math.isnan(effect.value) else -abs(effect.value)
    if effect.ratio <= 0:
        return False, -math.inf, round(effect.ratio, _SAME_RANK)
    return False, -round(abs(math.log(effect.ratio)), _SAME_RANK), 0.0
