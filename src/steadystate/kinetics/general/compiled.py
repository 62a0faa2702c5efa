"""CasADi functions that are cheap to call."""

from collections.abc import Sequence
from typing import Any

import casadi
import numpy as np

from steadystate import deadline
from steadystate.arrays import Mask, Vector
from steadystate.network.scope import Value

_FEW = 10  # Among more values than this, looking for empty ones costs more than joining them.
_ROWS_AT_ONCE = 2000


def column(values: Sequence[Value]) -> Any:
    """Joining costs as much as ten operations, so it is done only where there is something to join."""
    parts = values if len(values) > _FEW else [value for value in values if not _is_empty(value)]
    if len(parts) == 1 and isinstance(parts[0], casadi.SX):
        joined = casadi.SX(parts[0])
    else:
        joined = casadi.vertcat(casadi.SX(0, 1), *parts) if parts else casadi.SX(0, 1)
    return joined if joined.is_dense() else casadi.densify(joined)


def _is_empty(value: Value) -> bool:
    return isinstance(value, casadi.SX) and value.is_empty()


def jacobian(expressions: Any, symbols: Any) -> Any:
    """CasADi sweeps all rows once for each group of symbols that share none. Few rows need few groups."""
    if expressions.numel() <= _ROWS_AT_ONCE:
        return casadi.jacobian(expressions, symbols)
    parts = deadline.paced(casadi.vertsplit(expressions, _ROWS_AT_ONCE))
    return casadi.vertcat(*[casadi.jacobian(part, symbols) for part in parts])


class Compiled:
    """A CasADi function of vectors, called through fixed buffers. A sparse output comes as its nonzeros."""

    def __init__(self, inputs: Sequence[Any], outputs: Sequence[Any]) -> None:
        self._function = casadi.Function("f", list(inputs), list(outputs))
        self._buffer, self._evaluate = self._function.buffer()
        self._inputs = [np.zeros(symbol.numel()) for symbol in inputs]
        self._outputs = [np.zeros(output.nnz()) for output in outputs]
        for arrays, attach in (self._inputs, self._buffer.set_arg), (self._outputs, self._buffer.set_res):
            for k, array in enumerate(arrays):
                attach(k, array.data)

    def __call__(self, *arguments: Vector) -> list[Vector]:
        for array, argument in zip(self._inputs, arguments):
            array[...] = argument
        self._evaluate()
        return [array.copy() for array in self._outputs]


def depending(expressions: Any, symbols: Any) -> Mask:
    """Which entries of a column depend on any of the symbols."""
    if not (expressions.numel() and symbols.numel()):
        return np.zeros(expressions.numel(), dtype=bool)
    return np.array(casadi.which_depends(expressions, symbols, 1, True), dtype=bool)


def nonzero(expressions: Any) -> Mask:
    """Which entries of a column are anything but the number 0."""
    found = np.zeros(expressions.numel(), dtype=bool)
    found[casadi.sparsify(expressions).row()] = True
    return found


def needed(expressions: Any, symbols: Any) -> Mask:
    """Which of the symbols occur in a column. A comparison counts, although its derivative is zero."""
    occurring = {symbol.element_hash() for symbol in casadi.symvar(expressions)}
    return np.array([symbol.element_hash() in occurring for symbol in symbols.elements()], dtype=bool)
