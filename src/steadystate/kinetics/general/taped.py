"""A small smooth model, compiled for the native module. That takes a fraction of the time that a `System` does."""

import math
from collections.abc import Sequence

from steadystate.kinetics.general.processes import Processes, exact
from steadystate.native import _small
from steadystate.network.model import Model
from steadystate.network.scope import InitialScope, RunningScope
from steadystate.network.stoichiometry import Rational
from steadystate.network.variation import Variation

_Entry = tuple[int, int, float, float, int]


class Taped:
    """For a model with no events, inputs or constraints. `core` is None if a rate has a kink or a step.

    The variables, the processes and the `settings` are those of a `System`.
    """

    def __init__(self, model: Model, settings: Sequence[str]) -> None:
        reacting = model.reacting()
        self.variables = [*(species.id for species in reacting), *model.rate_rules]
        tape = _small.Tape(len(self.variables), len(settings))
        initial = InitialScope(model, tape.apply, dict(zip(settings, tape.settings)))
        scope = RunningScope(initial, dict(zip(self.variables, tape.variables)), tape.apply)
        processes = Processes(scope, Variation(model), {name: i for i, name in enumerate(self.variables)})
        self._processes = processes.found
        self.reaction_of = [process.reaction for process in processes.found]
        self.others = [name for name in (*model.rate_rules, *model.assignment_rules) if name not in model.species]
        self._observed = [
            [scope.amount(species) for species in model.species.values()],
            [scope.concentration(species) for species in model.species.values()],
            [scope.flux(reaction) for reaction in model.reactions.values()],
            [scope.value(name) for name in self.others],
            [scope.volume(model.species[name]) if model.rules_concentration(name) else 1.0 for name in self.variables],
        ]
        self.core = _small.Model.compile(
            tape,
            [*map(initial.amount, reacting), *map(initial.value, model.rate_rules)],
            [process.rate for process in processes.found],
            [value for part in self._observed for value in part],
            processes.numbers,
            [name in model.species for name in self.variables],
        )
        self._numbers: list[float] | None = None
        self.columns: list[dict[int, Rational]] = []  # Of N, at the last values. They are replaced, never changed.

    def at(self, values: Sequence[float]) -> _small.Model | None:
        """The core with these settings. None if there is none, or if N is beyond it."""
        if self.core and (numbers := self.core.set(values)) != self._numbers:
            try:
                columns = [{i: exact(value, numbers) for i, value in each.column.items()} for each in self._processes]
                entries = [_entry(i, j, value) for j, column in enumerate(columns) for i, value in column.items()]
            except (ValueError, OverflowError, ZeroDivisionError):
                return None
            self.core.set_coefficients(entries)
            self._numbers, self.columns = numbers, columns
        return self.core

    def parts(self, observed: list[float]) -> list[list[float]]:
        """The amounts, the concentrations, the fluxes, the `others`, and the amount in one unit of each variable."""
        found, first = [], 0
        for part in self._observed:
            found.append(observed[first : first + len(part)])
            first += len(part)
        return found


def _entry(variable: int, process: int, coefficient: Rational) -> _Entry:
    top, bottom = coefficient.as_integer_ratio()
    value = top / bottom
    if top and not value:
        raise OverflowError
    error = 0.0 if value.as_integer_ratio() == (top, bottom) else math.ulp(value)
    return variable, process, value, error, top * pow(bottom, -1, _small.PRIME) % _small.PRIME
