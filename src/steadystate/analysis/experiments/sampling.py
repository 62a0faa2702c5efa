"""The design of a sample: which values are uncertain, and their draws."""

import math
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from steadystate.arrays import Vector
from steadystate.errors import InputError
from steadystate.network import edits
from steadystate.network.algebraic import algebraic_unknowns
from steadystate.network.conditions import Condition
from steadystate.network.expression import identifiers
from steadystate.network.factors import DIRECTIONS, is_factor, scales_value
from steadystate.network.identifiers import once_each
from steadystate.network.model import Model
from steadystate.network.usage import unread
from steadystate.results.experiments import Range

_MOST_NUMBERS = 50_000_000  # Of all draws together. They take 400 MB.
_LN_RANGE = 700  # A rate constant beyond e to this power is no float.


def ranges_of(model: Model, given: Mapping[str, Any], spread: float | None) -> list[Range]:
    """List the `given` ranges, and with a `spread` one for every other constant."""
    ends = {name: _ends(name, pair) for name, pair in given.items()}
    ends = once_each(ends, lambda name: edits.resolve_setting(model, name, "--range"), "--range")
    edits.with_values(model, {name: low for name, (low, _) in ends.items()}, "--range")  # Refuses a negative amount.
    if spread is not None:
        if not 1 < spread < math.inf:
            raise InputError(f"--spread must be a factor above 1, not {spread:g}.")
        for name, value in _constants(model).items():
            ends.setdefault(name, _ends(name, sorted([value / spread, value * spread])))
    if not ends:
        cause = "The model has no constant to spread" if spread else "Nothing is uncertain"
        raise InputError(f"{cause}: give --range ID=LOW:HIGH{'' if spread else ' or --spread FACTOR'}.")
    return [Range(name, low, high, low > 0 or high < 0) for name, (low, high) in ends.items()]


def _ends(name: object, pair: Any) -> tuple[float, float]:
    try:
        low, high = map(float, pair)
    except (TypeError, ValueError):
        low = high = math.nan
    if not (isinstance(name, str) and not isinstance(pair, str) and low < high and math.isfinite(high - low)):
        raise InputError(f"--range: {name} needs two finite numbers, the lower one first, not {pair!r}.")
    return low, high


def _constants(model: Model) -> dict[str, float]:
    """Collect the parameters and rate constants that are plain numbers other than 0, and that something reads.

    Stoichiometries and conversion factors are left alone, since they say what a reaction is.
    """
    sides = (side for reaction in model.reactions.values() for side in (reaction.reactants, reaction.products))
    structural = identifiers(*(coefficient for side in sides for coefficient in side.values()))
    structural |= {item.conversion_factor or "" for item in model.species.values()}
    derived = {
        name
        for name, formula in model.initial_assignments.items()
        if not (scales_value(model, name) and isinstance(formula, tuple) and isinstance(formula[2], float))
    }
    others = {*structural, *derived, *model.assignment_rules, *model.rate_rules, *algebraic_unknowns(model)}
    others |= unread(model)
    found = {
        name: value
        for name, value in model.parameters.items()
        if value and math.isfinite(value) and name not in others and not is_factor(name)
    }
    for name, pair in {**(model.ln_constants or {}), **model.unscaled_constants}.items():
        found |= {f"{name}.{way}": math.exp(ln_k) for way, ln_k in zip(DIRECTIONS, pair) if abs(ln_k) < _LN_RANGE}
    return found


class SampleDesign:
    """`count` points of a scrambled Sobol sequence. With `sobol`, Saltelli's matrices follow one another."""

    def __init__(self, ranges: list[Range], count: int, seed: int, *, sobol: bool) -> None:
        if count < 2:
            raise InputError(f"-n must be at least 2, not {count}.")
        if sobol and count & (count - 1):
            raise InputError(f"--sobol needs a power of two for -n, such as {2 ** count.bit_length()}, not {count}.")
        self.ranges, self.count, self._seed, self._sobol = ranges, count, seed, sobol
        self.columns = tuple(item.id for item in ranges)
        self.size = count * (len(ranges) + 2 if sobol else 1)

    def draws(self) -> Vector:
        """Return a row for each condition, and a column for each range."""
        from scipy.stats import qmc

        width, halves = len(self.ranges), 1 + self._sobol
        if self.size * width > _MOST_NUMBERS or width * halves > qmc.Sobol.MAXDIM:
            raise InputError(
                f"{self.size:,} draws of {width:,} values are past the limit of {_MOST_NUMBERS:,} numbers, or of "
                f"{qmc.Sobol.MAXDIM // halves:,} values."
            )
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # Any count is spread evenly enough.
            shares = qmc.Sobol(width * halves, rng=self._seed).random(self.count)
        first, *rest = (np.column_stack(list(map(_within, self.ranges, half.T))) for half in np.hsplit(shares, halves))
        mixed = [np.where(np.arange(width) == k, second, first) for second in rest for k in range(width)]
        return np.vstack([first, *rest, *mixed])

    def conditions(self, draws: Vector) -> Iterator[Condition]:
        return (Condition("", dict(zip(self.columns, row.tolist()))) for row in draws)


def _within(span: Range, shares: Vector) -> Vector:
    if not span.log:
        return span.low + shares * (span.high - span.low)
    first, last = math.log(abs(span.low)), math.log(abs(span.high))
    return np.copysign(np.exp(first + shares * (last - first)), span.low)
