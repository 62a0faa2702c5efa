"""Pseudo-arclength continuation from a known steady state to the one that is wanted.

At s = 0 the constants put every reaction in detailed balance at the starting point. They move in a straight line,
in log scale, to the true constants at s = 1. The path of steady states between them may fold back in s, so it is
followed by its length. A point on it is y = (x, _SPAN·s).
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Vector, largest
from steadystate.kinetics.mass_action.network import MassAction
from steadystate.numerics.square_lu import Factors, Singular
from steadystate.solving.descent import descend
from steadystate.solving.log_scale.balances import Balancer
from steadystate.solving.monitor import Monitor

_SPAN = 10.0  # The length of the way from s = 0 to 1, in units of ln c.
_ATTEMPTS = 8
_FIRST_BUDGET = 600  # Steps for the first attempt; each later one gets as many again.
_CLOSE = 1e-3  # The residual that counts as on the path.
_CORRECTIONS = 7
_LONGEST_CORRECTION = 30.0
_SHORTEST_STEP = 1e-4
_WORSENING = 300.0  # New pools are found once ‖J⁻¹‖ has grown by this factor.


class _OnPath(NamedTuple):
    y: Vector
    tangent: Vector  # Of unit length, with s rising.
    factors: Factors
    corrections: int


class Continuation:
    """`x` and `s` hold the furthest point reached."""

    def __init__(self, network: MassAction, balancer: Balancer, start: Vector, monitor: Monitor) -> None:
        self._network, self._balancer, self._start, self._monitor = network, balancer, start, monitor
        self._probe = np.random.default_rng(0).normal(size=len(start))
        self.x, self.s = start, 0.0

    def run(self, first: int = 0) -> int | None:
        """Try paths until one reaches s = 1, and return its number.

        A long step can land on a closed loop, or on the way back. Each further attempt takes shorter steps, along a
        path that other reaction speeds at s = 0 have moved.
        """
        ln_rates = self._network.ln_rates(self._start).reshape(2, -1)
        for attempt in range(first, _ATTEMPTS):
            speeds = ln_rates.mean(axis=0) + np.random.default_rng(attempt).normal(
                0, min(attempt, 2), ln_rates.shape[1]
            )
            self._change = (ln_rates - speeds).ravel() / _SPAN
            with np.errstate(all="ignore"):
                if self._follow(boldness=3 if attempt < 2 else 2, budget=_FIRST_BUDGET * (attempt + 1)):
                    return attempt
        return None

    def _ln_k(self, y: Vector) -> Vector:
        return self._network.ln_k + (y[-1] - _SPAN) * self._change

    def _follow(self, boldness: int, budget: int) -> bool:
        y = np.append(self._start, 0.0)
        tangent = np.append(np.zeros(len(self._start)), 1.0)
        length, failures, folds = 1.0, 0, Counter[float]()
        stale, fresh = True, False
        for _ in range(budget):
            if stale:
                if (here := self._rebase(y)) is None:
                    return False
                direction = 1 if here.tangent @ tangent > 0 else -1
                y, tangent, orientation = here.y, direction * here.tangent, direction * here.factors.sign()
                tolerable = _WORSENING * max(self._inverse_norm(here), 100.0)
                stale, fresh = False, True
            landing = y[-1] + length * tangent[-1] >= _SPAN
            if landing:
                length = (_SPAN - y[-1]) / tangent[-1]
            there = self._correct(y + length * tangent, fixed=landing)
            # The determinant changes sign at a fold and nowhere else, which gives the way forward.
            ahead = None if there is None else there.tangent * orientation * there.factors.sign()
            if there is None or ahead is None or ahead @ tangent < 0 or (there.y[-1] > _SPAN and not landing):
                failures += 1
                stale = failures >= 3 and not fresh
                length /= 1 if stale else 2
                if length < _SHORTEST_STEP and not stale:
                    if (beyond := self._leap(y)) is None:
                        return False
                    y, tangent, length, stale = beyond, np.append(np.zeros(len(self._start)), 1.0), 1.0, True
                continue
            if landing or there.y[-1] / _SPAN > self.s:
                self.x, self.s = there.y[:-1], 1.0 if landing else there.y[-1] / _SPAN
            if landing:
                return True
            if ahead[-1] * tangent[-1] < 0:
                folds[round(there.y[-1], 2)] += 1
                if folds[round(there.y[-1], 2)] > 5:
                    return False
            if there.y[-1] < 0:
                return False
            y, tangent, failures, fresh = there.y, ahead, 0, False
            length *= 2.0 if there.corrections <= boldness else 1.3 if there.corrections == boldness + 1 else 1.0
            stale = self._inverse_norm(there) > tolerable
        return False

    def _inverse_norm(self, point: _OnPath) -> float:
        return largest(point.factors.solve(self._probe))

    def _rebase(self, y: Vector) -> _OnPath | None:
        """Find the pools at y. They can show that y is off the path along a slow mode, so it is corrected again."""
        self._balances = self._balancer.at(self._network, y[:-1], self._ln_k(y))
        return self._correct(y, fixed=False) or self._correct(self._descend(y), fixed=False)

    def _leap(self, y: Vector) -> Vector | None:
        """Where Newton's method cannot go on, let the engine look for the path a little further along."""
        beyond = self._descend(np.append(y[:-1], min(y[-1] + _SPAN / 50, (y[-1] + _SPAN) / 2)))
        return beyond if largest(self._balances.residual(beyond[:-1], self._ln_k(beyond))) < _CLOSE else None

    def _descend(self, y: Vector) -> Vector:
        balances, ln_k = self._balances, self._ln_k(y)
        x = descend(
            lambda x: balances.residual(x, ln_k),
            balances.jacobian,
            y[:-1],
            self._monitor,
            target=1e-8,
            patience=10,
            linear=balances.linear,
            position=y[-1] / _SPAN,
        )
        return np.append(x, y[-1])

    def _correct(self, y: Vector, *, fixed: bool) -> _OnPath | None:
        """Newton's method back to the path: at right angles to it, or at a fixed s."""
        h, previous = self._balances.residual(y[:-1], self._ln_k(y)), _LONGEST_CORRECTION
        self._monitor.evaluations += 1
        for count in range(1, _CORRECTIONS + 1):
            self._monitor.count_iteration()
            try:
                factors = self._balances.factorise()
            except Singular:
                return None
            tangent = np.append(factors.solve(-self._balances.response(self._change)), 1.0)
            tangent /= np.linalg.norm(tangent)
            step = np.append(factors.solve(-h), 0.0)
            if not fixed:
                step -= (tangent @ step) * tangent
            if not (size := largest(step)) < max(previous, 1e-6):
                return None
            y, previous = y + step, size
            h = self._balances.residual(y[:-1], self._ln_k(y))
            self._monitor.evaluations += 1
            self._monitor.record("continuation", y[-1] / _SPAN, float(np.linalg.norm(h)))
            if size < 0.1 and largest(h) < _CLOSE:
                return _OnPath(y, tangent, factors, count)
        return None
