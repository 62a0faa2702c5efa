"""A compiled system at given constants: dy/dt = N v(y). Making one compiles nothing."""

import copy
from collections.abc import Sequence

import casadi
import numpy as np

from steadystate.arrays import Mask, Matrix, Vector, all_finite, uneven
from steadystate.errors import InputError, some
from steadystate.kinetics.general.compiled import Compiled, nonzero
from steadystate.kinetics.general.linearisation import Linearisation
from steadystate.kinetics.general.structure import Pace
from steadystate.kinetics.general.system import System

_KNEE = 1e-10  # The share of its base's usual size below which a root is straightened for integration.
_NUDGES = (1e-20, 1e-40)  # How far from zero a rate that is 0/0 is evaluated, relative to the state.
_SAME_LIMIT = 1e-9  # How closely the values at the two nudges must agree to count as a limit.


class Equations:
    """`moving` marks the inputs that still follow time, `frozen` lists variables that are treated as constant, and a
    `pace` turns the fast processes into ordinary ones."""

    def __init__(
        self,
        system: System,
        constants: Vector,
        *,
        moving: Mask | None = None,
        frozen: Sequence[int] = (),
        pace: Pace | None = None,
    ) -> None:
        self.system, self.constants, self.frozen, self.pace = system, constants, tuple(frozen), pace
        self.moving: Mask = np.zeros(len(system.inputs), dtype=bool) if moving is None else moving
        self.p = np.concatenate([constants, system.exact_tail])
        self.structure = structure = system.structures.at(self.p, self.moving, self.frozen, pace)
        self.stoichiometry, self.N, self.magnitudes = structure.stoichiometry, structure.N, structure.magnitudes
        self.variables, self.is_species, self.dense = system.variables, system.is_species, system.dense
        self.pools, self._stopped = structure.pools, structure.stopped

    def with_inputs(self, values: Vector) -> "Equations":
        """The same equations at another moment."""
        return self._with(slice(0, len(values)), values)

    def with_modes(self, modes: Vector) -> "Equations":
        """The same equations with some switches held."""
        return self._with(self.system.modes, modes)

    def _with(self, part: slice, values: Vector) -> "Equations":
        changed = copy.copy(self)
        changed.p = self.p.copy()
        changed.p[part] = values
        changed.constants = changed.p[: len(self.constants)]
        return changed

    def with_frozen(self, frozen: Sequence[int]) -> "Equations":
        return Equations(self.system, self.constants, moving=self.moving, frozen=frozen, pace=self.pace)

    @property
    def influences(self) -> Matrix:
        """Entry (i, k) is true if variable k stands in a rate that changes variable i."""
        return self.structure.influences(self.system.dv_rows, self.system.dv_columns)

    @property
    def acts_on_itself(self) -> Mask:
        return self.influences.diagonal()

    def downstream(self, variables: Mask) -> Mask:
        """The variables, and all that they act on, however indirectly."""
        while ((wider := variables | (self.influences @ variables)) != variables).any():
            variables = wider
        return variables

    def passive(self) -> Mask:
        """End products and the like: variables that act on no trigger, and on no variable but other passive ones."""
        active = np.ones(len(self.variables), dtype=bool)
        while ((fewer := (active @ self.influences) | self.system.in_events) != active).any():
            active = fewer
        return ~active

    def softened(self, scale: Vector) -> Vector:
        """p for integration: each root is straightened below a tiny share of its base's usual size."""
        if self.system.powers is None:
            return self.p
        bases, exponents = self.system.powers(scale, self.p)
        knees = _KNEE * np.nan_to_num(np.abs(bases), posinf=0.0) * ((exponents > 0) & (exponents < 1))
        slopes = np.power(knees, exponents - 1, out=np.zeros(len(knees)), where=knees > 0)
        return self._with(self.system.softening, np.concatenate([knees, slopes])).p

    def rates(self, y: Vector) -> Vector:
        v = self._with_limits(self.system.rates, y)[0]
        if self._stopped is not None:
            v[self._stopped] = 0.0
        return v

    def linearise(self, y: Vector) -> Linearisation:
        entries = self._with_limits(self.system.derivatives, y)[0]
        if self._stopped is not None:
            entries[self._stopped[self.system.dv_rows]] = 0.0
        return Linearisation(self.system, self.structure, self.pools, self.p, y, self.rates(y), entries)

    def observe(self, y: Vector) -> list[Vector]:
        """The amounts and concentrations of all species, the rates of the reactions, and the values of `others`."""
        return self._with_limits(self.system.observe, y)

    def truths(self, y: Vector) -> Vector:
        """The truth value of each switch that a rate or a trigger depends on."""
        system = self.system
        deciding = system.in_rates | system.in_triggers
        return system.switches(y, self.p)[0][deciding] if deciding.any() else np.zeros(0)

    def in_domain(self, y: Vector) -> bool:
        """Whether nothing rests on a fractional power of a negative number. One in a branch not taken does no harm."""
        system = self.system
        if system.powers is None:
            return True
        negative = system.powers(y, self.p)[0] < 0
        functions = (system.rates, system.observe) if negative.any() else ()
        return not any(self._changed_if_exact(negative, y, function).any() for function in functions)

    def outside_domain(self, y: Vector, errors: Vector) -> list[str]:
        """Name the rates that rest on such a power, on a trajectory whose errors may explain a base just below 0."""
        system = self.system
        if system.powers is None or not ((bases := system.powers(y, self.p)[0]) < 0).any():
            return []
        shifts = errors * np.linspace(0.5, 1, len(y)), errors * uneven(len(y))  # In one of them the terms may cancel.
        blur = sum(np.abs(system.powers(y + shift, self.p)[0] - bases) for shift in shifts)
        changed = self._changed_if_exact(bases < -blur, y, system.rates) & self.structure.alive
        return [system.processes[j] for j in np.flatnonzero(changed)]

    def _changed_if_exact(self, roots: Mask, y: Vector, function: Compiled) -> Mask:
        """Mark the outputs that differ if some roots are not continued below zero."""
        exact = self._with(self.system.softening, np.r_[np.where(roots, -np.inf, 0.0), np.zeros(len(roots))])
        first, second = (np.concatenate(function(y, p)) for p in (exact.p, self.p))
        return (first != second) & ~np.isnan(second)

    def undefined_inputs(self, y: Vector) -> Mask:
        """The variables behind the rates that are undefined at exactly y."""
        system, behind = self.system, np.zeros(len(y), dtype=bool)
        undefined = np.isnan(system.rates(y, self.p)[0]) & self.structure.alive
        behind[system.dv_columns[undefined[system.dv_rows]]] = True
        return behind

    def absent(self, y: Vector) -> Mask:
        """The variables that are zero and that nothing can move before the next event, whatever the others do."""
        system, absent = self.system, y == 0
        if not absent.any():
            return absent
        probe = np.where(absent, np.abs(y).max(initial=0) or 1.0, y) * np.linspace(0.7, 1.3, len(y))
        for exact in False, True:  # Trial values clear most candidates quickly; the formulas decide the rest.
            while absent.any():
                if exact:
                    running = self._running_without(absent)
                else:
                    running = system.rates(np.where(absent, 0.0, probe), self.p)[0] != 0
                if not (moved := absent & (self.magnitudes @ running > 0)).any():
                    break
                absent &= ~moved
        return absent

    def still(self, y: Vector) -> Mask:
        """The absent variables, and those whose every process vanishes with them."""
        absent = self.absent(y)
        vanishing = (absent @ self.magnitudes > 0) & ~self._running_without(absent)
        return self.magnitudes @ ~vanishing == 0

    def _running_without(self, absent: Mask) -> Mask:
        """Among the processes that touch absent variables, those whose formula does not vanish with them."""
        system = self.system
        touching = np.flatnonzero(absent @ self.magnitudes > 0)
        running = np.zeros(len(system.processes), dtype=bool)
        if len(touching):
            values = casadi.vertcat(system.y * casadi.DM(~absent * 1.0), system.structures.fixed(self.p, self.moving))
            rates = casadi.substitute(system.v[touching.tolist()], casadi.vertcat(system.y, system.p), values)
            running[touching] = nonzero(rates)
        return running

    def _with_limits(self, function: Compiled, y: Vector) -> list[Vector]:
        """Where a value is 0/0 because variables are zero, its limit as they rise from zero, if it has one."""
        outputs = function(y, self.p)
        if not all(map(all_finite, outputs)) and not y.all():
            size = np.abs(y).max() or 1.0
            near, nearer = (function(np.where(y == 0, nudge * size, y), self.p) for nudge in _NUDGES)
            for values, first, second in zip(outputs, near, nearer):
                with np.errstate(all="ignore"):
                    settled = np.where(abs(second - first) <= _SAME_LIMIT * abs(first), second, np.nan)
                    np.copyto(values, np.where(abs(second) < abs(first) / 2, 0.0, settled), where=np.isnan(values))
        return outputs


def initial_values(system: System, settings: Vector) -> tuple[Vector, Vector]:
    """The initial state and the constants."""
    start, constants = system.start(settings)
    if not all_finite(start):
        undefined = [name for name, value in zip(system.variables, start) if not np.isfinite(value)]
        raise InputError(f"The initial value of {some(undefined)} is not a finite number.")
    return start, constants
