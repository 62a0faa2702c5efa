"""The work of a scan, in units that can be solved anywhere: sweeps along one value, or rows of a table."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from steadystate import api
from steadystate.analysis.experiments.outputs import Outputs, outputs_of, variables_of
from steadystate.analysis.sweep import Sweep, with_settings
from steadystate.errors import InputError, SteadyStateError, UnsupportedError
from steadystate.network.conditions import Condition
from steadystate.network.edits import resolve_setting, with_values, with_warnings
from steadystate.network.expression import Expression
from steadystate.network.factors import factors_among
from steadystate.network.model import Model
from steadystate.network.scope import deep_formulas
from steadystate.network.support import uses
from steadystate.network.tables import Table
from steadystate.options import Options
from steadystate.records import replaced
from steadystate.results.steady import ReactionValue, Result, SolverSummary, SpeciesValue, VariableValue
from steadystate.solving.cache import cache_of
from steadystate.solving.preparation import Problem, prepare
from steadystate.solving.solve import solve

_MOST_POINTS = 10_000_000  # A `Scan` keeps a result of several kilobytes for each, so more would not fit into memory.
_MOST_CONDITIONS = 1_000_000  # Of a screen or a sample. That is minutes of the smallest model, and days of a large one.


class Solved(NamedTuple):
    """The arguments of `Row.of`."""

    result: Result
    coordinates: Mapping[str, float]
    direction: str = "forward"
    condition: str | None = None


class Work(Protocol):
    """What a worker is given. It can be pickled."""

    @property
    def problem(self) -> Problem: ...

    @property
    def points_in_a_unit(self) -> int: ...

    def solve(self, unit: Any) -> Iterator[Solved]: ...

    def failed(self, unit: Any, status: str, message: str) -> Iterator[Solved]:
        """The points of a unit that could not be solved at all."""


@dataclass(frozen=True)
class Grid:
    """A unit is a sweep along the last axis, at one combination of the others. `axes` are spelled as in the model."""

    problem: Problem
    axes: Mapping[str, list[float]]
    both_ways: bool

    @property
    def points_in_a_unit(self) -> int:
        return len([*self.axes.values()][-1]) * (1 + self.both_ways)

    def units(self) -> Iterator[dict[str, float]]:
        slow = list(self.axes)[:-1]
        return (dict(zip(slow, values)) for values in itertools.product(*map(self.axes.__getitem__, slow)))

    def _places(self, unit: Mapping[str, float]) -> Iterator[tuple[dict[str, float], str]]:
        name, forward = list(self.axes.items())[-1]
        for direction, series in ("forward", forward), ("back", forward[::-1] if self.both_ways else []):
            yield from (({**unit, name: value}, direction) for value in series)

    def solve(self, unit: Mapping[str, float]) -> Iterator[Solved]:
        sweep = Sweep(with_settings(self.problem, unit), list(self.axes)[-1])
        return (Solved(sweep.at(at[sweep.name]), at, direction) for at, direction in self._places(unit))

    def failed(self, unit: Mapping[str, float], status: str, message: str) -> Iterator[Solved]:
        return (Solved(_unsolved(self.problem, status, message), *place) for place in self._places(unit))


@dataclass(frozen=True)
class Experiment:
    """A unit is a condition. It is prepared from the model and its tables, as `solve` would prepare it.

    `columns` are all that any condition sets, spelled as in the model, so that one compiled model serves them all.
    """

    problem: Problem  # With no condition applied.
    model: Model
    tables: tuple[Table | None, Table | None]
    columns: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # About the conditions as a whole.
    points_in_a_unit = 1

    @classmethod
    def of(
        cls,
        model: api.ModelSource,
        options: Options,
        rate_constants: api.TableSource,
        initial: api.TableSource,
        *,
        thorough: bool = True,
    ) -> "Experiment":
        """Load a model and its tables. What no condition could be solved with is refused here, once.

        Unless `thorough`, a condition is given up as `stalled` as soon as its integration fails twice.
        """
        if options.paper:
            raise UnsupportedError("--paper always starts from x = 0, so it cannot be used in a scan.")
        with deep_formulas():
            model, tables = api.load(model), api.tables(rate_constants, initial)
            cache = cache_of(model) if tables == (None, None) else None
            problem = prepare(model, options, *tables, cache=cache, observed=api.observables(options))
            uses(problem.model, options)
        return cls(replaced(problem, persistent=thorough), model, tables)

    def outputs(self, wanted: Iterable[str] | str, flag: str = "--of") -> Outputs:
        return outputs_of(self.problem.model, wanted, flag, ignore_events=self.problem.options.ignore_events)

    @cached_property
    def _common(self) -> dict[str, float]:
        """What `--set` gives, spelled as the columns are, so that a cell takes its place."""
        given = self.problem.options.set
        return {resolve_setting(self.problem.model, name, "--set"): value for name, value in given.items()}

    @cached_property
    def _observed(self) -> dict[str, Expression]:
        return api.observables(self.problem.options)

    def solve(self, unit: Condition) -> Iterator[Solved]:
        try:
            result = solve(self.prepared(unit.values))
        except SteadyStateError as error:
            return self.failed(unit, "error", str(error).removeprefix("--set: ").removeprefix("--scale: "))
        return iter([Solved(result, unit.values, condition=unit.name)])

    def prepared(self, values: Mapping[str, float]) -> Problem:
        """Return the problem of one condition. NaN keeps a value."""
        given = {name: value for name, value in values.items() if not math.isnan(value)}
        options, base = replaced(self.problem.options, set=self._common | given), self.problem
        with deep_formulas():
            problem = prepare(
                self.model, options, *self.tables, factors_among(self.columns), base.cache, self._observed
            )
        return replaced(
            problem,
            model=with_warnings(problem.model, self.warnings),
            provenance=base.provenance | problem.provenance,
            settings=problem.settings.union(self.columns),
            persistent=base.persistent,
        )

    def failed(self, unit: Condition, status: str, message: str) -> Iterator[Solved]:
        yield Solved(_unsolved(self.problem, status, message), unit.values, condition=unit.name)


def check_size(conditions: int) -> None:
    """Refuse a design that is past the limit."""
    if conditions > _MOST_CONDITIONS:
        raise InputError(f"The design has {conditions:,} conditions, and the limit is {_MOST_CONDITIONS:,}.")


def _unsolved(problem: Problem, status: str, message: str) -> Result:
    """A result that has the model's names, and no values."""
    model, nan = problem.model, math.nan
    others = variables_of(model, ignore_events=problem.options.ignore_events)
    return Result(
        status=status,
        message=message,
        imbalance=nan,
        pool_imbalance=nan,
        drift=nan,
        distance=None,
        stable=None,
        isolated=None,
        reached_by=None,
        rank=0,
        solver=SolverSummary(problem.options.method, 0, 0, 0.0),
        species=tuple(
            SpeciesValue(s.id, s.name, s.compartment, nan, None, nan, nan, "", None) for s in model.species.values()
        ),
        reactions=tuple(ReactionValue(reaction.id, reaction.name, nan) for reaction in model.reactions.values()),
        variables=tuple(VariableValue(name, nan, "") for name in others),
        left_out=model.left_out,
        warnings=model.warnings,
        kinetics=problem.kinetics,
        provenance=problem.provenance,
        history=(),
        model=model,
        _find_laws=tuple,
    )


