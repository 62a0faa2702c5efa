"""The quick way for a small smooth model whose destination is beyond doubt.

It is followed loosely, with an estimate of the error that has built up. That serves if the error stays small all the
way, and the way ends at a stable state with no other close by. On any doubt the caller follows the model closely.
"""

import math
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import casadi
import numpy as np

from steadystate.arrays import Vector, largest, uneven
from steadystate.kinetics.general.compiled import column
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.structure import Structure
from steadystate.kinetics.general.system import System
from steadystate.solving.dynamics.refinement import Refinement
from steadystate.solving.dynamics.rosenbrock import ORDER, Stepper, TooDense
from steadystate.solving.monitor import Monitor
from steadystate.solving.route import Finding
from steadystate.verification.vanishing import nothing_hidden

_LOOSE = 5e-3  # The relative error of a step, at first.
_CLOSER, _MOST_GLIDES = 8, 3  # A doubt brings a look that is this much closer, with twice the steps.
_MOST_STEPS = 400  # At first. A model that needs more is oscillating, or growing.
_SAME_END = 1e-4  # How far Newton's method may still move a variable.
_LEVEL = 1e-4  # The share of its first size beneath which a variable is followed in absolute terms.
_DISTURBANCE = 1e-8  # Of the start. It grows into sight if the start is at an unstable state, or symmetric about one.
_LINEAR = 0.2  # The spread up to which the linearised equations describe it.
_BESIDE_THE_WAY = 0.1  # Where errors grow, they must be this small beside the way still to go.
_ALONE = 4  # No other state may lie within this many tolerances of the end.
_AT_REST = 1e-11  # The move in a step that is as long as all before it.
_GONE = 1e-7  # The share of its level beneath which a variable is tried at exactly zero.
_SAFETY, _MOST_GROWTH, _MOST_SHRINKING = 0.85, 10.0, 0.1  # Of the length of a step.
_FIRST_STEP = 1e-3  # In units of the time in which the state would change by its own size.


class Glide(NamedTuple):
    end: Vector
    peaks: Vector
    time: float
    certain: bool  # Whether the errors on the way cannot have changed where it ends.


class Shortcut:
    """Its steppers are compiled when first needed, and then serve every solve."""

    def __init__(self, system: System) -> None:
        self._system = system
        driven = system.inputs or system.model.event_rules or system.fast.any()
        self.applies = bool(system.dense and system.variables and not driven and not system.in_rates.any())
        self._steppers = WeakKeyDictionary[Structure, Stepper | None]()

    def find(self, equations: Equations, start: Vector, monitor: Monitor) -> Finding | None:
        """A stable state that the start leads to, or None if that is not shown."""
        if (stepper := self._stepper(equations.structure)) is None:
            return None
        levels, tolerance = _first_levels(start), _LOOSE
        for _ in range(_MOST_GLIDES):
            monitor.check_time()
            if (glide := _glide(stepper, equations, start, levels, tolerance)) is None:
                return None
            end = np.where(np.abs(glide.end) < _GONE * levels, 0.0, glide.end)
            if (unseen := (np.abs(end) < levels) & (end != 0)).any():
                levels = np.where(unseen, _LEVEL * np.abs(end), levels)
                continue
            if glide.certain:
                refinement = Refinement(equations, start, monitor)
                if (found := _stable_state(refinement, end, glide, levels, monitor.options.tol)) is None:
                    return None
                if refinement.stands_alone(found, _ALONE * tolerance):
                    monitor.record("integration", glide.time, found.evidence.imbalance)
                    return found
            tolerance /= _CLOSER
        return None

    def _stepper(self, structure: Structure) -> Stepper | None:
        if structure not in self._steppers:
            self._steppers[structure] = _compiled(self._system, structure)
        return self._steppers[structure]


def _compiled(system: System, structure: Structure) -> Stepper | None:
    if not (running := np.flatnonzero(structure.alive).tolist()):
        return None
    N = casadi.sparsify(casadi.DM(structure.N[:, running]))
    change = column([casadi.mtimes(N, system.v[running])])
    try:
        return Stepper(system.y, system.p, change, structure.stoichiometry.laws_by_dependent)
    except TooDense:
        return None


def _first_levels(start: Vector) -> Vector:
    sizes = np.abs(start)
    return _LEVEL * np.where(sizes > 0, sizes, min([size for size in sizes.tolist() if size], default=1.0))


def _glide(stepper: Stepper, equations: Equations, start: Vector, levels: Vector, tolerance: float) -> Glide | None:
    """None if the model does not come to rest."""
    stepper.start(start, _DISTURBANCE * start * uneven(len(start)), levels, equations.softened(levels))
    speed = largest(equations.N @ equations.rates(start) / (np.abs(start) + levels))
    if not 0 < speed < math.inf:
        return None
    h, time, steps = _FIRST_STEP / speed, 0.0, []
    for _ in range(round(_MOST_STEPS * (_LOOSE / tolerance) ** (1 / ORDER))):
        error, spread, move, sound = stepper.attempt(h)
        factor = _SAFETY * (tolerance / error) ** (1 / ORDER) if error > 0 else _MOST_GROWTH
        if not (sound and error <= tolerance):
            h *= max(factor, _MOST_SHRINKING) if sound else _MOST_SHRINKING
            continue
        stepper.accept()
        steps.append((error, spread, move))
        if move < _AT_REST and h > time > 0:
            return Glide(*stepper.position(), time, _errors_stayed_small(steps))
        time += h
        h *= min(factor, _MOST_GROWTH)
    return None


def _errors_stayed_small(steps: list[tuple[float, float, float]]) -> bool:
    """`steps` have their error, spread and move. Errors change the destination only by growing, as beside a saddle."""
    to_go = later_error = later_spread = 0.0
    for error, spread, move in reversed(steps):
        grew = later_spread > spread + later_error
        if spread > _LINEAR or (grew and later_spread > _BESIDE_THE_WAY * to_go):
            return False
        to_go, later_error, later_spread = to_go + move, error, spread
    return True


def _stable_state(refinement: Refinement, end: Vector, glide: Glide, levels: Vector, tol: float) -> Finding | None:
    equations, found = refinement.equations, refinement.finish(end)
    y = found.point
    strayed = (np.abs(y - end) > _SAME_END * np.abs(end)) | ((y < 0) & equations.is_species)
    if not found.accepted(tol) or strayed.any():
        return None
    found = refinement.judged(replace(found, reached_by="integration"))
    if not (found.stable and found.accepted(tol)):
        return None
    gone = (y == 0) & (glide.peaks > 0)
    return found if not gone.any() or nothing_hidden(equations, y, gone, levels) else None
