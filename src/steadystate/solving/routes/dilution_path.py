"""A path to a steady state of any mass-action network: that of a vessel which is flushed ever more slowly.

The vessel is fed with the initial amounts a0 and emptied, both at the rate 1/τ, so its steady state has

    τ N v(a) − a + a0 = 0.

That state is positive and has the initial totals, and it differs from a0 by reactions that ran their own way. It
starts at a0, and tends to a steady state of the network itself as τ grows. A species that runs out falls as a power
of τ, which is a straight line in log scale. A point on the path is y = (ln c, ln τ).
"""

import numpy as np
from scipy import sparse

from steadystate.arrays import Mask, Matrix, Vector, from_rows
from steadystate.kinetics.mass_action.network import MassAction
from steadystate.network.pools import Pools
from steadystate.network.stoichiometry import ExactAmounts, Stoichiometry, law_divisor
from steadystate.numerics.elimination import Row
from steadystate.numerics.square_lu import Factors
from steadystate.solving.monitor import Monitor
from steadystate.solving.roots.log_balances import LogBalances, LogPoint, with_rows
from steadystate.solving.roots.newton import polished
from steadystate.solving.routes.continuation_path import towards_path

_BRIEF = 4.0  # At the start, reactions turn over e to the minus this of any species before it is flushed out.
_DETOUR, _DETOUR_FADES = 60.0, 8.0  # How far along ln τ a detour ends, and over how much it fades.


class _Flushed(Stoichiometry):
    """[N, −I]: the outflow of each species is a reaction. A real row also has its feed, summed exactly, at the end."""

    def __init__(self, closed: Stoichiometry, feed: Vector) -> None:
        m, self._reactions = closed.shape
        self.shape = m, self._reactions + m
        self.rows = [row | {self._reactions + i: -1} for i, row in enumerate(closed.rows)]
        self.denominators = closed.denominators + [1] * m
        self.laws = []
        self._feed = ExactAmounts(feed)

    def real_row(self, row: Row, divisor: int = 1) -> dict[int, float]:
        members = {j - self._reactions: -value for j, value in row.items() if j >= self._reactions}
        feed = self._feed.total(members) * (law_divisor(members) / divisor)
        return super().real_row(row, divisor) | {self.shape[1]: feed}


class Dilution:
    """The curve, for a network whose species can all be made.

    On a `detour`, each reaction is at first faster by e to that power. It moves the path, and not the equations at
    its end.
    """

    def __init__(self, network: MassAction, detour: Vector, monitor: Monitor) -> None:
        self._network, self._detour, self._monitor = network, np.tile(detour, 2), monitor
        flushed = _Flushed(network.structure.stoichiometry, network.initial * network.volumes)
        self._pools = Pools(flushed)
        self._own = from_rows([flushed.real_row(row) for row in flushed.rows], flushed.shape[1] + 1)
        self._balances = LogBalances(network, self._own)
        self._ln_volumes = np.log(network.volumes)
        self._first = self._brief_stay()

    def _brief_stay(self) -> float:
        network = self._network
        x = np.log(np.where(network.initial > 0, network.initial, network.initial.max() or 1.0))
        changes = abs(self._changes()).tocoo()
        turnovers = np.log(changes.data) + (network.ln_rates(x) + self._detour)[changes.col]
        fastest = (turnovers - (x + self._ln_volumes)[changes.row]).max(initial=-np.inf)
        return -_BRIEF - (float(fastest) if fastest > -np.inf else 0.0)

    def _changes(self) -> Matrix:
        N = self._network.structure.N
        return sparse.hstack([N, -N], format="csr")

    def start(self) -> Vector:
        """Near the path. A species that is absent at first has what is made of it during the stay."""
        network, ln_k = self._network, self._ln_k(self._first)
        x, made = np.log(network.initial), self._changes().maximum(0).tocoo()
        for _ in range(np.count_nonzero(network.initial == 0)):
            if not (absent := x == -np.inf).any():
                break
            ln_made = np.full(len(x), -np.inf)
            np.logaddexp.at(ln_made, made.row, np.log(made.data) + (ln_k + network.structure.orders @ x)[made.col])
            x = np.where(absent, ln_made - self._ln_volumes, x)
        return np.append(x, self._first)

    def _detour_left(self, ln_stay: float) -> float:
        return float(1 - np.tanh((ln_stay - self._first - _DETOUR) / (2 * _DETOUR_FADES))) / 2

    def _ln_k(self, ln_stay: float) -> Vector:
        return self._network.ln_k + ln_stay + self._detour_left(ln_stay) * self._detour

    def rebase(self, y: Vector) -> None:
        if y[-1] < self._first + _BRIEF:  # No reaction is fast yet beside the flow.
            return
        ln_rates = (self._ln_k(y[-1]) + self._network.structure.orders @ y[:-1]).reshape(2, -1).max(axis=0)
        basis = self._pools.at(np.r_[ln_rates, y[:-1] + self._ln_volumes], np.zeros(0))
        self._balances = basis.once("balances", lambda: LogBalances(self._network, with_rows(self._own, basis.pools)))

    def residual(self, y: Vector) -> Vector:
        self._monitor.evaluations += 1
        self._at = y[-1]
        return self._balances.residual(y[:-1], self._ln_k(y[-1]))

    def linearised(self) -> tuple[Factors, Vector]:
        self._monitor.count_iteration()
        left = self._detour_left(self._at)
        change = 1 - self._detour * left * (1 - left) / _DETOUR_FADES
        return self._balances.factorise(), self._balances.response(change)

    def polished(self, y: Vector, watched: Mask) -> tuple[LogPoint, Vector]:
        """Take the `watched` species to their last digits. Also returns how each ln c still moves with ln τ."""
        point = polished(LogPoint(self._balances, self._ln_k(y[-1]), y[:-1], watched), self._monitor)
        self.residual(np.append(point.x, y[-1]))
        factors, by_stay = self.linearised()
        return point, factors.solve(by_stay)

    def corrected(self, y: Vector, h: Vector) -> None:
        self._monitor.record("dilution", float(y[-1]), float(np.linalg.norm(h)))

    def descend(self, y: Vector) -> Vector:
        return np.append(towards_path(self._balances, self._ln_k(y[-1]), y[:-1], self._monitor, y[-1]), y[-1])