def as_lists(
    parameter: str | Mapping[str, Iterable[float]] | None, values: Iterable[float] | None
) -> dict[str, list[float]]:
    if isinstance(parameter, str) and values is not None:
        parameter = {parameter: values}
    elif parameter is None or isinstance(parameter, str) or values is not None:
        raise InputError(
            "A scan takes a parameter and its values, a mapping of parameters to their values, or conditions."
        )
    try:
        axes = {
            str(name): [float(value) for value in itertools.islice(series, _MOST_POINTS + 1)]
            for name, series in parameter.items()
        }
    except (TypeError, ValueError):
        raise InputError("The values of a scan must be a list of numbers for each parameter.") from None
    if math.prod(map(len, axes.values())) > _MOST_POINTS:
        raise InputError(f"The scan has more than {_MOST_POINTS:,} points, which is the limit.")
    if not axes or not all(series and all(map(math.isfinite, series)) for series in axes.values()):
        raise InputError("A scan needs at least one value, and every value must be finite.")
    return axes


def resolved(problem: Problem, given: Mapping[str, list[float]]) -> dict[str, list[float]]:
    """The axes, spelled as in the model."""
    axes: dict[str, list[float]] = {}
    for spelling, series in given.items():
        name = resolve_setting(problem.model, spelling, "--vary")
        if name in axes:
            raise InputError(f"--vary names {name} twice.")
        with_values(problem.model, {name: min(series)}, "--vary")  # Refuses a negative size or amount before any solve.
        axes[name] = series
    return axes
