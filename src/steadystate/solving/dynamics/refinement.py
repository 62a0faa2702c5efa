"""From a point near a steady state of a general model to the state itself, with exact zeros."""

import numpy as np

from steadystate.arrays import EPSILON, Mask, Vector, largest, ratio, to_dense
from steadystate.kinetics.general.system import RateEquations
from steadystate.network.stoichiometry import ExactAmounts
from steadystate.solving.descent import descend
from steadystate.solving.dynamics.balances import ScaledBalances
from steadystate.solving.monitor import Monitor
from steadystate.verification.balances import verify_rates
from steadystate.verification.evidence import Finding
from steadystate.verification.stability import MOST_VARIABLES, stability

_ROUNDING = 1e-12  # A residual that a Newton step leaves must be no more than this, or there is no zero nearby.


class Refinement:
    """`start` is the initial state, which fixes the totals."""

    def __init__(self, equations: RateEquations, start: Vector, monitor: Monitor) -> None:
        self._equations, self._start, self._monitor = equations, start, monitor

    def with_zeros(self, y: Vector, candidates: Mask, trusted: Mask | None = None) -> Vector:
        """Set the candidates to zero, except those that something produces or that a total needs.

        Those keep their value if it is `trusted`, and otherwise get one at which their losses match production.
        """
        guess, estimated = np.where(candidates, 0.0, y), np.zeros(len(y), dtype=bool)
        while not guess.all():
            change, imbalance, step = self._relaxation(guess)
            if (fed := (guess == 0) & (imbalance > 1e-6)).any():
                known = (y * change > 0) & (step == 0 if trusted is None else trusted | (step == 0))
                estimate = np.where(step != 0, step, np.sign(change) * EPSILON * (largest(y) or 1.0))
                guess[fed] = np.where(known, y, estimate)[fed]
                estimated |= fed & ~known
            elif not self._restore_total(guess):
                break
        for _ in range(10 if estimated.any() else 0):  # Each estimate changes what the others receive.
            _, imbalance, step = self._relaxation(guess)
            if largest(imbalance[estimated]) < 0.1:
                break
            guess = np.where(estimated & ((guess + step) * guess > 0), guess + step, guess)
        return guess

    def _relaxation(self, y: Vector) -> tuple[Vector, Vector, Vector]:
        """Each variable's rate of change, its imbalance, and the move that would balance it alone, or 0."""
        N, (v, dv, gross) = self._equations.N, self._equations.linearise(y)
        with np.errstate(all="ignore"):
            change = N @ np.nan_to_num(v)
            step = np.nan_to_num(change / np.abs((N @ dv).diagonal()), posinf=0.0, neginf=0.0)
            return change, ratio(change, abs(N) @ np.nan_to_num(gross)), step

    def _restore_total(self, guess: Vector) -> bool:
        """Give one member of a law the total that its members, all at zero, have lost."""
        if not self._equations.stoichiometry.laws:
            return False
        with np.errstate(divide="ignore"):
            basis = self._equations.pools.at(np.log(self._equations.linearise(guess).gross), np.log(np.abs(guess)))
        for law in basis.laws.values():
            if not guess[list(law)].any():
                total = ExactAmounts(self._start).total(law)
                fitting = [i for i, value in law.items() if value * total > 0]
                if fitting and abs(total) > 4 * EPSILON * largest(self._start[list(law)]):
                    guess[fitting[0]] = abs(total)
                    return True
        return False

    def refine(self, y: Vector, logarithmic: Mask | None = None) -> Finding:
        """Run the engine, then Newton's method, rescaling whenever the point has moved. Zeros stay zero."""
        monitor, patience = self._monitor, 3 if logarithmic is None else 15
        balances = ScaledBalances(self._equations, y, self._start, logarithmic)
        for _ in range(6):
            if not len(balances.origin):
                break
            target = min(monitor.options.tol / 10, 1e-10)
            u = descend(
                balances.residual, balances.jacobian, balances.origin, monitor, target=target, patience=patience
            )
            if u.any():
                y = balances.state(u)
                balances = ScaledBalances(self._equations, y, self._start, logarithmic)
            if largest(u) < 0.3:
                break
        step, norm_h, left = balances.newton()
        for _ in range(40):
            if not 1e-12 < largest(step) < 0.9 or monitor.iterations >= monitor.options.max_iter:
                break
            monitor.count_iteration()
            monitor.evaluations += 1
            trial = ScaledBalances(self._equations, balances.state(step), self._start)
            next_step, next_norm, next_left = trial.newton()
            if not largest(next_step) < 0.9 * largest(step):
                break
            monitor.record("newton", None, next_norm)
            y, balances, step, norm_h, left = balances.state(step), trial, next_step, next_norm, next_left
        return self._judge(y, balances, largest(step) if left <= _ROUNDING + 1e-3 * norm_h else np.inf)

    def check(self, y: Vector) -> Finding:
        """The verdict on a point as it stands."""
        return Finding(y, verify_rates(self._equations, y, self._start, None), refuted=True)

    def _judge(self, y: Vector, balances: ScaledBalances, distance: float) -> Finding:
        evidence = verify_rates(self._equations, y, self._start, distance)
        if not evidence.accepts(max(self._monitor.options.tol, 1e-6)):
            return Finding(y, evidence)
        singular, stable = balances.singular(), None
        if len(y) <= MOST_VARIABLES:
            stable = stability(to_dense(self._equations.N @ balances.rates.dv), balances.basis, singular=bool(singular))
        isolated = False if singular else True if stable or (singular is False and y.all()) else None
        return Finding(y, evidence, stable=stable, isolated=isolated)
