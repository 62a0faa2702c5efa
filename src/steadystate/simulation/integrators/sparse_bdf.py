"""The integrator for large models: backward differentiation with a sparse LU, and no graph of the Jacobian."""

from collections import deque
from typing import NamedTuple

import numpy as np
from scipy import sparse

from steadystate import deadline
from steadystate.arrays import Mask, Vector
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.symbols import LIVE
from steadystate.kinetics.general.system import System
from steadystate.numerics.bdf import Bdf, Solve
from steadystate.numerics.monomials import Polynomial, as_polynomial
from steadystate.numerics.newton_matrix import NewtonMatrix
from steadystate.simulation.integrators.interface import (
    ABSOLUTE,
    GRID,
    Accuracy,
    Integration,
    Interval,
    binary,
    clock,
    without_noise,
)

# Among many variables some always move fast, and at 1e-8 they take twice the steps. The path only chooses the state.
USUAL_TOLERANCE = 1e-6
_REMEMBERED = 10  # Ends of intervals. Between two segments, others are integrated to locate crossings.
_MANY_PROCESSES = 2000  # With fewer, the compiled rates are a small part of a step.
_UNMOVED = 10  # In tolerances: how far tidying may have moved the end of an interval that the next carries on from.


class _Layout:
    """What the intervals of one structure share: the variables `moving`, and their rows."""

    def __init__(self, equations: Equations, free: Mask) -> None:
        self.structure, self.free, system = equations.structure, free, equations.system
        self.moving = np.flatnonzero(free)
        self.N = sparse.csr_array(equations.N)[self.moving]
        places = np.full(len(free), -1)
        places[self.moving] = np.arange(len(self.moving))
        self.matrix = NewtonMatrix(self.N, system.dv_rows, places[system.dv_columns])
        self._system = system
        self._known: tuple[Vector, Polynomial | None] | None = None

    def whole(self, y: Vector) -> Vector:
        state = np.zeros(len(self.free))
        state[self.moving] = y
        return state

    def polynomial(self, p: Vector, scale: Vector) -> Polynomial | None:
        """Return dy/dt as a polynomial, if there are many processes and all are mass action."""
        system = self._system
        if len(system.processes) < _MANY_PROCESSES or system.truths.numel() or system.powers or system.staircases:
            return None
        if self._known is None or not np.array_equal(self._known[0], p):
            found = as_polynomial(
                self.N,
                lambda y: system.rates(self.whole(y), p)[0],
                lambda y: system.sparse_dv(system.derivatives(self.whole(y), p)[0])[:, self.moving],
                scale[self.moving],
            )
            self._known = p, found
        return self._known[1]


class _RightHandSide:
    """dy/dt for the moving variables. Time counts from the start of the first interval."""

    def __init__(self, equations: Equations, p: Vector, layout: _Layout, interval: Interval) -> None:
        self.equations, self.p, self.layout, self.moving = equations, p, layout, layout.moving
        self._window = clock(interval)  # The inputs are read within it.
        self._system, self._origin = equations.system, interval.time
        self._follows_time = bool(equations.moving.any())
        self._polynomial = None if self._follows_time else layout.polynomial(p, interval.scale)

    def arguments(self, t: float, y: Vector) -> tuple[Vector, Vector]:
        """Return the whole state, and p."""
        if not self._follows_time:
            return self.layout.whole(y), self.p
        p, following = self.p.copy(), self.equations.moving
        now = min(max(self._origin + t, self._window[0]), self._window[1])
        np.copyto(p[: len(following)], self._system.inputs_in_time(np.array([now]), self.p)[0], where=following)
        return self.layout.whole(y), p

    def change(self, t: float, y: Vector) -> Vector:
        if self._polynomial:
            return self._polynomial(y)
        # A stopped process has no entry in N, so it does no harm if its rate is undefined.
        return self.layout.N @ self._system.rates(*self.arguments(t, y))[0]

    def linearise(self, t: float, y: Vector) -> None:
        slopes = self._system.derivatives(*self.arguments(t, y))[0]
        slopes[~np.isfinite(slopes)] = 0.0
        self._jacobian = self.layout.matrix.product(slopes)

    def factorise(self, c: float) -> Solve | None:
        return self.layout.matrix.factorise(self._jacobian, c)


