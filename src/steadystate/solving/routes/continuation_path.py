"""Continuation from a known steady state to the one that is wanted.

At s = 0 the constants put every reaction in detailed balance at the starting point. They move in a straight line,
in log scale, to the true constants at s = 1. A point on the path of steady states is y = (x, _SPAN·s).
"""

import numpy as np

from steadystate.arrays import Vector
from steadystate.kinetics.mass_action.network import MassAction
from steadystate.numerics.square_lu import Factors
from steadystate.numerics.tracer import End, Stride, Tracer
from steadystate.solving.monitor import Monitor
from steadystate.solving.roots.descent import descend
from steadystate.solving.roots.log_balances import Balancer, LogBalances

_SPAN = 10.0  # The length of the way from s = 0 to 1, in units of ln c.
_ATTEMPTS = 8
_FIRST_BUDGET = 600  # Steps for the first attempt; each later one gets as many again.
_BOLD_ATTEMPTS = 2
_BOLD, _CAREFUL = Stride(easy=3, leap=_SPAN / 50), Stride(easy=2, leap=_SPAN / 50)
_MOST_SPREAD = 2  # The standard deviation, in ln, of the reaction speeds that a later attempt starts from.
_ON_PATH, _PATIENCE = 1e-8, 10  # For the engine, where Newton's method has failed.


class _Path:
    """The curve for one choice of reaction speeds at s = 0. `change` is d(ln k)/dy."""

    def __init__(self, network: MassAction, balancer: Balancer, change: Vector, monitor: Monitor) -> None:
        self._network, self._balancer, self._change, self._monitor = network, balancer, change, monitor

    def _ln_k(self, y: Vector) -> Vector:
        return self._network.ln_k + (y[-1] - _SPAN) * self._change

    def rebase(self, y: Vector) -> None:
        self._balances = self._balancer.at(self._network, y[:-1], self._ln_k(y))

    def residual(self, y: Vector) -> Vector:
        self._monitor.evaluations += 1
        return self._balances.residual(y[:-1], self._ln_k(y))

    def linearised(self) -> tuple[Factors, Vector]:
        self._monitor.count_iteration()
        return self._balances.factorise(), self._balances.response(self._change)

    def corrected(self, y: Vector, h: Vector) -> None:
        self._monitor.record("continuation", y[-1] / _SPAN, float(np.linalg.norm(h)))

    def descend(self, y: Vector) -> Vector:
        return np.append(towards_path(self._balances, self._ln_k(y), y[:-1], self._monitor, y[-1] / _SPAN), y[-1])


def towards_path(balances: LogBalances, ln_k: Vector, x: Vector, monitor: Monitor, position: float) -> Vector:
    return descend(
        lambda x: balances.residual(x, ln_k),
        balances.jacobian,
        x,
        monitor,
        target=_ON_PATH,
        patience=_PATIENCE,
        linear=balances.linear,
        position=float(position),
    )


class Continuation:
    """`x` and `s` hold the furthest point reached."""

    def __init__(self, network: MassAction, balancer: Balancer, start: Vector, monitor: Monitor) -> None:
        self._network, self._balancer, self._start, self._monitor = network, balancer, start, monitor
        self.x, self.s = start, 0.0

    def run(self, first: int = 0) -> int | None:
        """Try paths until one reaches s = 1, and return its number.

        A long step can land on a closed loop, or on the way back. Each further attempt takes shorter steps, along a
        path that other reaction speeds at s = 0 have moved.
        """
        ln_rates = self._network.ln_rates(self._start).reshape(2, -1)
        for attempt in range(first, _ATTEMPTS):
            spread = np.random.default_rng(attempt).normal(0, min(attempt, _MOST_SPREAD), ln_rates.shape[1])
            change = (ln_rates - (ln_rates.mean(axis=0) + spread)).ravel() / _SPAN
            path = _Path(self._network, self._balancer, change, self._monitor)
            tracer = Tracer(path, (0.0, _SPAN), _BOLD if attempt < _BOLD_ATTEMPTS else _CAREFUL)
            for point in tracer.points(np.append(self._start, 0.0), _FIRST_BUDGET * (attempt + 1)):
                if point.y[-1] / _SPAN > self.s:
                    self.x, self.s = point.y[:-1], point.y[-1] / _SPAN
            if tracer.end is End.ARRIVED:
                self.x, self.s = point.y[:-1], 1.0
                return attempt
        return None
