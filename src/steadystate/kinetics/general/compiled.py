"""CasADi functions that are cheap to call."""

from collections.abc import Sequence
from typing import Any

import casadi
import numpy as np

from steadystate.arrays import Mask, Vector
from steadystate.network.scope import Value


def column(values: Sequence[Value]) -> Any:
    return casadi.densify(casadi.vertcat(casadi.SX(0, 1), *values))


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
