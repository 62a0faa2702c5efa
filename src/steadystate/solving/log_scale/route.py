"""The route for reversible mass action: continuation, then the engine, then Newton's method for the last digits."""

import math
from dataclasses import replace

import numpy as np

from steadystate.arrays import Vector, largest
from steadystate.kinetics.mass_action.network import MassAction
from steadystate.kinetics.mass_action.reversible import Core, interior_point
from steadystate.network.pools import Pools
from steadystate.numerics.square_lu import Singular
from steadystate.solving.descent import descend
from steadystate.solving.log_scale.balances import Balancer, LogBalances, basis_at
from steadystate.solving.log_scale.continuation import Continuation
from steadystate.solving.monitor import LimitReached, Monitor
from steadystate.verification.balances import verify_mass_action
from steadystate.verification.evidence import Finding
from steadystate.verification.stability import MOST_VARIABLES, stability

_BALANCED = 1e-9  # |ln(forward/reverse)| of a reaction in detailed balance.
_LN_LARGEST = 700.0  # A concentration above this could not be reported, summed or used.
_NEAR = 3.0  # The longest Newton step, in ln c, that polishing takes.


class LogScale:
    """Findings hold x = ln c of the whole network, with −∞ for species that are never made."""

    def __init__(self, network: MassAction, core: Core, monitor: Monitor, balancer: Balancer | None = None) -> None:
        self._whole, self._core, self._network, self._monitor = network, core, core.network, monitor
        reusable = balancer is not None and balancer.structure is core.network.structure
        self.balancer = balancer if balancer and reusable else Balancer(core.network.structure)
        self._pools = self.balancer.pools if core.network is network else Pools(network.structure.stoichiometry)

    def solve(self, guess: Vector | None = None, guessed_by: str = "direct") -> Finding:
        network, tol = self._network, self._monitor.options.tol
        start = np.log(interior_point(network))
        if not network.structure.stoichiometry.rank:
            return self.judge(start, "uniqueness", 0.0)
        continuation = Continuation(network, self.balancer, start, self._monitor)
        best: Finding | None = None
        try:
            if guess is not None and (found := self._from_guess(guess[self._core.species], guessed_by)):
                return found
            attempt = continuation.run()
            while attempt is not None:
                found = self._finish(continuation.x, "continuation")
                best = found if best is None or found.evidence.attained < best.evidence.attained else best
                if best.evidence.accepts(max(tol, 1e-6)):  # Rounding sets the floor, and another path would not help.
                    break
                attempt = continuation.run(attempt + 1)
        except LimitReached as limit:
            return replace(best or self.judge(continuation.x, "continuation"), failure="limit", cause=str(limit))
        cause = f"the continuation got no further than s = {continuation.s:.3g} of 1"
        return best or replace(self.judge(continuation.x, "continuation"), cause=cause)

    def if_near(self, guess: Vector) -> Vector | None:
        """The guess, if every species is nearly in balance there, as in an earlier result."""
        evidence = verify_mass_action(self._whole, self._pools, guess, None)
        return guess if evidence.imbalance < 0.1 else None

    def _from_guess(self, x: Vector, guessed_by: str) -> Finding | None:
        if not np.isfinite(x).any():
            return None
        x = np.where(np.isfinite(x), x, x[np.isfinite(x)].min() - 10)
        found = self._finish(x, guessed_by, patience=10)
        return found if found.accepted(self._monitor.options.tol) else None

    def _finish(self, x: Vector, reached_by: str, patience: int = 2) -> Finding:
        ln_k, finished = self._network.ln_k, None
        distance: float | None = None
        for _ in range(4):
            balances = self.balancer.at(self._network, x, ln_k)
            if balances is finished:
                break
            x = descend(
                lambda x, balances=balances: balances.residual(x, ln_k),  # type: ignore[misc]
                balances.jacobian,
                x,
                self._monitor,
                target=self._monitor.options.tol / 10,
                patience=patience,
                linear=balances.linear,
            )
            (x, distance), finished = self._polish(balances, x), balances
        return self.judge(x, reached_by, distance)

    def _polish(self, balances: LogBalances, x: Vector) -> tuple[Vector, float]:
        """Newton steps while they shrink. Returns the point with the smallest residual, and the step left there."""
        best, previous = (np.inf, x, np.inf), _NEAR
        for count in range(12):
            with np.errstate(all="ignore"):
                h = balances.residual(x, self._network.ln_k)
                self._monitor.evaluations += 1
                try:
                    step = balances.factorise().solve(-h)
                except Singular:
                    break
            if count:
                self._monitor.record("newton", None, float(np.linalg.norm(h)))
            size, residual = largest(step), largest(h)
            best = min(best, (max(residual, size * size), x, size), key=lambda entry: entry[0])
            if not 1e-12 < size < previous or self._monitor.iterations >= self._monitor.options.max_iter:
                break
            self._monitor.count_iteration()
            x, previous = x + step, size * (0.5 if size < 1e-4 else 1)
        return best[1], best[2]

    def judge(self, x: Vector, reached_by: str, distance: float | None = None) -> Finding:
        whole = self._core.embed(x)
        evidence = verify_mass_action(self._whole, self._pools, whole, distance)
        if not evidence.accepts(self._monitor.options.tol):
            return Finding(whole, evidence, reached_by=reached_by)
        if (top := whole.max()) > _LN_LARGEST:
            cause = (
                f"{self._whole.structure.species[whole.argmax()]} grows past the range of a float, because the network "
                f"creates mass; it would balance only at 1e{top / math.log(10):.0f}"
            )
            return Finding(whole, evidence, failure="unbounded", cause=cause, refuted=True)
        forward, reverse = self._network.ln_rates(x).reshape(2, -1)
        complete = len(x) == len(whole)
        if (np.abs(forward - reverse) <= _BALANCED + 1e-14 * self._magnitudes(x)).all():
            # Detailed balance: the state minimises a strictly convex free energy, so it is the only one.
            stable = True if complete else self._stability(whole)
            return Finding(whole, evidence, reached_by="uniqueness", stable=stable, isolated=complete or stable or None)
        return Finding(whole, evidence, reached_by=reached_by, stable=self._stability(whole), isolated=complete or None)

    def _magnitudes(self, x: Vector) -> Vector:
        """The size of the sums behind each ln rate, to which their rounding is proportional."""
        return (self._network.structure.orders @ (np.abs(x) + 1)).reshape(2, -1).sum(axis=0)

    def _stability(self, x: Vector) -> bool | None:
        network, structure = self._whole, self._whole.structure
        if len(x) > MOST_VARIABLES:
            return None
        floored = np.where(np.isfinite(x), x, x[np.isfinite(x)].min(initial=0) - 300)
        orders = structure.orders.tocoo()
        derivative = np.zeros(orders.shape)
        with np.errstate(all="ignore"):
            ln_ratios = network.ln_rates(floored)[orders.row] - (floored + np.log(network.volumes))[orders.col]
            derivative[orders.row, orders.col] = orders.data * np.exp(ln_ratios)
            forward, reverse = np.split(derivative, 2)
            return stability(structure.N @ (forward - reverse), basis_at(network, self._pools, x, network.ln_k))
