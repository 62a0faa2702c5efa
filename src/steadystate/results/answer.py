"""A result as people read it: the verdict in a line, and values with their units. The terminal, the report and the
notebook all show this."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Protocol

from steadystate.arrays import EPSILON
from steadystate.network import spelling
from steadystate.network.model import Model
from steadystate.results.notebook import Listing

_ROUNDING = 16 * EPSILON  # What the few operations of a rate law leave of its terms.
_UNRESOLVED = 4  # A flux within this many imbalances of its terms is no larger than what the balances leave open.
_LN_SMALLEST = -700  # Beneath this a float loses digits, and then becomes 0.

_FAILURES = {
    "unbounded": "No steady state: something grows without bound.",
    "undefined": "No steady state found: the solution of the model ends.",
    "oscillating": "No steady state found: the model keeps oscillating.",
    "limit": "No steady state found within the limit.",
    "stalled": "No steady state found, and it is not known whether there is one.",
}
_WAYS = {"integration": ", reached from the initial values", "uniqueness": ", the only one with these totals"}
_LABELS = {"placeholder": " Its rate constants are placeholders.", "estimated": " Its kinetics are estimated."}


class Solved(Protocol):
    """The fields of a `Result` that are shown. A `Result` shows itself through `Answer`, so it is not imported here."""

    @property
    def status(self) -> str: ...
    @property
    def converged(self) -> bool: ...
    @property
    def imbalance(self) -> float: ...
    @property
    def stable(self) -> bool | None: ...
    @property
    def isolated(self) -> bool | None: ...
    @property
    def reached_by(self) -> str | None: ...
    @property
    def kinetics(self) -> str: ...
    @property
    def model(self) -> Model: ...
    @property
    def species(self) -> Sequence[Any]: ...
    @property
    def reactions(self) -> Sequence[Any]: ...
    @property
    def variables(self) -> Sequence[Any]: ...
    @property
    def accumulation(self) -> Mapping[str, float | None]: ...
    @property
    def gross_fluxes(self) -> Sequence[float]: ...


class Answer:
    def __init__(self, result: Solved) -> None:
        self._result, self._model = result, result.model

    @property
    def headline(self) -> str:
        result = self._result
        if not result.converged:
            return _FAILURES.get(result.status, "No steady state found.")
        kind = {True: "Stable steady state", False: "Unstable steady state", None: "Steady state"}[result.stable]
        place = " on a continuum" if result.isolated is False else ""
        rest = " but for what piles up" if result.accumulation else ""
        return f"{kind}{place}{rest}{_WAYS.get(result.reached_by or '', '')}.{_LABELS.get(result.kinetics, '')}"

    @property
    def time_unit(self) -> str:
        return "" if self._result.kinetics == "placeholder" else spelling.time_unit(self._model)

    @property
    def flux_unit(self) -> str:
        return "" if self._result.kinetics == "placeholder" else spelling.flux_unit(self._model)

    @cached_property
    def units(self) -> dict[str, str]:
        """Of each species' concentration; empty where the model declares none."""
        return {name: spelling.concentration_unit(self._model, item) for name, item in self._model.species.items()}

    @property
    def common_unit(self) -> str:
        units = set(self.units.values())
        return units.pop() if len(units) == 1 else ""

    @cached_property
    def clear_fluxes(self) -> dict[str, float]:
        """With 0 in place of what is only rounding."""
        result = self._result
        share = max(_ROUNDING, _UNRESOLVED * result.imbalance) if result.converged else _ROUNDING
        gross = result.gross_fluxes or (0.0,) * len(result.reactions)
        return {
            item.id: 0.0 if abs(item.flux) <= share * size < math.inf else item.flux
            for item, size in zip(result.reactions, gross)
        }

    def most_changed(self, count: int) -> list[Any]:
        """By the factor between the initial and the final concentration. A change from or to 0 counts by its size."""

        def change(item: Any) -> tuple[float, float]:
            if item.ln_concentration is not None and item.initial_concentration > 0:
                return abs(item.ln_concentration - math.log(item.initial_concentration)), 0.0
            difference = abs(item.concentration - item.initial_concentration)
            return (math.inf, difference) if difference > 0 else (0.0, 0.0)

        return sorted(self._result.species, key=change, reverse=True)[:count]

    def largest_fluxes(self, count: int) -> list[str]:
        fluxes = self.clear_fluxes
        return sorted((name for name, flux in fluxes.items() if abs(flux) > 0), key=lambda n: -abs(fluxes[n]))[:count]

    def concentrations(self, chosen: Sequence[Any] | None = None) -> Listing:
        unit, several = self.common_unit, len(self._model.compartments) > 1
        rows = [
            (
                item.id,
                "" if item.name == item.id else item.name,
                item.compartment if several else "",
                "" if item.role == "reacting" else item.role,
                "" if unit else self.units.get(item.id, ""),
                item.initial_concentration,
                self._piling(item.id) or _concentration(item),
            )
            for item in (self._result.species if chosen is None else chosen)
        ]
        titles = "species", "name", "compartment", "note", "unit", "initial", with_unit("concentration", unit)
        return Listing(titles, rows)

    def fluxes(self, chosen: Sequence[str] | None = None) -> Listing:
        reactions = [self._model.reactions[name] for name in (self.clear_fluxes if chosen is None else chosen)]
        equations = spelling.equations(self._model, reactions, "→")
        rows = [
            (item.id, "" if item.name == item.id else item.name, equation, self.clear_fluxes[item.id])
            for item, equation in zip(reactions, equations)
        ]
        return Listing(("reaction", "name", "equation", with_unit("flux", self.flux_unit)), rows)

    def variables(self) -> Listing:
        rows = [(item.id, item.role, self._piling(item.id) or item.value) for item in self._result.variables]
        return Listing(("variable", "set by", "value"), rows)

    def _piling(self, name: str) -> str:
        if name not in self._result.accumulation:
            return ""
        rate = self._result.accumulation[name]
        return "piles up" if rate is None else f"{rate:+.6g} per {self.time_unit or 'unit of time'}"


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def _concentration(species: Any) -> float | str:
    """Written out from the logarithm where a float would underflow."""
    if species.ln_concentration is None or species.ln_concentration > _LN_SMALLEST:
        return species.concentration
    exponent, fraction = divmod(species.ln_concentration / math.log(10), 1)
    return f"{10**fraction:.6g}e{exponent:.0f}"
