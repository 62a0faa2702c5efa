"""From a point near a steady state of a general model to the state itself, and the verdict on it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from steadystate.arrays import Mask, Vector, largest
from steadystate.kinetics.general.equations import Equations
from steadystate.network.stoichiometry import ExactAmounts
from steadystate.solving.descent import descend
from steadystate.solving.dynamics.balances import ScaledBalances
from steadystate.solving.dynamics.zeros import with_zeros
from steadystate.solving.monitor import Monitor
from steadystate.solving.route import Finding
from steadystate.verification import ghosts
from steadystate.verification.balances import verify_rates
from steadystate.verification.evidence import ROUNDING_FLOOR, Evidence
from steadystate.verification.general_stability import stability
from steadystate.verification.saturation import saturated
from steadystate.verification.stability import undecided

_ENGINE_TARGET = 1e-10  # From here Newton's method needs one step.
_RESCALINGS = 6
_SCALE_HOLDS = 0.3  # The relative move within which the scaling of the balances is still good.
_PATIENCE, _PATIENCE_FROM_AFAR = 3, 15
_NEWTON_STEPS = 45  # At a double root each only halves the distance.
_LAST_DIGITS = 1e-13  # A Newton step this short is not worth taking.
_CONTRACTION = 0.9
# What a Newton step may leave of the residual, beside a share of it. More means that there is no zero nearby.
_LEFT_BY_ROUNDING, _LEFT_SHARE = 1e-12, 1e-3
_ALONG = 1e-2  # How far a continuum is followed to see that it is one, and not a multiple root.
_ON_CONTINUUM = 1e-13
_RETURNS = 4


class Refinement:
    """`reference` is the state that fixes the totals. `otherwise` has other values of inputs that never rest."""

    def __init__(
        self, equations: Equations, reference: Vector, monitor: Monitor, otherwise: Equations | None = None
    ) -> None:
        self._otherwise = otherwise
        self.equations, self.reference, self._monitor = equations, reference, monitor
        self._last: ScaledBalances | None = None

    @cached_property
    def _amounts(self) -> ExactAmounts:
        return ExactAmounts(self.reference)

    def on(self, equations: Equations, reference: Vector | None = None) -> "Refinement":
        return Refinement(equations, self.reference if reference is None else reference, self._monitor)

    def with_zeros(self, y: Vector, candidates: Mask, trusted: Mask | None = None) -> Vector:
        return with_zeros(self.equations, self.reference, y, candidates, trusted)

    def around(self, y: Vector, logarithmic: Mask | None = None) -> ScaledBalances:
        return ScaledBalances(self.equations, y, self._amounts, logarithmic)

    def refine(self, y: Vector, logarithmic: Mask | None = None) -> Finding:
        """Run the engine, then Newton's method. Zeros stay zero. Stability is left to `judged`."""
        return self._finding(self._descended(y, logarithmic))

    def finish(self, y: Vector) -> Finding:
        """The same for a point that is too close to a zero to leave the engine anything to do."""
        return self._finding(self.around(y))

    def _finding(self, balances: ScaledBalances) -> Finding:
        balances = self._polished(balances)
        return Finding(balances.y, self._evidence(balances), gross=balances.at.gross)

    def _descended(self, y: Vector, logarithmic: Mask | None) -> ScaledBalances:
        patience = _PATIENCE if logarithmic is None else _PATIENCE_FROM_AFAR
        target = min(self._monitor.options.tol / 10, _ENGINE_TARGET)
        balances = self.around(y, logarithmic)
        for _ in range(_RESCALINGS if len(balances.origin) else 0):
            u = descend(
                balances.residual, balances.jacobian, balances.origin, self._monitor, target=target, patience=patience
            )
            if u.any():
                balances = self.around(balances.state(u), logarithmic)
            if largest(u) < _SCALE_HOLDS or not len(balances.origin):
                break
        return balances

    def _polished(self, balances: ScaledBalances) -> ScaledBalances:
        monitor = self._monitor
        for _ in range(_NEWTON_STEPS):
            size = largest(balances.newton.step)
            if not _LAST_DIGITS < size < _CONTRACTION or monitor.iterations >= monitor.options.max_iter:
                break
            monitor.count_iteration()
            monitor.evaluations += 1
            trial = self.around(balances.state(balances.newton.step))
            if not largest(trial.newton.step) < _CONTRACTION * size:
                break
            monitor.record("newton", None, trial.newton.residual)
            balances = trial
        return balances

    def _evidence(self, balances: ScaledBalances) -> Evidence:
        step, residual, left = balances.newton
        solvable = left <= _LEFT_BY_ROUNDING + _LEFT_SHARE * residual
        evidence = verify_rates(self.equations, balances.at, self.reference, largest(step) if solvable else np.inf)
        if not evidence.accepts(max(self._monitor.options.tol, ROUNDING_FLOOR)):
            return evidence
        self._last = balances
        if ghosts.is_ghost(residual, step, balances.bend):
            return replace(evidence, doubt=ghosts.GHOST)
        if flat := saturated(self.equations, balances.at):
            name = self.equations.variables[flat[0]]
            return replace(evidence, doubt=f"The balance of {name} holds only to rounding, because it is saturated.")
        return evidence

    def check(self, y: Vector) -> Finding:
        """The verdict on a point as it stands."""
        return Finding(y, verify_rates(self.equations, self.equations.linearise(y), self.reference, None), refuted=True)

    def judged(self, finding: Finding) -> Finding:
        """A refined steady state with its stability, and whether it is isolated."""
        balances = self._at(finding)
        slack = balances.slack()
        singular = slack is not None and len(slack) > 0
        on_continuum = singular and self._continues_along(balances, slack)  # type: ignore[arg-type]
        if singular and not on_continuum and balances.newton.residual > ghosts.ROUNDED_ZERO:
            return replace(finding, evidence=replace(finding.evidence, doubt=ghosts.GHOST))
        found = stability(self.equations, balances.at, balances.error(), on_continuum=on_continuum)
        if self._otherwise and abs(self._otherwise.linearise(finding.point).dv - balances.at.dv).max():
            found = undecided("an input that never rests changes the Jacobian")
        regular = slack is not None and not singular and bool(finding.point.all()) and balances.at.smooth
        return replace(
            finding, stability=found, isolated=False if on_continuum else True if found.stable or regular else None
        )

    def _at(self, finding: Finding) -> ScaledBalances:
        return self._last if self._last and self._last.y is finding.point else self.around(finding.point)

    def _continues_along(self, balances: ScaledBalances, direction: Vector) -> bool:
        for side in 1, -1:
            u = side * _ALONG * direction / largest(direction)
            for _ in range(_RETURNS):  # Steps with the Jacobian of the origin cannot undo the move along it.
                if largest(h := balances.residual(u)) <= _ON_CONTINUUM:
                    break
                u = u + balances.undo(h) if np.isfinite(h).all() else u
            there = self.around(balances.state(u))
            if there.newton.residual <= _ON_CONTINUUM or self._is_continuum_nearby(there):
                return True
        return False

    def _is_continuum_nearby(self, there: ScaledBalances) -> bool:
        """Newton's method lands on a continuum in two short steps, but creeps back towards a multiple root."""
        for _ in range(2):
            if not largest(there.newton.step) < _ALONG * _ALONG:
                return False
            there = self.around(there.state(there.newton.step))
        return there.newton.residual <= _ON_CONTINUUM