class _End(NamedTuple):
    time: float
    rhs: _RightHandSide
    method: Bdf


class SparseBdf:
    """An interval that starts where an earlier one ended goes on with its step, its order and its factors."""

    def __init__(self, system: System, accuracy: Accuracy) -> None:
        self._system = system
        _, relative, between_samples = accuracy.value
        self._relative = USUAL_TOLERANCE if accuracy is Accuracy.USUAL else relative
        # They may all fall between two samples: a spike of a large model takes thousands, which are dear to repeat.
        self._most_steps = between_samples * len(GRID)
        self._layout: _Layout | None = None
        self._ends: deque[_End] = deque(maxlen=_REMEMBERED)

    def integrate(self, equations: Equations, interval: Interval) -> Integration:
        if not interval.scale.any():
            return Integration(np.zeros((len(interval.y), len(GRID))), 0)
        p = (equations if interval.modes is None else equations.with_modes(interval.modes)).softened(interval.scale)
        rhs, method = self._resumed(equations, interval, p) or self._started(equations, interval, p)
        method.absolute = ABSOLUTE * binary(interval.scale)[rhs.moving]
        times = method.t + GRID * interval.duration
        samples, steps, flagged = np.zeros((len(interval.y), len(GRID))), 0, None
        near = np.zeros(len(GRID), dtype=bool)
        for k, time in enumerate(times.tolist()):
            while method.t < time:
                deadline.check()
                if steps == self._most_steps or not method.step(times[-1]):
                    return Integration(None, self._most_steps)
                steps += 1
                if flagged is None and interval.modes is not None:
                    has_flipped, is_near = self._watch(rhs, method, interval)
                    flagged, near[k] = k if has_flipped else None, near[k] or is_near
            samples[rhs.moving, k] = method.at(time)
        if flagged is None and not equations.moving.any():
            self._ends.append(_End(interval.time + interval.duration, rhs, method))
        return Integration(samples if np.isfinite(samples).all() else None, steps, flagged, near=near)

    def _started(self, equations: Equations, interval: Interval, p: Vector) -> tuple[_RightHandSide, Bdf]:
        if interval.time == 0:  # Another solve, which must not depend on the last.
            self._ends.clear()
        rhs = _RightHandSide(equations, p, self._layout_for(equations, interval), interval)
        absolute = ABSOLUTE * binary(interval.scale)[rhs.moving]
        return rhs, Bdf(rhs, interval.y[rhs.moving], self._relative, absolute, GRID[0] * interval.duration)

    def _layout_for(self, equations: Equations, interval: Interval) -> _Layout:
        layout, free = self._layout, interval.scale > 0
        if layout is None or layout.structure is not equations.structure or not np.array_equal(layout.free, free):
            layout = self._layout = _Layout(equations, free)
        return layout

    def _resumed(self, equations: Equations, interval: Interval, p: Vector) -> tuple[_RightHandSide, Bdf] | None:
        if equations.moving.any():  # An input may have a break here.
            return None
        layout = self._layout_for(equations, interval)
        for k, (time, rhs, method) in enumerate(self._ends):
            if time != interval.time or rhs.layout is not layout or not np.array_equal(rhs.p, p):
                continue
            y = interval.y[layout.moving]
            tolerances = ABSOLUTE * interval.scale[layout.moving] + self._relative * np.abs(y)
            if np.sqrt(np.mean(((y - method.y) / tolerances) ** 2)) <= _UNMOVED:
                del self._ends[k]
                method.y[:] = y
                return rhs, method
        return None

    def _watch(self, rhs: _RightHandSide, method: Bdf, interval: Interval) -> tuple[bool, bool]:
        """Tell whether a held switch has flipped at the end of a step, and whether one is near to it."""
        y, p = rhs.arguments(method.t, method.y)
        truths, left, right = self._system.switches(without_noise(y, interval.scale), p)
        is_near = interval.margins is not None and np.any(np.abs(left - right) < interval.margins)
        return bool(np.any((interval.modes != LIVE) & (interval.modes != truths))), bool(is_near)
