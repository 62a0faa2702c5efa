"""The exact stoichiometry of a compiled model at given constants.

It is the same for nearly all values, and is worked out again only when a coefficient changes or a process stops.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, cast

import casadi
import numpy as np

from steadystate.arrays import DENSE_LIMIT, Indices, Mask, Matrix, Vector
from steadystate.errors import InputError
from steadystate.kinetics.general.compiled import Compiled, column, depending, nonzero
from steadystate.kinetics.general.processes import Process, exact
from steadystate.network.pools import Pools
from steadystate.network.stoichiometry import Rational, Stoichiometry

Column = dict[int, Rational]

_MOST_REMEMBERED = 16
_BASES_KEPT = 4  # A solve needs one for its rates, one for its slopes, and one just above its zeros.


class Pace(NamedTuple):
    """Factors on the slow and the fast processes, by which an ordinary integrator follows a constrained model."""

    slow: int
    fast: int


class Structure:
    """`columns` are the processes as they move the state.

    If some are `instant`, `stoichiometry` has the others projected along them. Its balances then hold exactly when
    the instant processes are at rest among themselves and the pools that they join are steady.
    """

    def __init__(self, columns: list[Column], size: int, instant: Sequence[int] = ()) -> None:
        self.columns = columns
        self.dense = size <= DENSE_LIMIT
        self.alive: Mask = np.array([bool(entries) for entries in columns], dtype=bool)
        self.instant = [j for j in instant if columns[j]]
        self.constrained: list[int] = []  # The rows that hold instant processes alone.
        self.projection: dict[int, Column] = {}  # For each of those, the direction along which it is eliminated.
        if self.instant:
            self.projection = _reduced_columns([columns[j] for j in self.instant])
            self.constrained = list(self.projection)
            kept = set(self.instant)
            columns = [old if j in kept else _without(old, self.projection) for j, old in enumerate(columns)]
        self.stoichiometry = Stoichiometry(columns, size)
        self.N: Matrix = self.stoichiometry.matrix(dense=self.dense)
        self.magnitudes: Matrix = abs(self.N)
        self.stopped = None if self.alive.all() else ~self.alive
        self.pools = Pools(self.stoichiometry, _BASES_KEPT)
        self._influences: Matrix = None

    def influences(self, processes: Indices, variables: Indices) -> Matrix:
        """The pattern of the Jacobian, from that of ∂v/∂y."""
        if self._influences is None:
            shape = self.N.shape[::-1]
            if self.dense:
                reads = np.zeros(shape)
                reads[processes, variables] = 1.0
            else:
                from scipy.sparse import csr_array

                reads = csr_array((np.ones(len(processes)), (processes, variables)), shape=shape)
            self._influences = self.magnitudes @ reads > 0
        return self._influences

    @cached_property
    def motion(self) -> Matrix:
        """`columns` as a matrix."""
        return Stoichiometry(self.columns, self.N.shape[0]).matrix(dense=self.dense)

    @cached_property
    def laws(self) -> Matrix:
        return self.stoichiometry.law_matrix(dense=self.dense)


def _without(entries: Column, pivots: dict[int, Column]) -> Column:
    """A column less the multiples of the reduced columns that clear their pivots."""
    result = dict(entries)
    for pivot in entries.keys() & pivots.keys():
        for i, value in pivots[pivot].items():
            result[i] = result.get(i, 0) - entries[pivot] * value
    return {i: value for i, value in result.items() if value}


def _reduced_columns(columns: list[Column]) -> dict[int, Column]:
    """A basis of their span, in which each has 1 at its pivot and the others have 0 there."""
    pivots: dict[int, Column] = {}
    for entries in columns:
        if left := _without(entries, pivots):
            pivot = max(left)
            new: dict[int, Column] = {pivot: {i: Fraction(value) / left[pivot] for i, value in left.items()}}
            pivots = {i: _without(other, new) for i, other in pivots.items()} | new
    return pivots


class Structures:
    """Finds the structure for a parameter vector p, which begins with the `constants`."""

    def __init__(self, processes: list[Process], rates: Any, numbers: Any, y: Any, p: Any, constants: Any) -> None:
        self.processes = processes
        self._y, self._p = y, p
        self._numbers = Compiled([p], [numbers]) if numbers.numel() else None
        self.may_stop: Mask = depending(rates, constants)
        self._stoppable = np.flatnonzero(self.may_stop)
        self._rates = column([processes[j].rate for j in self._stoppable])
        self._probe = Compiled([y, p], [self._rates]) if len(self._stoppable) else None
        self._any_state = np.linspace(0.7, 1.3, y.numel())
        self._remembered: dict[object, Structure] = {}

    def at(self, p: Vector, moving: Mask, frozen: tuple[int, ...] = (), pace: Pace | None = None) -> Structure:
        """The `moving` entries of p follow time. The `frozen` variables are treated as constant."""
        numbers = self._numbers(p)[0].tolist() if self._numbers else []
        stopped = self._stopped(p, moving)
        key = tuple(numbers), stopped, frozen, pace
        if key not in self._remembered:
            if len(self._remembered) >= _MOST_REMEMBERED:
                del self._remembered[next(iter(self._remembered))]
            columns = [
                {} if j in stopped else self._column(process, numbers, frozen, pace)
                for j, process in enumerate(self.processes)
            ]
            instant = [j for j, process in enumerate(self.processes) if process.fast and pace is None]
            self._remembered[key] = Structure(columns, self._y.numel(), instant)
        return self._remembered[key]

    @staticmethod
    def _column(process: Process, numbers: list[float], frozen: tuple[int, ...], pace: Pace | None) -> Column:
        factor = 1 if pace is None else pace.fast if process.fast else pace.slow
        if factor == 1 and not frozen and set(map(type, process.column.values())) == {int}:  # As nearly all are.
            return cast(Column, process.column)
        try:
            entries = {i: exact(value, numbers) * factor for i, value in process.column.items() if i not in frozen}
        except (ValueError, OverflowError, ZeroDivisionError):
            raise InputError(f"A coefficient in {process.name} is not a finite number.") from None
        return {i: value for i, value in entries.items() if value}

    def _stopped(self, p: Vector, moving: Mask) -> frozenset[int]:
        """The processes whose rate is zero in every state. A trial state clears most; the formulas decide the rest."""
        if self._probe is None:
            return frozenset()
        trial = self._probe(self._any_state, p)[0]
        if (running := np.abs(trial) > 0).all():
            return frozenset()
        suspects = np.flatnonzero(~running)
        rates = casadi.substitute(self._rates[suspects.tolist()], self._p, self.fixed(p, moving))
        return frozenset(self._stoppable[suspects[~nonzero(rates)]].tolist())

    def fixed(self, p: Vector, moving: Mask) -> Any:
        """p as numbers, with symbols left for the entries that move."""
        values = casadi.SX(p) if len(p) else casadi.SX(0, 1)
        for k in np.flatnonzero(moving).tolist():
            values[k] = self._p[k]
        return values
