"""A stiff step for small systems, compiled whole: the Jacobian, its sparse LU, every stage and the error estimates.

A general integrator spends most of each step on calls between its parts. Here a step is one call.

The method is Rodas3 (Sandu et al., Atmospheric Environment 31, 1997). With G = I/(γh) − J, stage i solves
G K_i = f(y + Σ a_ij K_j) + Σ (c_ij/h) K_j. It is L-stable, so a long step is a step of Newton's method.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any, NamedTuple, TypeAlias

import casadi
import numpy as np

from steadystate.arrays import Vector

Laws: TypeAlias = Mapping[int, Mapping[int, float]]

ORDER = 3  # Of the local error estimate, in the length of a step.
_GAMMA = 0.5
_MOST_OPERATIONS = 6000  # In the LU. Past this, writing it out takes longer than a general integrator runs.

# The operators' own wrappers try every overload in turn, which costs five times as much as naming the operation.
_SX = casadi.SX
_plus, _minus, _times, _over = (
    partial(_SX.binary, operation) for operation in (casadi.OP_ADD, casadi.OP_SUB, casadi.OP_MUL, casadi.OP_DIV)
)
_ZERO, _ONE, _TWO, _FOUR, _EIGHT_THIRDS = map(_SX, (0, 1, 2, 4, 8 / 3))
_FREE = {"allow_free": True}


class TooDense(Exception):
    """The factors fill in too much to be written out."""


class Stepper:
    """dy/dt = `change`(y, p). `laws` maps a variable to a conserved sum, which takes the place of its own equation."""

    def __init__(self, y: Any, p: Any, change: Any, laws: Laws) -> None:
        size, frame = y.numel(), _frame(y.numel())
        self._order = _elimination_order(casadi.jacobian_sparsity(change, y), laws)
        self._unorder = np.argsort(self._order)
        place = self._unorder.tolist()
        laws = {place[i]: {place[j]: value / law[i] for j, value in law.items()} for i, law in laws.items()}
        f = casadi.Function("f", [y[self._order], p], [change[self._order]])
        outputs = frame.measure.call([frame.state, frame.levels, *_step(frame, lambda at: f.call([at, p])[0], laws)])
        self._function = casadi.Function("step", [frame.state, frame.levels, p, frame.h], outputs)
        self._states, self._levels, self._p = np.zeros((2, 3, size)), np.zeros(size), np.zeros(p.numel())
        self._h: Any = np.zeros(1).data  # A memory view is written and read faster than an array.
        self._outcome: Any = np.zeros(4).data
        self._buffers, self._calls = zip(*(self._bound(self._states[k], self._states[1 - k]) for k in (0, 1)))
        self._now = 0

    def _bound(self, source: Vector, target: Vector) -> tuple[Any, Callable[[], None]]:
        buffer, evaluate = self._function.buffer()
        for k, memory in enumerate((source.data, self._levels.data, self._p.data, self._h)):
            buffer.set_arg(k, memory)
        for k, memory in enumerate((target.data, self._outcome)):
            buffer.set_res(k, memory)
        return buffer, evaluate

    def start(self, y: Vector, spread: Vector, levels: Vector, p: Vector) -> None:
        """Below its level, the error of a variable counts as absolute. `spread` is the error that y begins with."""
        self._states[self._now] = np.array([y, spread, np.abs(y)])[:, self._order]
        self._levels[:], self._p[:] = levels[self._order], p

    def attempt(self, h: float) -> list[float]:
        """The error, the spread, the move and the soundness of a step. Nothing changes until `accept`.

        The first three are the largest over the variables, relative to |y| + the level. The spread is the error of
        all steps so far, carried along by the linearised equations. A step is sound, 1, if its result is a number
        and det G is positive. Otherwise it is so long that it would damp a mode which grows.
        """
        self._h[0] = h
        self._calls[self._now]()
        return self._outcome.tolist()

    def accept(self) -> None:
        self._now = 1 - self._now

    def position(self) -> tuple[Vector, Vector]:
        """The state, and the largest size that each variable has had."""
        y, _, peaks = self._states[self._now][:, self._unorder]
        return y, peaks


class _Frame(NamedTuple):
    """The symbols and the bookkeeping of a step, which are the same for all systems of a size."""

    state: Any  # y, the spread and the peaks.
    y: Any
    spread: Any
    levels: Any
    h: Any
    shift: Any  # 1/(γh).
    measure: Any  # The next state and the outcome, from what `_step` returns.


@lru_cache(maxsize=128)
def _frame(size: int) -> _Frame:
    y, spread, peaks, levels, after, error, carried, pivots = (_SX.sym("x", size) for _ in range(8))
    state, h, sizes = casadi.vertcat(y, spread, peaks), _SX.sym("h"), casadi.fabs(after)
    weights = 1 / (casadi.fmax(casadi.fabs(y), sizes) + levels)
    norms = [casadi.norm_inf(_times(part, weights)) for part in (error, carried, _minus(after, y))]
    sound = (casadi.fmod(casadi.sum1(pivots < 0), 2) == 0) * (casadi.sum1(sizes) < np.inf)
    outputs = [casadi.vertcat(after, carried, casadi.fmax(peaks, sizes)), casadi.vertcat(*norms, sound)]
    measure = casadi.Function("measure", [state, levels, after, error, carried, pivots], outputs)
    return _Frame(state, y, spread, levels, h, 1 / (_GAMMA * h), measure)


def _step(frame: _Frame, f: Callable[[Any], Any], laws: Laws) -> list[Any]:
    """The state after a step, its error, the spread after it, and the pivots."""
    y, h, change = frame.y, frame.h, f(frame.y)
    solve, pivots = _factorised(casadi.jacobian(change, y), frame.shift, laws)
    first = solve(change)
    second = solve(_plus(change, _times(_over(_FOUR, h), first)))
    midway, turn = _plus(y, _times(_TWO, first)), _over(_minus(first, second), h)
    third = solve(_plus(f(midway), turn))
    estimate = _plus(midway, third)
    error = solve(_minus(_plus(f(estimate), turn), _times(_over(_EIGHT_THIRDS, h), third)))
    # (γhG)⁻² is exp(hJ) to first order. It overstates growth, which is the safe side.
    carried = _times(solve(solve(frame.spread)), _times(frame.shift, frame.shift))
    return [_plus(estimate, error), error, _plus(carried, error), pivots]


def _elimination_order(pattern: Any, laws: Laws) -> list[int]:
    """One that limits fill, with the long rows of the laws last."""
    symmetric = pattern.unite(pattern.T).unite(casadi.Sparsity.diag(pattern.size1()))
    return sorted(symmetric.amd(), key=lambda i: i in laws)


def _factorised(jacobian: Any, shift: Any, laws: Laws) -> tuple[Callable[[Any], Any], Any]:
    """A function that solves with G, and the pivots. They are taken in order: a bad one fails the step."""
    size = jacobian.size1()
    rows: list[dict[int, Any]] = [{} for _ in range(size)]
    for i, j, entry in zip(*jacobian.sparsity().get_triplet(), _SX.unary(casadi.OP_NEG, jacobian).nonzeros()):
        rows[i][j] = entry
    for i, row in enumerate(rows):
        row[i] = _plus(row.get(i, _ZERO), shift)
    for i, law in laws.items():
        rows[i] = {j: _SX(value) for j, value in law.items()}
    _eliminate(rows)
    lower = _matrix([{j: entry for j, entry in row.items() if j < i} | {i: _ONE} for i, row in enumerate(rows)])
    upper = _matrix([{j: entry for j, entry in row.items() if j >= i} for i, row in enumerate(rows)])
    right = _SX.sym("right", size)
    moving = _times(right, _SX([float(i not in laws) for i in range(size)]))
    solution = casadi.Function("solve", [right], [casadi.solve(upper, casadi.solve(lower, moving))], _FREE)
    return lambda values: solution.call([values])[0], casadi.diag(upper)


def _matrix(rows: list[dict[int, Any]]) -> Any:
    entries = sorted((j, i) for i, row in enumerate(rows) for j in row)
    pattern = casadi.Sparsity.triplet(len(rows), len(rows), [i for _, i in entries], [j for j, _ in entries])
    return _SX(pattern, casadi.vcat([rows[i][j] for j, i in entries]))


def _eliminate(rows: list[dict[int, Any]]) -> None:
    """Overwrite the rows with L below the diagonal and U from it on."""
    operations = 0
    for k, pivot_row in enumerate(rows):
        beyond = [(j, entry) for j, entry in pivot_row.items() if j > k]
        for row in rows[k + 1 :]:
            if k in row:
                row[k] = multiple = _over(row[k], pivot_row[k])
                for j, entry in beyond:
                    row[j] = _minus(row.get(j, _ZERO), _times(multiple, entry))
                operations += 2 * len(beyond)
        if operations > _MOST_OPERATIONS:
            raise TooDense
