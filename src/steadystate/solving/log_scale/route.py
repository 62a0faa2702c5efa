"""The route for reversible mass action: continuation, then the engine, then Newton's method for the last digits."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Vector, largest
from steadystate.kinetics.mass_action.network import MassAction
from steadystate.kinetics.mass_action.reversible import Core, interior_point
from steadystate.network.pools import Pools
from steadystate.numerics.square_lu import Singular
from steadystate.solving.descent import descend
from steadystate.solving.log_scale.balances import Balancer, LogBalances
from steadystate.solving.log_scale.continuation import Continuation
from steadystate.solving.monitor import LimitReached, Monitor
from steadystate.solving.preparation import Problem
from steadystate.solving.route import Finding, Solution
from steadystate.solving.state import mass_action_state
from steadystate.verification.balances import verify_mass_action
from steadystate.verification.evidence import ROUNDING_FLOOR
from steadystate.verification.ghosts import GHOST, is_ghost
from steadystate.verification.mass_action_stability import stability
from steadystate.verification.stability import Stability

_BALANCED = 1e-9  # |ln(forward/reverse)| of a reaction in detailed balance,
_BALANCED_PER_MAGNITUDE = 1e-14  # and what rounding adds for each unit of the sums behind it.
LN_LARGEST = 700.0  # A concentration above this could not be reported, summed or used.
_NEAR = 3.0  # The longest Newton step, in ln c, that polishing takes.
_NEWTON_STEPS = 12
_LAST_DIGITS = 1e-12  # A Newton step this short is not worth taking.
_QUADRATIC = 1e-4  # After a step this short, the next must be at most half as long.
_NEW_POOLS = 4  # How often the pools may change while the point is finished.
_NEARLY_BALANCED = 0.1  # The imbalance of initial values, such as an earlier result, that are worth starting from.
_BELOW_THE_LOWEST = 10  # In e-folds: the guess for a species that a guess has at zero.
_PATIENCE, _PATIENCE_FROM_GUESS = 2, 10


class Guess(NamedTuple):
    x: Vector
    found_by: str  # What a state that is finished from it counts as reached by.


class Polished(NamedTuple):
    x: Vector
    distance: float | None
    is_ghost: bool = False


class LogScale:
    """Findings hold x = ln c of the whole network, with −∞ for species that are never made."""

    def __init__(self, problem: Problem, network: MassAction, core: Core, balancer: Balancer | None = None) -> None:
        self._problem, self._whole, self._core, self._network = problem, network, core, core.network
        self._tol = problem.options.tol
        reusable = balancer is not None and balancer.structure is core.network.structure
        self.balancer = balancer if balancer and reusable else Balancer(core.network.structure)
        self._pools = self.balancer.pools if core.network is network else Pools(network.structure.stoichiometry)
        self.guess: Guess | None = None

    def solve(self, monitor: Monitor) -> Solution:
        finding = self._find(monitor)
        return Solution(finding, mass_action_state(self._problem.model, self._whole, finding.point))

    def _find(self, monitor: Monitor) -> Finding:
        start = np.log(interior_point(self._network))
        if not self._network.structure.stoichiometry.rank:
            return self.judge(Polished(start, 0.0), "uniqueness")
        continuation = Continuation(self._network, self.balancer, start, monitor)
        best: Finding | None = None
        try:
            if (guess := self.guess or self._initial_guess()) and (found := self._from_guess(guess, monitor)):
                return found
            attempt = continuation.run()
            while attempt is not None:
                found = self.judge(self._finish(continuation.x, monitor, _PATIENCE), "continuation")
                best = found if best is None or found.evidence.attained < best.evidence.attained else best
                if best.evidence.accepts(max(self._tol, ROUNDING_FLOOR)):  # Another path would not help.
                    break
                attempt = continuation.run(attempt + 1)
        except LimitReached as limit:
            return replace(best or self._unfinished(continuation), failure="limit", cause=str(limit))
        cause = f"the continuation got no further than s = {continuation.s:.3g} of 1"
        return best or replace(self._unfinished(continuation), cause=cause)

    def _unfinished(self, continuation: Continuation) -> Finding:
        whole = self._core.embed(continuation.x)
        return Finding(whole, verify_mass_action(self._whole, self._pools, whole, None), refuted=True)

    def _initial_guess(self) -> Guess | None:
        known, species = self._problem.model.ln_guess, self._whole.structure.species
        if len(known) < len(species):
            return None
        x = np.array([known.get(name, -np.inf) for name in species])
        near = verify_mass_action(self._whole, self._pools, x, None).imbalance < _NEARLY_BALANCED
        return Guess(x, "direct") if near else None

    def _from_guess(self, guess: Guess, monitor: Monitor) -> Finding | None:
        x = guess.x[self._core.species]
        if not np.isfinite(x).any():
            return None
        x = np.where(np.isfinite(x), x, x[np.isfinite(x)].min() - _BELOW_THE_LOWEST)
        found = self.judge(self._finish(x, monitor, _PATIENCE_FROM_GUESS), guess.found_by)
        return found if found.accepted(self._tol) else None

    def _finish(self, x: Vector, monitor: Monitor, patience: int) -> Polished:
        ln_k, finished, polished = self._network.ln_k, None, Polished(x, None)
        for _ in range(_NEW_POOLS):
            balances = self.balancer.at(self._network, polished.x, ln_k)
            if balances is finished:
                break
            x = descend(
                lambda x, balances=balances: balances.residual(x, ln_k),  # type: ignore[misc]
                balances.jacobian,
                polished.x,
                monitor,
                target=self._tol / 10,
                patience=patience,
                linear=balances.linear,
            )
            polished, finished = self._polish(balances, x, monitor), balances
        return polished

    def _polish(self, balances: LogBalances, x: Vector, monitor: Monitor) -> Polished:
        """Newton steps while they shrink. Returns the point with the smallest residual."""
        best, previous = (np.inf, x, np.full(len(x), np.inf), np.inf), _NEAR
        for count in range(_NEWTON_STEPS):
            h = balances.residual(x, self._network.ln_k)
            monitor.evaluations += 1
            try:
                step = balances.factorise().solve(-h)
            except Singular:
                break
            if count:
                monitor.record("newton", None, float(np.linalg.norm(h)))
            size, residual = largest(step), largest(h)
            best = min(best, (max(residual, size * size), x, step, residual), key=lambda entry: entry[0])
            if not _LAST_DIGITS < size < previous or monitor.iterations >= monitor.options.max_iter:
                break
            monitor.count_iteration()
            x, previous = x + step, size * (0.5 if size < _QUADRATIC else 1)
        return self._rooted(balances, *best[1:])

    def measured(self, balances: LogBalances, x: Vector) -> Polished:
        """A point as it stands, with the Newton step that remains."""
        h = balances.residual(x, self._network.ln_k)
        try:
            return self._rooted(balances, x, balances.factorise().solve(-h), largest(h))
        except Singular:
            return Polished(x, np.inf)

    def _rooted(self, balances: LogBalances, x: Vector, step: Vector, residual: float) -> Polished:
        passable = max(residual, float(np.square(largest(step)))) <= max(self._tol, ROUNDING_FLOOR)
        return Polished(x, largest(step), passable and is_ghost(residual, step, lambda: self._bend(balances, x, step)))

    def _bend(self, balances: LogBalances, x: Vector, step: Vector) -> Vector:
        balances.residual(x + step, self._network.ln_k)
        there = balances.jacobian() @ step
        balances.residual(x, self._network.ln_k)
        return balances.factorise().solve(there - balances.jacobian() @ step)

    def judge(self, polished: Polished, reached_by: str) -> Finding:
        x, whole = polished.x, self._core.embed(polished.x)
        evidence = verify_mass_action(self._whole, self._pools, whole, polished.distance)
        evidence = replace(evidence, doubt=GHOST) if polished.is_ghost else evidence
        if not evidence.accepts(self._tol):
            return Finding(whole, evidence, reached_by=reached_by)
        if (top := whole.max()) > LN_LARGEST:
            cause = (
                f"{self._whole.structure.species[whole.argmax()]} grows past the range of a float, because the network "
                f"creates mass; it would balance only at 1e{top / math.log(10):.0f}"
            )
            return Finding(whole, evidence, failure="unbounded", cause=cause, refuted=True)
        forward, reverse = self._network.ln_rates(x).reshape(2, -1)
        balanced = (np.abs(forward - reverse) <= _BALANCED + _BALANCED_PER_MAGNITUDE * self._magnitudes(x)).all()
        complete = len(x) == len(whole)
        worthwhile = self._problem.kinetics != "placeholder" and not (balanced and complete)
        found = stability(self._whole, whole, polished.distance or 0.0, worthwhile=worthwhile)
        if balanced:  # The state minimises a strictly convex free energy, so it is the only one, and stable.
            found = Stability(True, found.eigenvalues if found.stable else ()) if complete else found
        reached_by = "uniqueness" if balanced else reached_by
        return Finding(
            whole, evidence, reached_by=reached_by, stability=found, isolated=complete or found.stable or None
        )

    def _magnitudes(self, x: Vector) -> Vector:
        """The size of the sums behind each ln rate, to which their rounding is proportional."""
        return (self._network.structure.orders @ (np.abs(x) + 1)).reshape(2, -1).sum(axis=0)
