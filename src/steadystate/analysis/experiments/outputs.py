"""The outputs that an experiment watches, and what it keeps of each solve."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from steadystate.analysis.control.linear import ZERO_FLUX
from steadystate.errors import InputError
from steadystate.network import edits
from steadystate.network.algebraic import algebraic_unknowns
from steadystate.network.identifiers import Names
from steadystate.network.model import Model
from steadystate.results.experiments import Outcome
from steadystate.results.scan import FLUX
from steadystate.results.steady import Result


class Outputs(NamedTuple):
    """Species, variables and fluxes, spelled as in the model. A flux begins with `flux:`."""

    keys: tuple[str, ...]
    names: tuple[str, ...]  # The same for people, with `flux:` only where a species has the same identifier.

    def values(self, result: Result) -> tuple[float, ...]:
        """Read them from a steady state. A flux that is only the rounding of its law's terms is 0."""
        if not result.converged:
            return (math.nan,) * len(self.keys)
        found = {item.id: item.concentration for item in result.species}
        found.update([item[:2] for item in result.variables])
        if not all(map(found.__contains__, self.keys)):
            for item, gross in zip(result.reactions, result.gross_fluxes or [0.0] * len(result.reactions)):
                found[FLUX + item.id] = 0.0 if abs(item.flux) <= ZERO_FLUX * gross else item.flux
        values = [math.nan if key in result.accumulation else found.get(key, math.nan) for key in self.keys]
        return tuple([value if math.isfinite(value) else math.nan for value in values])

    def outcome(self, result: Result, coordinates: Mapping[str, float], *_: object) -> Outcome:
        """Keep what a summary needs of a solve. It takes the fields of `Solved`."""
        return Outcome(coordinates, result.status, result.stable, result.message, result.warnings, self.values(result))


def variables_of(model: Model, *, ignore_events: bool = False) -> list[str]:
    """List the parameters and compartments that rules or events set."""
    events = () if ignore_events else model.event_rules.values()
    assigned = (name for event in events for name in event.assignments)
    changing = dict.fromkeys([*model.rate_rules, *algebraic_unknowns(model), *model.assignment_rules, *assigned])
    return [name for name in changing if name not in model.species]


def outputs_of(model: Model, wanted: Iterable[str] | str, flag: str, *, ignore_events: bool = False) -> Outputs:
    """Find what the user means by each name. Where a species and a reaction share one, it is the species."""
    levels = {*model.species, *variables_of(model, ignore_events=ignore_events)}
    names = edits.names_among(model, {*levels, *model.reactions}, "species, variable or reaction")
    by_identifier, reactions = Names(levels, ""), edits.names_among(model, model.reactions, "reaction")

    def key(spelling: str) -> str:
        if spelling.startswith(FLUX):
            return FLUX + reactions.resolve(spelling.removeprefix(FLUX), flag)
        found = by_identifier.find(spelling) or names.resolve(spelling, flag)
        return found if found in levels else FLUX + found

    keys = tuple(dict.fromkeys(map(key, [wanted] if isinstance(wanted, str) else wanted)))
    if not keys:
        raise InputError(f"{flag} must name at least one species, variable or reaction.")
    return Outputs(keys, tuple(key if key.removeprefix(FLUX) in levels else key.removeprefix(FLUX) for key in keys))
