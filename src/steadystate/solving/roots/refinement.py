"""From a point near a steady state of a general model to the state itself, and the verdict on it."""

from functools import cached_property

import numpy as np

from steadystate.arrays import Mask, Vector, largest
from steadystate.kinetics.general.equations import Equations
from steadystate.network.stoichiometry import ExactAmounts
from steadystate.outcomes import Undecided
from steadystate.solving.finding import Finding
from steadystate.solving.monitor import Monitor
from steadystate.solving.roots.descent import descend
from steadystate.solving.roots.newton import polished
from steadystate.solving.roots.scaled_balances import ScaledBalances
from steadystate.solving.roots.zeros import with_zeros
from steadystate.verification.balances import measure_rates
from steadystate.verification.evidence import Balances, Evidence, NewtonStep, verify
from steadystate.verification.general_stability import stability
from steadystate.verification.stability import undecided
from steadystate.verification.thresholds import ALONG_CONTINUUM, ON_CONTINUUM, RETURNS_TO_CONTINUUM

_ENGINE_TARGET = 1e-10  # From here Newton's method needs one step.
_RESCALINGS = 6
_SCALE_HOLDS = 0.3  # The relative move within which the scaling of the balances is still good.
_PATIENCE, _PATIENCE_FROM_AFAR = 3, 15


class Refinement:
    """Refines and judges points of one set of equations.

    `reference` is the state that fixes the totals. `otherwise` has other values of inputs that never rest.
    """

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
        """Run Newton's method alone, for a point too close to a root to leave the engine anything to do."""
        return self._finding(self.around(y))

    def _finding(self, balances: ScaledBalances) -> Finding:
        self._last = balances = polished(balances, self._monitor)
        measured = measure_rates(self.equations, balances.at, self.reference)
        return Finding(balances.y, self._evidence(measured, balances), gross=balances.at.gross)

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

    def _evidence(self, measured: Balances, balances: ScaledBalances, *, multiple: bool = False) -> Evidence:
        _, residual, left = balances.newton
        newton = NewtonStep(balances.length, residual, left, balances.bend, multiple)
        return verify(measured, newton, self._monitor.options.tol)

    def check(self, y: Vector) -> Finding:
        """Measure a point as it stands. The finding is not accepted, whatever the evidence says."""
        measured = measure_rates(self.equations, self.equations.linearise(y), self.reference)
        return Finding(y, verify(measured, None, self._monitor.options.tol), refuted=True)

    def judged(self, finding: Finding) -> Finding:
        """Add to a steady state its stability, and whether it is isolated. A multiple root is verified again."""
        balances = self._at(finding)
        direction = balances.null_direction()
        singular = direction is not None and len(direction) > 0
        on_continuum = direction is not None and singular and self._continues_along(balances, direction)
        if singular and not on_continuum:
            finding = finding._replace(evidence=self._evidence(finding.evidence.balances, balances, multiple=True))
            if finding.evidence.doubt:
                return finding
        found = stability(self.equations, balances.at, balances.error(), on_continuum=on_continuum)
        if self._otherwise and abs(self._otherwise.linearise(finding.point).dv - balances.at.dv).max():
            found = undecided(Undecided.MOVING_INPUT)
        regular = direction is not None and not singular and bool(finding.point.all()) and balances.at.smooth
        isolated = False if on_continuum else True if found.stable or regular else None
        return finding._replace(stability=found, isolated=isolated)

    def _at(self, finding: Finding) -> ScaledBalances:
        return self._last if self._last and self._last.y is finding.point else self.around(finding.point)

    def _continues_along(self, balances: ScaledBalances, direction: Vector) -> bool:
        for side in 1, -1:
            u = side * ALONG_CONTINUUM * direction / largest(direction)
            for _ in range(
                RETURNS_TO_CONTINUUM
            ):  # Steps with the Jacobian of the origin cannot undo the move along it.
                if largest(h := balances.residual(u)) <= ON_CONTINUUM:
                    break
                u = u + balances.least_squares_step(h) if np.isfinite(h).all() else u
            there = self.around(balances.state(u))
            if there.newton.residual <= ON_CONTINUUM or self._is_continuum_nearby(there):
                return True
        return False

    def _is_continuum_nearby(self, there: ScaledBalances) -> bool:
        """Newton's method lands on a continuum in two short steps, but creeps back towards a multiple root."""
        for _ in range(2):
            if not there.length < ALONG_CONTINUUM * ALONG_CONTINUUM:
                return False
            there = there.after_step()
        return there.newton.residual <= ON_CONTINUUM
