"""The integrator for most models: SUNDIALS' CVODES, as CasADi ships it."""

from typing import Any

import casadi
import numpy as np

from steadystate.arrays import Indices, Vector, from_rows
from steadystate.kinetics.general.compiled import column
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.structure import Structure
from steadystate.kinetics.general.symbols import LIVE
from steadystate.kinetics.general.system import System
from steadystate.network.pools import Basis
from steadystate.network.stoichiometry import real_law
from steadystate.simulation.integrators.casadi_calls import interrupts_kept, silenced
from steadystate.simulation.integrators.interface import (
    ABSOLUTE,
    GRID,
    NOISE,
    Accuracy,
    Integration,
    Interval,
    binary,
    clock,
)

_STIRRED = 1e-12  # The relative change of an integral that is more than rounding.


class Cvodes:
    """Compiles CVODES for a system. Time and variables are scaled by parameters, so that it serves every interval.

    With `pools`, the pools and conserved totals of one structure take the place of some variables. Fast reactions
    then cancel exactly from the slow equations, which allows steps more than 10¹⁶ times longer than the fastest
    process. With `twins`, the rates read each variable from its twin, so rounding cannot part the two.
    """

    def __init__(
        self,
        system: System,
        accuracy: Accuracy = Accuracy.USUAL,
        twins: Indices | None = None,
        pools: tuple[Structure, Basis] | None = None,
    ) -> None:
        self._system, self._twins, self._most_steps = system, twins, accuracy.value[2]
        size = len(system.variables)
        u, scale, inverse = (casadi.SX.sym(name, size) for name in ("u", "scale", "inverse"))
        share, times, moving = (
            casadi.SX.sym("share"),
            casadi.SX.sym("clock", 4),
            casadi.SX.sym("moving", len(system.inputs)),
        )
        duration, start, earliest, latest = times.elements()
        self._mixing: Vector | None = None
        y = scale * u
        if pools is None:
            change, adjustable = self._adjustable_change()
        else:
            change, adjustable = self._pooled_change(*pools), casadi.SX(0, 1)
            y = casadi.mtimes(casadi.sparsify(casadi.DM(self._unmixing)), y)
        if twins is not None:
            y = y[twins.tolist()]
        inputs = system.input_symbols
        now = casadi.fmin(casadi.fmax(start + duration * share, earliest), latest)
        following = [
            casadi.if_else(*parts) for parts in zip(moving.elements(), system.inputs_at(now), inputs.elements())
        ]
        symbols = column([system.y, inputs])
        change = casadi.substitute(change, symbols, column([y, *following]))
        margins = casadi.SX.sym("margin", system.truths.numel())
        if (watch := self._watch(margins)).numel():
            seen = casadi.if_else(casadi.fabs(y) < NOISE * scale, casadi.fabs(y), y) if pools is None else y
            watch = casadi.substitute(watch, symbols, column([seen, *following]))
        change = column([duration * inverse * change])
        # CasADi's sparse LU takes the variables as they come, so they come in a fill-reducing order.
        pattern = casadi.jacobian_sparsity(change, u)
        order = (pattern + pattern.T + casadi.Sparsity.diag(size)).amd() if size > 10 else list(range(size))
        self._order, self._unorder = np.array(order, dtype=np.intp), np.argsort(order)
        parameters = column([times, scale, inverse, system.p, moving, adjustable, margins])
        problem = {"t": share, "x": u[order], "p": parameters, "ode": change[order], "quad": watch}
        self._cvodes = casadi.integrator("f", "cvodes", problem, 0.0, GRID.tolist(), _options(accuracy))
        self._watches = bool(watch.numel())

    def _adjustable_change(self) -> tuple[Any, Any]:
        """Build N v, and its symbols: the coefficients that depend on constants, and whether each process runs."""
        system = self._system
        processes, paced = system.structures.processes, bool(system.fast.any())
        self._stoppable = np.flatnonzero(system.structures.may_stop | paced)
        running = casadi.SX.sym("running", len(self._stoppable))
        rates = casadi.SX(system.v)
        if len(self._stoppable):  # The rate of a stopped process may be undefined, so a factor of 0 would not do.
            rates[self._stoppable.tolist()] = casadi.if_else(running, rates[self._stoppable.tolist()], 0)
        entries = [(j, i, value) for j, process in enumerate(processes) for i, value in sorted(process.column.items())]
        fixed = [(j, i, float(value)) for j, i, value in entries if not (paced or isinstance(value, tuple))]
        self._adjustable = [(j, i) for j, i, value in entries if paced or isinstance(value, tuple)]
        coefficients = casadi.SX.sym("coefficient", len(self._adjustable))
        shape = len(system.variables), len(processes)
        N = casadi.DM(_pattern(fixed, shape), [value for _, _, value in fixed])
        if self._adjustable:
            N = N + casadi.SX(_pattern(self._adjustable, shape), coefficients)
        return column([casadi.mtimes(N, rates)]), column([coefficients, running])

    def _pooled_change(self, structure: Structure, basis: Basis) -> Any:
        stoichiometry, size = structure.stoichiometry, len(self._system.variables)
        balances = [stoichiometry.real_row(row) for row in stoichiometry.rows]
        members: list[dict[int, float]] = [{i: 1.0} for i in range(size)]
        for i, pool in basis.pools.items():
            members[i], balances[i] = basis.members(i), pool
        for i, law in basis.laws.items():
            members[i], balances[i] = real_law(law), {}
        self._mixing = from_rows(members, size, dense=True)
        self._unmixing = np.linalg.inv(self._mixing)
        entries = sorted((j, i, value) for i, row in enumerate(balances) for j, value in row.items())
        matrix = casadi.DM(_pattern(entries, stoichiometry.shape), [value for _, _, value in entries])
        return column([casadi.mtimes(matrix, self._system.v)])

    def _watch(self, margins: Any) -> Any:
        """Count the held switches that have flipped, and those that are near to it.

        The integral of a count stands still until a step ends where it is not 0.
        """
        system = self._system
        if not len(deciding := np.flatnonzero(system.in_rates | system.in_triggers).tolist()):
            return casadi.SX(0, 1)
        modes, truths = system.p[system.modes][deciding], system.truths[deciding]
        near = casadi.fabs(system.gaps[deciding]) < margins[deciding]
        return column([casadi.sum1((modes != LIVE) * (modes != truths)), casadi.sum1(near)])

    def integrate(self, equations: Equations, interval: Interval) -> Integration:
        y, scale = interval.y, interval.scale
        p = (equations if interval.modes is None else equations.with_modes(interval.modes)).softened(scale)
        adjustable: list[float] = []
        if self._mixing is not None:
            y, scale = self._mixing @ y, np.abs(self._mixing) @ scale
        else:
            columns = equations.structure.columns
            adjustable = [float(columns[j].get(i, 0)) for j, i in self._adjustable]
            adjustable += equations.structure.alive[self._stoppable].tolist()
        scale = binary(scale)
        inverse = np.divide(1.0, scale, out=np.zeros(len(y)), where=scale > 0)
        times = [interval.duration, interval.time, *clock(interval)]
        margins = np.zeros(self._system.truths.numel()) if interval.margins is None else interval.margins
        parameters = np.concatenate([times, scale, inverse, p, equations.moving, adjustable, margins])
        try:
            with interrupts_kept(), silenced():
                found = self._cvodes(x0=(y * inverse)[self._order], p=parameters)
        except RuntimeError:
            return Integration(None, self._most_steps)
        samples = found["xf"].full()[self._unorder] * scale[:, None]
        if self._mixing is not None:
            samples = self._unmixing @ samples
        if self._twins is not None:
            samples = samples[self._twins]
        flips, nearness = found["qf"].full() if self._watches else np.zeros((2, len(GRID)))
        flags, near = np.flatnonzero(flips), np.abs(np.diff(nearness, prepend=0.0)) > _STIRRED * np.abs(nearness)
        steps = self._cvodes.stats()["nsteps"]
        return Integration(
            samples if np.isfinite(samples).all() else None, steps, int(flags[0]) if len(flags) else None, near=near
        )


def _options(accuracy: Accuracy) -> dict[str, Any]:
    method, relative, steps = accuracy.value
    return {
        "linear_multistep_method": method,
        "abstol": ABSOLUTE,
        "reltol": relative,
        "max_num_steps": steps,
        "linear_solver": "csparse",
        "disable_internal_warnings": True,
        "show_eval_warnings": False,
    }


def _pattern(entries: list[Any], shape: tuple[int, int]) -> Any:
    """Build a sparsity pattern from `entries` that start with their column and their row, and are sorted."""
    return casadi.Sparsity.triplet(*shape, [entry[1] for entry in entries], [entry[0] for entry in entries])
