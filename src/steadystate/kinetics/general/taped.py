"""A small smooth model, compiled for the native module. That takes a fraction of the time that a `System` does."""

import math
from collections.abc import Sequence

from steadystate.arrays import Mask, Vector
from steadystate.kinetics.general.processes import Processes, exact
from steadystate.native import _small
from steadystate.network.model import Model
from steadystate.network.scope import InitialScope, RunningScope
from steadystate.network.stoichiometry import Rational
from steadystate.network.variation import Variation

_Entry = tuple[int, int, float, float, int]


class Taped:
    """Compiles a model with no events, inputs or constraints. Its variables and processes are a `System`'s."""

    def __init__(self, model: Model, settings: Sequence[str], thresholds: _small.Thresholds) -> None:
        reacting = model.reacting()
        self.variables = [*(species.id for species in reacting), *model.rate_rules]
        tape = _small.Tape(len(self.variables), len(settings))
        initial = InitialScope(model, tape.apply, dict(zip(settings, tape.settings)))
        scope = RunningScope(initial, dict(zip(self.variables, tape.variables)), tape.apply)
        processes = Processes(scope, Variation(model), {name: i for i, name in enumerate(self.variables)})
        self._processes = processes.found
        self.others = [name for name in (*model.rate_rules, *model.assignment_rules) if name not in model.species]
        observed = [
            [scope.amount(species) for species in model.species.values()],
            [scope.concentration(species) for species in model.species.values()],
            [scope.flux(reaction) for reaction in model.reactions.values()],
            [scope.value(name) for name in self.others],
            [scope.volume(model.species[name]) if model.rules_concentration(name) else 1.0 for name in self.variables],
        ]
        self.core = _small.Model(
            tape,
            [*map(initial.amount, reacting), *map(initial.value, model.rate_rules)],
            [process.rate for process in processes.found],
            processes.numbers,
            observed,
            [name in model.species for name in self.variables],
            [process.reaction for process in processes.found],
            thresholds,
        )
        self._numbers: list[float] | None = None
        self.columns: list[dict[int, Rational]] = []  # Of N, at the last values. They are replaced, never changed.

    def set(self, values: Sequence[float]) -> bool:
        """Give the settings their values. Returns whether the native module can work on the model with them."""
        if not self.core.smooth:
            return False
        if (numbers := self.core.set(values)) != self._numbers:
            try:
                columns = [{i: exact(value, numbers) for i, value in each.column.items()} for each in self._processes]
                entries = [_entry(i, j, value) for j, column in enumerate(columns) for i, value in column.items()]
            except (ValueError, OverflowError, ZeroDivisionError):
                return False
            self.core.set_coefficients(entries)
            self._numbers, self.columns = numbers, columns
        self.start = self.core.start
        return self.core.prepare()

    def linearise(self, y: Vector) -> "TapedRates":
        return TapedRates(self.core, y)

    def slopes_among(self, y: Vector, chosen: Mask) -> tuple[Vector, Vector]:
        """Return the Jacobian within some variables, and its entries as if nothing cancelled."""
        N, dv = self.core.balance_rows(y)[: len(y)][chosen], self.core.rates_and_slopes(y)[1][:, chosen]
        return N @ dv, abs(N) @ abs(dv)

    def truths(self, y: Vector) -> Vector:
        """Return nothing, for a smooth model has no switches."""
        return y[:0]


class TapedRates:
    """The rates of a taped model at one state, as a `Linearisation` describes them."""

    def __init__(self, core: _small.Model, y: Vector) -> None:
        self._core, self._y = core, y
        self.gross, self.change, self.imbalances = core.balances_at(y)

    @property
    def balances(self) -> Vector:
        return self._core.balance_rows(self._y)


def _entry(variable: int, process: int, coefficient: Rational) -> _Entry:
    top, bottom = coefficient.as_integer_ratio()
    value = top / bottom
    if top and not value:
        raise OverflowError
    error = 0.0 if value.as_integer_ratio() == (top, bottom) else math.ulp(value)
    return variable, process, value, error, top * pow(bottom, -1, _small.PRIME) % _small.PRIME
