"""A result of the shortcut as the pattern for the next, where only the values of `set` differ.

Preparing the problem, choosing its route and wording its verdict take several times as long as the shortcut itself.
They come out as before while the values keep their signs, and the state is of the same kind.
"""

import math
from functools import cached_property, partial
from typing import Any

import numpy as np

from steadystate.arrays import signs
from steadystate.network.bounds import closed
from steadystate.network.edits import is_plain_setting, with_resolved_values
from steadystate.network.model import Model
from steadystate.options import Options
from steadystate.records import replaced
from steadystate.results.steady import ReactionValue, Result, SolverSummary, SpeciesValue, VariableValue
from steadystate.solving.assembly import verified
from steadystate.solving.dynamics.shortcut import Found, Shortcut
from steadystate.solving.monitor import Monitor
from steadystate.solving.preparation import Problem
from steadystate.verification.stability import Stability

# A named tuple's own constructor is written in Python, and takes three times as long.
_species, _reaction, _variable = (partial(tuple.__new__, kind) for kind in (SpeciesValue, ReactionValue, VariableValue))


def sets_precedent(problem: Problem, result: Result) -> bool:
    """Whether the values of `set` go into the model as they are, and no words of the result quote a number."""
    model, options = problem.model, problem.options
    has_tables = problem.provenance["initial"] or model.ln_constants is not None or model.totals is not None
    is_plain = all(is_plain_setting(model, name) for name in options.set) and not _is_overruled(model, options)
    is_signed = any(item.concentration < 0 for item in result.species)
    return is_plain and not (has_tables or is_signed or model.delayed or closed(model))


def _is_overruled(model: Model, options: Options) -> bool:
    """What is held at a value keeps that, whatever `set` gives it."""
    held = (name for name, value in options.fix.items() if value is not None)
    return any(name in options.set or not is_plain_setting(model, name) for name in held)


class Precedent:
    """It keeps copies of what the caller could change in the result."""

    def __init__(self, problem: Problem, result: Result, shortcut: Shortcut, has_zeros: bool) -> None:
        self._result, self._shortcut, self._has_zeros = replaced(result), shortcut, has_zeros
        self._options, self._provenance = _without_values(problem.options), dict(problem.provenance)
        self._model = with_resolved_values(problem.model, problem.options.set)
        self._signs = signs(shortcut.values)

    def fits(self, options: Options) -> bool:
        return self._options == _without_values(options)

    @np.errstate(all="ignore")
    def solve(self, monitor: Monitor) -> Result | None:
        """For options that fit. None if the whole way must be gone."""
        model = with_resolved_values(self._model, monitor.options.set)
        shortcut, before = self._shortcut, self._result
        if not shortcut.set(model) or signs(shortcut.values) != self._signs:
            return None
        if (measured := shortcut.measure(monitor)) is None:
            return None
        found, stability = measured
        is_alike = stability.stable is before.stable and found.on_continuum is not before.isolated
        if not is_alike or min(found.concentrations, default=0) < 0 or (0 in found.point and not self._has_zeros):
            return None
        monitor.take_over(found.history, found.iterations, found.evaluations)
        return self._with_numbers(found, stability, model, monitor)

    @cached_property
    def _columns(self) -> tuple[list[tuple[Any, ...]], ...]:
        """Of the species, the reactions and the variables."""
        result = self._result
        tables = (result.species, SpeciesValue), (result.reactions, ReactionValue), (result.variables, VariableValue)
        return tuple(list(zip(*rows)) or [()] * len(kind._fields) for rows, kind in tables)

    @cached_property
    def _places(self) -> list[int | None]:
        """Of each species among the variables."""
        places = {name: i for i, name in enumerate(self._shortcut.variables)}
        return [places.get(item.id) for item in self._result.species]

    @cached_property
    def _cautions(self) -> str:
        """All of the message but its first sentence."""
        result = self._result
        return result.message.removeprefix(verified(result.stable, result.imbalance, result.drift))

    def _with_numbers(self, found: Found, stability: Stability, model: Model, monitor: Monitor) -> Result:
        (ids, names, compartments, *_, roles, _), (reactions, titles, _), (others, _, setters) = self._columns
        logarithms = [math.log(c) if c > 0 else None for c in found.concentrations]
        imbalances = [None if place is None else found.imbalances[place] for place in self._places]
        numbers = found.concentrations, logarithms, found.amounts, found.initial_concentrations
        return replaced(
            self._result,
            message=verified(stability.stable, found.imbalance, found.drift) + self._cautions,
            imbalance=found.imbalance,
            pool_imbalance=found.pool_imbalance,
            drift=found.drift,
            distance=found.distance,
            rank=len(found.eigenvalues),
            solver=SolverSummary(monitor.options.method, monitor.iterations, monitor.evaluations, monitor.seconds),
            species=tuple(map(_species, zip(ids, names, compartments, *numbers, roles, imbalances))),
            reactions=tuple(map(_reaction, zip(reactions, titles, found.fluxes))),
            variables=tuple(map(_variable, zip(others, found.others, setters))),
            _find_laws=self._shortcut.laws(found),
            provenance=self._provenance | {"options": monitor.options.as_dict()},
            history=tuple(monitor.history),
            model=model,
            eigenvalues=stability.eigenvalues,
            accumulation={},
            gross_fluxes=tuple(found.gross_fluxes),
        )


def _without_values(options: Options) -> dict[str, Any]:
    return vars(options) | {"set": tuple(options.set)}
