"""The moments at which an input may change course, found from the parts of its formula.

A step has one where a comparison flips. A smooth pulse has one where a sum in it crosses zero, as t − T does at the
peak of exp(−(t − T)²). An integrator that stops at each cannot step across a pulse.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Vector
from steadystate.kinetics.signals.formulas import STAIRS, TIME, WAVES, at, future
from steadystate.network.expression import COMPARISONS, Expression, operators

_ROUNDING = 1e-9  # A difference this small beside its terms has no reliable sign.
_SECTIONS = np.linspace(0, 1, 129)
_WITHIN = np.unique(np.r_[np.geomspace(1e-12, 1, 60), _SECTIONS[1:]])


class Mark(NamedTuple):
    """The moment comes when `level`, a whole number, changes."""

    level: Expression
    recurs: bool


class Break(NamedTuple):
    """Two neighbouring floats, with a mark between them."""

    before: float
    after: float
    recurs: bool


@lru_cache(maxsize=4096)
def recurs(formula: Expression) -> bool:
    return not operators(formula).isdisjoint((*WAVES, *STAIRS))


@lru_cache(maxsize=1024)
def marks(formula: Expression) -> tuple[Mark, ...]:
    """Inner parts come first. Between their marks an outer part is simple enough to search on a grid."""
    return tuple(_marks(formula))


def _marks(formula: Expression) -> Iterator[Mark]:
    if not isinstance(formula, tuple) or formula == TIME:
        return
    operator, *operands = formula
    for operand in operands:
        yield from _marks(operand)
    levels: list[Expression] = []
    if operator in COMPARISONS:
        levels = [("sign", ("minus", *operands))]
    elif operator in ("minus", "fmin", "fmax"):
        levels = [_clearly_larger(*operands), _clearly_larger(("fabs", operands[0]), ("fabs", operands[1]))]
    elif operator == "plus":
        for k, term in enumerate(operands):
            rest = ("plus", 0.0, *operands[:k], *operands[k + 1 :])
            levels += [_clearly_larger(("fabs", term), ("fabs", rest))] if isinstance(term, tuple) else []
    elif operator in ("log", "log10"):
        levels = [_clearly_larger(operands[0], 1.0)]
    elif operator in WAVES:
        levels = [("floor", ("divide", operands[0], math.pi / 2))]
    elif operator in STAIRS:
        levels = [("trunc", ("divide", *operands)) if operator == "fmod" else formula]
    yield from (Mark(level, recurs(level)) for level in levels)


def _clearly_larger(first: Expression, second: Expression) -> Expression:
    """±1, or NaN where rounding decides."""
    gap, size = ("minus", first, second), ("plus", ("fabs", first), ("fabs", second))
    return ("if", ("lt", ("times", _ROUNDING, size), ("fabs", gap)), ("sign", gap), math.nan)


@lru_cache(maxsize=4096)
def one_off_breaks(level: Expression) -> tuple[Break, ...]:
    """Every change of a level that does not recur, from time 0."""
    found: list[Break] = []
    now = 0.0
    while len(found) < _MOST_ONE_OFF and (ahead := next_change(level, now, math.inf)):
        found.append(Break(*ahead, recurs=False))
        now = ahead[1]
    return tuple(found)


_MOST_ONE_OFF = 20  # A formula without waves or stairs that flips more often than this does so by rounding.


def next_change(level: Expression, now: float, horizon: float) -> tuple[float, float] | None:
    """The neighbouring floats at which the level first differs from what it is now."""
    times = np.r_[now, future(now) if horizon == math.inf else now + (horizon - now) * _WITHIN]
    values = at(level, times)
    if not len(known := np.flatnonzero(~np.isnan(values))):
        return None
    first = values[known[0]]
    while len(changed := np.flatnonzero((values != first) & ~np.isnan(values))):
        before, after = float(times[changed[0] - 1]), float(times[changed[0]])
        if math.nextafter(before, math.inf) >= after:
            return before, after
        times = _between(before, after)
        values = at(level, times)
        values[0] = first
    return None


def _between(low: float, high: float) -> Vector:
    """Evenly spaced in the order of the floats, so that a few rounds reach neighbours at any magnitude."""
    first, last = np.array([low, high]).view(np.int64).tolist()
    steps = np.r_[((last - first) * _SECTIONS[:-1]).astype(np.int64), last - first]
    return (first + steps).view(np.float64)


@lru_cache(maxsize=1024)
def turning_points(formula: Expression) -> tuple[Break, ...]:
    """Near the peaks and troughs of a formula that does not recur. After the last, it is monotone."""
    times = future(0.0)
    values = at(formula, times)
    with np.errstate(all="ignore"):
        steps = np.diff(values)
        clear = np.flatnonzero(np.abs(steps) > _ROUNDING * np.abs(values[1:]))
    turns = times[clear[1:][np.diff(np.sign(steps[clear])) != 0]][:_MOST_ONE_OFF].tolist()
    return tuple(Break(time, math.nextafter(time, math.inf), recurs=False) for time in turns)
