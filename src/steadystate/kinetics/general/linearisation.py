"""The rates and their derivatives at one state, and what follows from them, each worked out when first needed."""

from functools import cached_property

import numpy as np

from steadystate.arrays import Mask, Matrix, Vector, all_finite, finite_or_zero, from_rows, ratio, stack
from steadystate.kinetics.general.structure import Structure
from steadystate.kinetics.general.system import System
from steadystate.network.pools import Basis, Pools
from steadystate.network.reduction import Reduction

ON_SWITCH = 1e-7  # Sides of a comparison that agree this closely may be equal: a root is located no better at a kink.
OFF_ZERO = 1e-110  # A disturbance of a variable at zero, which no constant of a model comes near.


class Linearisation:
    """`gross` has, for each process, |v| or the largest |y ∂v/∂y|: its size if nothing in its law cancelled."""

    def __init__(
        self, system: System, structure: Structure, pools: Pools, p: Vector, y: Vector, v: Vector, entries: Vector
    ) -> None:
        self._system, self._structure, self._pools, self._p = system, structure, pools, p
        self.y, self.v = y, v
        self._entries = finite_or_zero(entries)
        self.gross = np.abs(v)
        np.maximum.at(self.gross, system.dv_rows, np.abs(self._entries * y[system.dv_columns]))

    @cached_property
    def dv(self) -> Matrix:
        """∂v/∂y, with 0 in place of an infinite slope."""
        system, shape = self._system, (len(self.v), len(self.y))
        if system.dense:
            dv = np.zeros(shape)
            dv[system.dv_rows, system.dv_columns] = self._entries
            return dv
        from scipy.sparse import csr_array

        return csr_array((self._entries, (system.dv_rows, system.dv_columns)), shape=shape)

    def dv_dp(self, settings: Vector) -> Vector:
        """∂v/∂settings at a fixed state, through the constants that follow from them."""
        by_constants, _, constants = self._system.by_settings(self.y, self._p, settings)
        count = self._system.constants.numel()
        return by_constants.reshape(count, len(self.v)).T @ constants.reshape(len(settings), count).T

    @cached_property
    def change(self) -> Vector:
        """dy/dt."""
        return self._structure.N @ self.v

    @cached_property
    def turnover(self) -> Vector:
        return self._structure.magnitudes @ self.gross

    @cached_property
    def imbalances(self) -> Vector:
        return ratio(self.change, self.turnover)

    @cached_property
    def jacobian(self) -> Matrix:
        return self._structure.N @ self.dv

    @cached_property
    def speeds(self) -> Vector:
        """How fast each variable would relax on its own."""
        return np.abs(self.jacobian.diagonal())

    @property
    def own_elasticities(self) -> Vector:
        """How strongly each variable acts on its own balance. It is infinite where the variable is no part of that."""
        acts = self._structure.influences(self._system.dv_rows, self._system.dv_columns).diagonal() & (self.y != 0)
        return np.where(acts, ratio(self.speeds * self.y, self.turnover), np.inf)

    @cached_property
    def basis(self) -> Basis:
        return self._pools.at(np.log(finite_or_zero(self.gross)), np.log(np.abs(self.y)))

    @cached_property
    def balances(self) -> Matrix:
        """The rows of N, and beneath them those of the pools."""
        N, pools = self._structure.N, list(self.basis.pools.values())
        if not pools:
            return N
        return self.basis.once("balances", lambda: stack(N, from_rows(pools, N.shape[1], dense=self._system.dense)))

    @cached_property
    def reduction(self) -> Reduction:
        """The Jacobian within the states that have the same totals and obey the constraints."""
        structure = self._structure
        # Pools that hide slow modes follow from the slopes, which do not vanish with the variables as rates do.
        slopes = np.zeros(len(self.v))
        np.maximum.at(slopes, self._system.dv_rows, np.abs(self._entries))
        basis = self._pools.at(np.log(slopes), np.log(np.abs(self.y)))
        return Reduction(structure.stoichiometry, basis, self.dv, structure.projection)

    @property
    def kinks(self) -> Mask:
        """The switches in rate laws whose two sides meet here."""
        return self.edges & self._system.in_rates

    @cached_property
    def edges(self) -> Mask:
        """The same, among the switches of rate laws and of triggers."""
        system = self._system
        if not (deciding := system.in_rates | system.in_triggers).any():
            return deciding
        _, left, right = system.switches(self.y, self._p)
        # A side such as x − 1 is small only by cancellation, so the sides are also compared with their own change.
        _, *moved = system.switches(self._disturbed(ON_SWITCH), self._p)
        reach = ON_SWITCH * (np.abs(left) + np.abs(right)) + np.abs(moved[0] - left) + np.abs(moved[1] - right)
        return deciding & (np.abs(left - right) <= reach) & ((moved[0] != left) | (moved[1] != right))

    @cached_property
    def singular_laws(self) -> bool:
        """Whether a law has an infinite slope here, a root of zero, or the edge of a step."""
        return self.singular_among(self._structure.alive, np.ones(len(self.y), dtype=bool))

    def singular_among(self, processes: Mask, variables: Mask) -> bool:
        system = self._system
        # A rate that is 0/0 has a limit, but slopes that depend on the direction of approach.
        slopes = system.derivatives(self.y, self._p)[0]
        if not all_finite(slopes[processes[system.dv_rows] & variables[system.dv_columns]]):
            return True
        if system.powers is not None:
            bases, exponents = system.powers(self.y, self._p)
            moved, _ = system.powers(self._disturbed(np.where(variables, ON_SWITCH, 0.0)), self._p)
            at_zero = (np.abs(bases) <= np.abs(moved - bases)) & (moved != bases)
            if (at_zero & (exponents > 0) & (exponents < 1)).any():
                return True
        if system.staircases is not None:
            values = system.staircases(self.y, self._p)[0]
            return bool((np.abs(values - np.round(values)) <= ON_SWITCH * np.abs(values)).any())
        return False

    def _disturbed(self, shares: Vector | float) -> Vector:
        """y with each variable moved by an uneven share of itself, or off zero."""
        return self.y + np.where(self.y == 0, OFF_ZERO, self.y) * shares * np.linspace(1, 2, len(self.y))

    @cached_property
    def smooth(self) -> bool:
        return not (self.kinks.any() or self.singular_laws)
