"""One stretch of stiff integration, by CVODES."""

import contextlib
import io
from typing import Any, NamedTuple

import casadi
import numpy as np

from steadystate.arrays import Vector, from_rows
from steadystate.kinetics.general.symbols import column
from steadystate.kinetics.general.system import RateEquations
from steadystate.network.pools import Basis
from steadystate.network.stoichiometry import real_law
from steadystate.solving.dynamics.interrupts import interrupts_kept

RELATIVE = 1e-8
ABSOLUTE = 1e-13  # As a share of each variable's scale.
EARLY = (1e-4, 1e-3, 1e-2)  # Samples that catch early peaks, as shares of the duration.
EVEN = 16  # Evenly spaced samples after those.

_STEPS_BETWEEN_SAMPLES = 1500


class Stretch(NamedTuple):
    samples: Vector | None  # One column for each sample; None if CVODES gave up.
    steps: int


class Integrator:
    """Time and variables are scaled by parameters, so that one compiled integrator serves every stretch.

    With a basis, pools and conserved totals take the place of some variables. Fast reactions then cancel exactly
    from the slow equations, which allows steps more than 10¹⁶ times longer than the fastest process.
    """

    def __init__(self, equations: RateEquations, basis: Basis | None = None) -> None:
        self._equations = equations
        stoichiometry, size = equations.stoichiometry, len(equations.variables)
        u, scale, inverse = (casadi.SX.sym(name, size) for name in ("u", "scale", "inverse"))
        duration = casadi.SX.sym("duration")
        balances = [stoichiometry.real_row(row) for row in stoichiometry.rows]
        y = scale * u
        self._mixing: Vector | None = None
        if basis is not None:
            members: list[dict[int, float]] = [{i: 1.0} for i in range(size)]
            for i, pool in basis.pools.items():
                members[i], balances[i] = basis.members(i), pool
            for i, law in basis.laws.items():
                members[i], balances[i] = real_law(law), {}
            self._mixing = from_rows(members, size, dense=True)
            self._unmixing = np.linalg.inv(self._mixing)
            y = casadi.mtimes(casadi.sparsify(casadi.DM(self._unmixing)), y)
        rates = casadi.substitute(equations.v, equations.y, casadi.densify(y))
        change = column([duration * inverse * casadi.mtimes(_sparse(balances, rates.numel()), rates)])
        options = {
            "abstol": ABSOLUTE,
            "reltol": RELATIVE,
            "max_num_steps": _STEPS_BETWEEN_SAMPLES,
            "linear_solver": "csparse",
            "disable_internal_warnings": True,
            "show_eval_warnings": False,
        }
        # CasADi's sparse LU takes the variables as they come, so they come in a fill-reducing order.
        pattern = casadi.jacobian_sparsity(change, u)
        self._order = (pattern + pattern.T + casadi.Sparsity.diag(size)).amd() if size > 10 else list(range(size))
        parameters = casadi.vertcat(duration, scale, inverse, equations.p)
        problem = {"x": u[self._order], "p": parameters, "ode": change[self._order]}
        self._cvodes = casadi.integrator("f", "cvodes", problem, 0.0, [*EARLY, *np.arange(1, EVEN + 1) / EVEN], options)

    def run(self, y: Vector, duration: float, scale: Vector) -> Stretch:
        """A variable with scale 0 stays at zero."""
        softened = self._equations.softened(scale)
        if self._mixing is not None:
            y, scale = self._mixing @ y, np.abs(self._mixing) @ scale
        inverse = np.divide(1.0, scale, out=np.zeros(len(y)), where=scale > 0)
        parameters = np.concatenate([[duration], scale, inverse, softened])
        try:
            # CasADi prints the failures that CVODES recovers from.
            with interrupts_kept(), contextlib.redirect_stderr(io.StringIO()):
                ordered = self._cvodes(x0=(y * inverse)[self._order], p=parameters)["xf"].full()
        except RuntimeError:
            return Stretch(None, _STEPS_BETWEEN_SAMPLES)
        samples = ordered[np.argsort(self._order)] * scale[:, None]
        if self._mixing is not None:
            samples = self._unmixing @ samples
        return Stretch(samples if np.isfinite(samples).all() else None, self._cvodes.stats()["nsteps"])


def _sparse(rows: list[dict[int, float]], width: int) -> Any:
    entries = sorted((j, i, value) for i, row in enumerate(rows) for j, value in row.items())
    pattern = casadi.Sparsity.triplet(len(rows), width, [i for _, i, _ in entries], [j for j, _, _ in entries])
    return casadi.DM(pattern, [value for _, _, value in entries])
