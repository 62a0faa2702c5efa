"""The least change of the binding constants that makes the reference state stable, and not too sensitive.

The Jacobian is linear in the elasticities, so the gradient of an eigenvalue costs only its two eigenvectors. Each step
is the shortest that meets its aim to first order. Where steps do not get there, all products are made to bind more
tightly. In that limit a rate depends only on Γ, the Jacobian is symmetric but for the drains, and so it is stable.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Mask, Vector, largest
from steadystate.estimation.laws import Saturation, Sites
from steadystate.estimation.linear import Linear, Mode

_DAMPING = 0.05  # The least −Re λ/|λ| that is aimed for: an oscillation then fades by a quarter in each period.
_LONGEST_STEP = 1.0  # In ln K.
_STEPS = 12
_TIGHTER_PRODUCTS = (0.0, 1.0, 2.5, 5.0)  # In ln K, for each attempt.
# The largest ∂ln c/∂ln level that is aimed for. Product inhibition weakens along a pathway, so with constants as they
# are drawn it reaches thousands, and a slight change of one enzyme would drain or flood the cell.
_CALM = 5.0
_CALMING_ROUNDS = 5
_NORM = 4  # A norm between the sum and the largest entry, and smooth.
_HALVINGS = 3


class Freedom(NamedTuple):
    """Where z = ln(c/K) may go. In a `tied` reaction, two turnover numbers fix Σ ±n·z by the Haldane relation."""

    lower: Vector
    upper: Vector
    tied: Mask


class Tuned(NamedTuple):
    z: Vector
    unstable: list[Mode]  # Empty if it is stable.


class Tuner:
    def __init__(self, sites: Sites, forces: Vector, linear: Linear, watch: Callable[[str], None]) -> None:
        self._sites, self._forces, self._linear, self._watch = sites, forces, linear, watch

    def tuned(self, drawn: Vector, freedoms: list[Freedom]) -> Tuned:
        """Each of `freedoms` is tried only if those before it fail."""
        failures = []
        for freedom in freedoms:
            for start in self._starts(drawn, freedom):
                z, weak = self._stabilised(start, freedom)
                if not (unstable := _unstable(weak)):
                    return Tuned(self._calmed(z, freedom), [])
                failures.append(Tuned(z, unstable))
        return min(failures, key=lambda failure: len(failure.unstable))

    def _starts(self, drawn: Vector, freedom: Freedom) -> Iterator[Vector]:
        tighter = self._allowed(np.where(self._sites.consumed, 0.0, 1.0), drawn, freedom)
        for shift in _TIGHTER_PRODUCTS if tighter.any() else _TIGHTER_PRODUCTS[:1]:
            yield np.clip(drawn + shift * tighter, freedom.lower, freedom.upper)

    def _at(self, z: Vector) -> Saturation:
        return Saturation(self._sites, self._forces, z)

    def _weak_modes(self, z: Vector) -> list[Mode]:
        return self._linear.weak_modes(self._at(z).elasticities(), _DAMPING)

    def _stabilised(self, z: Vector, freedom: Freedom) -> tuple[Vector, list[Mode]]:
        weak = self._weak_modes(z)
        for _ in range(_STEPS):
            if not weak:
                break
            self._watch(f"stabilising {len(weak)} modes")
            at = self._at(z)
            slopes = [
                self._allowed(-at.gradient(mode.gradient / (abs(mode.value) or 1.0)), z, freedom) for mode in weak
            ]
            # A real eigenvalue is sent about as far to the left of zero as it lies to the right.
            aims = [2.0 if not mode.value.imag else mode.value.real / abs(mode.value) + 3 * _DAMPING for mode in weak]
            if not (step := _shortest(np.array(slopes), np.array(aims))).any():
                break
            z = np.clip(z + step, freedom.lower, freedom.upper)
            weak = self._weak_modes(z)
        return z, weak

    def _calmed(self, z: Vector, freedom: Freedom) -> Vector:
        """The least sensitive stable point met. Eigenvalues cost far more than a step, so they are seen seldom."""
        control = self._control(z)
        best, least = z, _norm(control)
        for _ in range(_CALMING_ROUNDS):
            if largest(control.ravel()) <= _CALM:
                break
            self._watch("limiting the sensitivity")
            for _ in range(_STEPS):
                if largest(control.ravel()) <= _CALM or (calmer := self._calmer(z, control, freedom)) is None:
                    break
                z, control = calmer
            z, weak = self._stabilised(z, freedom)
            if _unstable(weak):
                break
            if _norm(control := self._control(z)) < least:
                best, least = z, _norm(control)
        return best

    def _control(self, z: Vector) -> Vector:
        return self._linear.control(self._at(z).elasticities())

    def _calmer(self, z: Vector, control: Vector, freedom: Freedom) -> tuple[Vector, Vector] | None:
        """A step down the logarithm of the norm of the control coefficients C, whose change is C·dE·C."""
        sites, size = self._sites, _norm(control)
        by_elasticity = np.linalg.multi_dot([control.T, (control / size) ** (_NORM - 1) / size, control.T])
        slope = self._allowed(-self._at(z).gradient(by_elasticity[sites.reaction, sites.species]), z, freedom)
        step = _shortest(slope[None], np.ones(1))
        for halvings in range(_HALVINGS):
            trial = np.clip(z + step / 2**halvings, freedom.lower, freedom.upper)
            if _norm(found := self._control(trial)) < size:
                return trial, found
        return None

    def _allowed(self, direction: Vector, z: Vector, freedom: Freedom) -> Vector:
        """The part of a direction that crosses no bound and keeps the ties."""
        free = np.where(direction > 0, z < freedom.upper, z > freedom.lower) & self._sites.binds
        sites, direction = self._sites, direction * free
        broken_by = sites.total(sites.signed_order * direction)[sites.reaction]
        return direction - along_ties(sites, free, freedom.tied, broken_by)


def along_ties(sites: Sites, free: Mask, tied: Mask, distance: Vector) -> Vector:
    """The shortest change of the free sites that moves Σ ±n·z of each tied reaction by its sites' `distance`."""
    normal = sites.signed_order * free * tied[sites.reaction]
    lengths = sites.total(normal**2)
    return normal * distance / np.where(lengths > 0, lengths, 1.0)[sites.reaction]


def _unstable(modes: list[Mode]) -> list[Mode]:
    return [mode for mode in modes if mode.value.real >= 0]


def _shortest(slopes: Vector, aims: Vector) -> Vector:
    step = np.linalg.lstsq(slopes, aims)[0].astype(float)
    return step / max(1.0, largest(step) / _LONGEST_STEP)


def _norm(control: Vector) -> float:
    squares = control * control
    return float(np.sum(squares ** (_NORM // 2)) ** (1 / _NORM))
