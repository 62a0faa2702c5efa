"""The route for reversible mass action: continuation, then the engine, then Newton's method for the last digits."""

import math
from functools import partial

import numpy as np

from steadystate.arrays import Vector
from steadystate.deadline import LimitReached
from steadystate.kinetics.mass_action.reversible import interior_point
from steadystate.network.pools import Pools
from steadystate.outcomes import Growth, Note, Remark, Stall
from steadystate.solving.finding import Finding, Hint, Solution
from steadystate.solving.roots.descent import descend
from steadystate.solving.roots.log_balances import Balancer, LogPoint
from steadystate.solving.roots.newton import polished
from steadystate.solving.routes.continuation_path import Continuation
from steadystate.solving.state import mass_action_state
from steadystate.solving.task import Task
from steadystate.verification.balances import measure_mass_action
from steadystate.verification.evidence import Evidence, NewtonStep, verify
from steadystate.verification.mass_action_stability import in_detailed_balance, stability
from steadystate.verification.stability import Stability
from steadystate.verification.thresholds import ROUNDING_FLOOR

LN_LARGEST = 700.0  # A concentration above this could not be reported, summed or used.
_NEW_POOLS = 4  # How often the pools may change while the point is finished.
_NEARLY_BALANCED = 0.1  # The imbalance of initial values, such as an earlier result, that are worth starting from.
_BELOW_THE_LOWEST = 10  # In e-folds: the guess for a species that a guess has at zero.
_PATIENCE, _PATIENCE_FROM_GUESS = 2, 10


def by_continuation(task: Task, hint: Hint) -> Solution:
    """Solve in log scale, from the hint if that works, and otherwise along a path from detailed balance."""
    guess, guessed_by = hint.ln_guess, "continuation"
    route = LogScale(task, keep_pools=guess is not None or hint.earlier is not None)
    if hint.earlier:
        reacting = np.isin(list(task.model.species), route.whole.structure.species)
        guess, guessed_by = np.log(hint.earlier.state.concentrations)[reacting], hint.earlier.finding.reached_by
    finding = route.find(guess, guessed_by)
    if finding.reached_by in ("continuation", "direct") and not task.problem.is_arbitrary:
        finding = finding.remarking(Note(Remark.NOT_FOLLOWED))
    return Solution(finding, mass_action_state(task.model, route.whole, finding.point))


class LogScale:
    """Finds and judges states of a task's reversible network.

    Its findings hold x = ln c of the whole network, with −∞ for species that are never made.
    """

    def __init__(self, task: Task, *, keep_pools: bool = False) -> None:
        assert task.network and task.core
        self._task, self._monitor, self._tol = task, task.monitor, task.options.tol
        self.whole, self._core, self._network = task.network, task.core, task.core.network
        structure, kept = self._network.structure, task.compiled.balancer
        self._balancer = kept if keep_pools and kept and kept.structure is structure else Balancer(structure)
        task.compiled.balancer = self._balancer
        is_whole = self._network is self.whole
        self._pools = self._balancer.pools if is_whole else Pools(self.whole.structure.stoichiometry)

    def find(self, guess: Vector | None, guessed_by: str) -> Finding:
        """Find a steady state. One that is finished from the `guess` counts as reached by `guessed_by`."""
        start = np.log(interior_point(self._network))
        if not self._network.structure.stoichiometry.rank:
            return self._judged(start, NewtonStep(0.0), "uniqueness")
        continuation = Continuation(self._network, self._balancer, start, self._monitor)
        best: Finding | None = None
        try:
            if guess is None:
                guess, guessed_by = self._initial_guess(), "direct"
            if guess is not None and (found := self._from_guess(guess, guessed_by)):
                return found
            attempt = continuation.run()
            while attempt is not None:
                found = self._finished(continuation.x, _PATIENCE, "continuation")
                best = found if best is None or found.evidence.attained < best.evidence.attained else best
                if best.evidence.accepts(max(self._tol, ROUNDING_FLOOR)):  # Another path would not help.
                    break
                attempt = continuation.run(attempt + 1)
        except LimitReached as limit:
            return (best or self._unfinished(continuation.x)).because(limit.cause)
        return best or self._unfinished(continuation.x).because(Note(Stall.CONTINUATION_LOST, value=continuation.s))

    def as_it_stands(self, x: Vector) -> Finding:
        """Judge a point without moving it."""
        ln_k = self._network.ln_k
        return self._judged(x, LogPoint(self._balancer.at(self._network, x, ln_k), ln_k, x).newton_step(), "direct")

    def _verified(self, whole: Vector, newton: NewtonStep | None) -> Evidence:
        return verify(measure_mass_action(self.whole, self._pools, whole), newton, self._tol)

    def _unfinished(self, x: Vector) -> Finding:
        whole = self._core.embed(x)
        return Finding(whole, self._verified(whole, None), refuted=True)

    def _initial_guess(self) -> Vector | None:
        known, species = self._task.model.ln_guess, self.whole.structure.species
        if len(known) < len(species):
            return None
        x = np.array([known.get(name, -np.inf) for name in species])
        return x if self._verified(x, None).imbalance < _NEARLY_BALANCED else None

    def _from_guess(self, guess: Vector, guessed_by: str) -> Finding | None:
        x = guess[self._core.species]
        if not np.isfinite(x).any():
            return None
        x = np.where(np.isfinite(x), x, x[np.isfinite(x)].min() - _BELOW_THE_LOWEST)
        found = self._finished(x, _PATIENCE_FROM_GUESS, guessed_by)
        return found if found.accepted(self._tol) else None

    def _finished(self, x: Vector, patience: int, reached_by: str) -> Finding:
        """Run the engine and then Newton's method, again if the pools change on the way, and judge the point."""
        ln_k, balances = self._network.ln_k, self._balancer.at(self._network, x, self._network.ln_k)
        for _ in range(_NEW_POOLS):
            residual = partial(balances.residual, ln_k=ln_k)
            near = descend(
                residual,
                balances.jacobian,
                x,
                self._monitor,
                target=self._tol / 10,
                patience=patience,
                linear=balances.linear,
            )
            point = polished(LogPoint(balances, ln_k, near), self._monitor)
            x, used, balances = point.x, balances, self._balancer.at(self._network, point.x, ln_k)
            if balances is used:
                break
        return self._judged(x, point.newton_step(), reached_by)

    def _judged(self, x: Vector, newton: NewtonStep, reached_by: str) -> Finding:
        whole = self._core.embed(x)
        evidence = self._verified(whole, newton)
        if not evidence.accepts(self._tol):
            return Finding(whole, evidence, reached_by=reached_by)
        if (top := whole.max()) > LN_LARGEST:
            highest = self.whole.structure.species[whole.argmax()]
            return Finding(whole, evidence, (Note(Growth.BEYOND_FLOATS, [highest], top / math.log(10)),), refuted=True)
        balanced, complete = in_detailed_balance(self._network, x), len(x) == len(whole)
        worthwhile = self._task.problem.kinetics != "placeholder" and not (balanced and complete)
        found = stability(self.whole, whole, newton.length, worthwhile=worthwhile)
        if balanced and complete:  # The state minimises a strictly convex free energy: it is the only one, and stable.
            found = Stability(True, found.eigenvalues if found.stable else ())
        reached_by, isolated = "uniqueness" if balanced else reached_by, complete or found.stable or None
        return Finding(whole, evidence, reached_by=reached_by, stability=found, isolated=isolated)
