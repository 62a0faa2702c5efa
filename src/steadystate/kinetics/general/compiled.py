"""CasADi functions that are cheap to call."""

from collections.abc import Sequence
from typing import Any

import casadi
import numpy as np

from steadystate.arrays import Mask, Vector
from steadystate.network.scope import Value


def column(values: Sequence[Value]) -> Any:
    """Joining costs as much as ten operations, so it is done only where there is something to join."""
    parts = [value for value in values if not (isinstance(value, casadi.SX) and value.is_empty())]
    if len(parts) == 1 and isinstance(parts[0], casadi.SX):
        joined = casadi.SX(parts[0])
    else:
        joined = casadi.vertcat(casadi.SX(0, 1), *parts) if parts else casadi.SX(0, 1)
    return joined if joined.is_dense() else casadi.densify(joined)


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


def needed(expressions: Any, symbols: Any) -> Mask:
    """Which of the symbols occur in a column. A comparison counts, although its derivative is zero."""
    occurring = {symbol.element_hash() for symbol in casadi.symvar(expressions)}
    return np.array([symbol.element_hash() in occurring for symbol in symbols.elements()], dtype=bool)
