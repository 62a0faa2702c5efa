"""What can be read off the formulas of a compiled system: the two directions of each rate, and its algebraic form."""

from collections.abc import Callable
from typing import Any, TypeVar

import casadi
import numpy as np

from steadystate.arrays import Indices, Matrix, Vector
from steadystate.kinetics.general.compiled import Compiled, column, depending
from steadystate.kinetics.general.system import System

T = TypeVar("T")


def _folded(expressions: Any, combine: Callable[[Any, Callable[[int], T]], T]) -> list[T]:
    """`combine` gets a node and a way to the results of its operands. Each node is visited once."""
    known: dict[int, T] = {}

    def visit(node: Any) -> T:
        if (key := node.element_hash()) not in known:
            known[key] = combine(node, lambda k: visit(node.dep(k)))
        return known[key]

    return [visit(node) for node in expressions.elements()]


def _magnitude(node: Any, operand: Callable[[int], Any]) -> Any:
    """The size that a formula would have if nothing in its numerator cancelled; None where that is its own."""

    def size(k: int) -> Any:
        return casadi.fabs(node.dep(k)) if operand(k) is None else operand(k)

    operator = node.op()
    if operator in (casadi.OP_ADD, casadi.OP_SUB):
        return size(0) + size(1)
    if operator == casadi.OP_NEG:
        return operand(0)
    if operator == casadi.OP_MUL and not (operand(0) is None and operand(1) is None):
        return size(0) * size(1)
    if operator == casadi.OP_DIV and operand(0) is not None:
        return operand(0) / casadi.fabs(node.dep(1))
    if operator == casadi.OP_IF_ELSE_ZERO and operand(1) is not None:
        return casadi.if_else(node.dep(0), operand(1), 0)
    return None


class Directions:
    """Each rate as forward less reverse, both non-negative: first all forward ones, then all reverse ones."""

    def __init__(self, system: System) -> None:
        found = zip(_folded(system.v, _magnitude), system.v.elements())
        gross = column([casadi.fabs(rate) if size is None else size for size, rate in found])
        both = column([gross + system.v, gross - system.v]) / 2
        slopes = casadi.jacobian(both, system.y)
        self._dense, self._shape = system.dense, (both.numel(), system.y.numel())
        self._rates, self._slopes = (Compiled([system.y, system.p], [values]) for values in (both, slopes))
        self._places: tuple[Indices, ...] = tuple(np.array(k, dtype=np.intp) for k in slopes.sparsity().get_triplet())

    def rates(self, y: Vector, p: Vector) -> Vector:
        return np.maximum(self._rates(y, p)[0], 0.0)

    def slopes(self, y: Vector, p: Vector) -> Matrix:
        """With 0 in place of what is not finite."""
        entries = self._slopes(y, p)[0]
        entries[~np.isfinite(entries)] = 0.0
        if self._dense:
            matrix = np.zeros(self._shape)
            matrix[self._places] = entries
            return matrix
        from scipy.sparse import csr_array

        return csr_array((entries, self._places), shape=self._shape)


def is_linear(system: System) -> bool:
    """Whether every rate is a constant plus multiples of the variables."""
    if system.in_rates.any() or system.staircases is not None or system.powers is not None:
        return False
    slopes = casadi.jacobian(system.v, system.y)
    return not depending(column(slopes.nonzeros()), system.y).any()


def denominators(system: System) -> Compiled:
    """The factors by which the rate laws divide, where they depend on the state. A branch of a switch is left out."""
    found: dict[int, Any] = {}

    def note(divisor: Any) -> None:
        operator = divisor.op()
        if operator in (casadi.OP_MUL, casadi.OP_DIV, casadi.OP_SQ):
            for k in range(divisor.n_dep()):
                note(divisor.dep(k))
        else:
            found[divisor.element_hash()] = divisor

    def visit(node: Any, operand: Callable[[int], None]) -> None:
        operator = node.op()
        if operator == casadi.OP_DIV:
            note(node.dep(1))
        elif operator == casadi.OP_INV or (operator == casadi.OP_CONSTPOW and float(node.dep(1)) < 0):
            note(node.dep(0))
        for k in range(0 if operator == casadi.OP_IF_ELSE_ZERO else node.n_dep()):
            operand(k)

    # The last processes are Newton's corrections for the algebraic rules, which are no laws of the model.
    _folded(column(system.v.elements()[: len(system.processes) - len(system.unknowns)]), visit)
    divisors = column(list(found.values()))
    varying = [divisor for divisor, varies in zip(divisors.elements(), depending(divisors, system.y)) if varies]
    return Compiled([system.y, system.p], [column(varying)])


def starts_from_unknowns(system: System) -> bool:
    """Whether an initial value follows from the variable of an algebraic rule."""
    if not system.unknowns:
        return False
    unknowns = system.given[[system.settings.index(name) for name in system.unknowns]]
    start, constants = (depending(values, unknowns) for values in system.initial)
    return bool(start[~np.isin(system.variables, system.unknowns)].any() or constants.any())
