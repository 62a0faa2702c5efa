"""The differential equations of any kinetic model, compiled with exact sparse derivatives.

The state y holds the amounts of the reacting species, then the variables of rate rules.
"""

from typing import NamedTuple

import casadi
import numpy as np

from steadystate.arrays import DENSE_LIMIT, Mask, Matrix, Vector
from steadystate.kinetics.general.processes import processes
from steadystate.kinetics.general.symbols import Compiled, Symbols, column
from steadystate.network.model import Model
from steadystate.network.pools import Pools
from steadystate.network.scope import InitialScope, RunningScope
from steadystate.network.stoichiometry import Stoichiometry

_KNEE = 1e-10
_NUDGES = (1e-20, 1e-40)  # How far from zero a rate that is 0/0 is evaluated, relative to the state.


class Rates(NamedTuple):
    v: Vector
    dv: Matrix  # ∂v/∂y
    gross: Vector  # For each process, |v| or the largest |∂v/∂y_k · y_k|: its size if nothing cancelled.


class RateEquations:
    """`varied` names one value that stays symbolic, so that a scan compiles once; `parameter[0]` holds its value."""

    def __init__(self, model: Model, varied: str | None = None) -> None:
        self.model = model
        reacting = model.reacting()
        self.variables = [*(species.id for species in reacting), *model.rate_rules]
        self.is_species: Mask = np.array([name in model.species for name in self.variables], dtype=bool)
        self.dense = len(self.variables) <= DENSE_LIMIT
        self.y, given = casadi.SX.sym("y", len(self.variables)), casadi.SX.sym("varied")

        symbols = Symbols()
        initial = InitialScope(model, symbols.apply, {varied: given} if varied else None)
        scope = RunningScope(initial, dict(zip(self.variables, casadi.vertsplit(self.y))), symbols.apply)
        found = processes(scope, {name: i for i, name in enumerate(self.variables)})
        self.processes = [process.name for process in found]
        self.stoichiometry = Stoichiometry([process.column for process in found], len(self.variables))
        self.N = self.stoichiometry.matrix(dense=self.dense)
        self.pools = Pools(self.stoichiometry)
        self.others = [name for name in (*model.rate_rules, *model.assignment_rules) if name not in model.species]
        start = [*(initial.amount(species) for species in reacting), *map(initial.value, model.rate_rules)]
        observed = [
            [scope.amount(species) for species in model.species.values()],
            [scope.concentration(species) for species in model.species.values()],
            [scope.flux(reaction) for reaction in model.reactions.values()],
            [scope.value(name) for name in self.others],
        ]

        roots = symbols.roots
        self.p = column([given, *(root.knee for root in roots), *(root.slope for root in roots)])
        self.parameter = np.zeros(self.p.numel())
        self.v = column([process.rate for process in found])
        derivative = casadi.jacobian(self.v, self.y)
        self._rows, self._columns = (np.array(k, dtype=np.intp) for k in derivative.sparsity().get_triplet())
        self._rates = Compiled([self.y, self.p], [self.v])
        self._derivatives = Compiled([self.y, self.p], [derivative])
        self._start = Compiled([self.p], [column(start)])
        self._observed = Compiled([self.y, self.p], [column(values) for values in observed])
        bases = [column(symbols.bases), column([root.base for root in roots])]
        self._bases = Compiled([self.y, self.p], bases) if symbols.bases else None
        self._root_exponents = np.array([root.exponent for root in roots])

    def softened(self, scale: Vector) -> Vector:
        """`parameter` for integration: each root is straightened below a tiny share of its base's usual size."""
        if self._bases is None:
            return self.parameter
        knees = _KNEE * np.nan_to_num(np.abs(self._bases(scale, self.parameter)[1]), posinf=0.0)
        slopes = np.power(knees, self._root_exponents - 1, out=np.zeros(len(knees)), where=knees > 0)
        return np.concatenate([self.parameter[:1], knees, slopes])

    def start(self) -> Vector:
        return self._start(self.parameter)[0]

    def rates(self, y: Vector) -> Vector:
        return self._with_limits(self._rates, y)[0]

    def observe(self, y: Vector) -> list[Vector]:
        """The amounts and concentrations of all species, the fluxes, and the values of `others`."""
        return self._with_limits(self._observed, y)

    def linearise(self, y: Vector) -> Rates:
        v, entries = self.rates(y), self._with_limits(self._derivatives, y)[0]
        entries[~np.isfinite(entries)] = 0.0
        gross = np.abs(v)
        with np.errstate(all="ignore"):
            np.maximum.at(gross, self._rows, np.abs(entries * y[self._columns]))
        if self.dense:
            dv = np.zeros((len(v), len(y)))
            dv[self._rows, self._columns] = entries
            return Rates(v, dv, gross)
        from scipy.sparse import csr_array

        return Rates(v, csr_array((entries, (self._rows, self._columns)), shape=(len(v), len(y))), gross)

    def in_domain(self, y: Vector) -> bool:
        """Whether no fractional power is taken of a negative number."""
        return self._bases is None or not (self._bases(y, self.parameter)[0] < 0).any()

    def undefined_inputs(self, y: Vector) -> Mask:
        """The variables behind the rates that are undefined at exactly y."""
        inputs = np.zeros(len(y), dtype=bool)
        inputs[self._columns[np.isnan(self._rates(y, self.parameter)[0])[self._rows]]] = True
        return inputs

    def absent(self, y: Vector) -> Mask:
        """The variables that are zero and that nothing can ever move, whatever the others do."""
        absent = y == 0
        probe = np.where(absent, np.abs(y).max(initial=0) or 1.0, y) * np.linspace(0.7, 1.3, len(y))
        touches = abs(self.N)
        for exact in False, True:  # Trial values clear most candidates quickly; the formulas decide the rest.
            while absent.any():
                if exact:
                    values = casadi.vertcat(self.y * casadi.DM(~absent * 1.0), self.parameter)
                    rates = casadi.substitute(self.v, casadi.vertcat(self.y, self.p), values)
                    running = np.array([not rate.is_zero() for rate in rates.elements()], dtype=bool)
                else:
                    running = self._rates(np.where(absent, 0.0, probe), self.parameter)[0] != 0
                if not (moved := absent & (touches @ running > 0)).any():
                    break
                absent &= ~moved
        return absent

    def _with_limits(self, function: Compiled, y: Vector) -> list[Vector]:
        """Where a value is 0/0 because variables are zero, its limit as they rise from zero, if it has one."""
        outputs = function(y, self.parameter)
        if any(np.isnan(values).any() for values in outputs) and not y.all():
            size = np.abs(y).max() or 1.0
            near, nearer = (function(np.where(y == 0, nudge * size, y), self.parameter) for nudge in _NUDGES)
            for values, first, second in zip(outputs, near, nearer):
                with np.errstate(all="ignore"):
                    settled = np.where(abs(second - first) <= 1e-9 * abs(first), second, np.nan)
                    np.copyto(values, np.where(abs(second) < abs(first) / 2, 0.0, settled), where=np.isnan(values))
        return outputs
