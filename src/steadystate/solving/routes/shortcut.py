"""The quick way for a small smooth model. Native code integrates and measures, and decides nothing.

The model is followed loosely. Its destination is beyond doubt if the error that builds up stays small all the way,
and the end is a stable state with no other close by. On any doubt the route declines, and the general one runs.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from steadystate.arrays import Vector
from steadystate.kinetics.general.linearisation import OFF_ZERO, ON_SWITCH
from steadystate.kinetics.general.taped import Taped
from steadystate.native import _small
from steadystate.network.model import Model
from steadystate.network.pools import POOL_GAP
from steadystate.numerics import eigenvalues
from steadystate.simulation.integrators.interface import ErrorGrowth, Interval
from steadystate.simulation.integrators.rosenbrock import LEVEL, Rosenbrock
from steadystate.solving.finding import Finding, Hint, Solution
from steadystate.solving.roots import newton
from steadystate.solving.state import State, laws_of_running
from steadystate.solving.task import Task
from steadystate.verification import thresholds
from steadystate.verification.evidence import Balances, NewtonStep, verify
from steadystate.verification.saturation import saturated
from steadystate.verification.stability import Stability, plain_verdict, verdict
from steadystate.verification.vanishing import nothing_hidden

_LOOSE = 5e-3  # The relative error of a step, at first.
_CLOSER = 8  # A doubt brings a look that is this much closer, with twice the steps.
_MOST_LOOKS = 4
_MOST_STEPS = 400  # At first. A model that needs more is oscillating, or growing.
_LINEAR = 0.2  # The global error up to which the linearised equations describe it.
_BESIDE_THE_WAY = 0.1  # Errors change the destination only by growing. Where they do, they must be this small.
_SAME_END = 1e-4  # How far Newton's method may still move a variable.
_ALONE = 4  # No other state may lie within this many tolerances of the end.
_GONE = 1e-7 * LEVEL  # The share of its scale beneath which a variable is tried at exactly zero.

THRESHOLDS = _small.Thresholds(
    most_newton_steps=newton.MOST_STEPS,
    last_digits=newton.LAST_DIGITS,
    contraction=newton.CONTRACTION,
    singular=thresholds.SINGULAR,
    regular=thresholds.REGULAR,
    law_rounding=thresholds.LAW_ROUNDING,
    state_rounding=thresholds.STATE_ROUNDING,
    pool_gap=POOL_GAP,
    on_switch=ON_SWITCH,
    off_zero=OFF_ZERO,
    splitting=eigenvalues.SPLITTING,
    safety=eigenvalues.SAFETY,
)


def taped(model: Model, settings: Sequence[str]) -> Taped:
    """Compile a model for the native module."""
    return Taped(model, settings, THRESHOLDS)


def by_shortcut(task: Task, _: Hint) -> Solution | None:
    """Follow the model loosely to rest, and more closely while that leaves a doubt."""
    if (model := task.taped) is None:
        return None
    scale, tolerance = _first_scale(model.start), _LOOSE
    for _look in range(_MOST_LOOKS):
        integrator = Rosenbrock(tolerance, round(_MOST_STEPS * math.cbrt(_LOOSE / tolerance)))
        samples, _steps, _flag, errors = integrator.integrate(model, Interval(model.start, 0.0, math.inf, scale))
        if samples is None or errors is None:
            return None
        sizes = np.abs(end := samples[:, -1])
        if (low := sizes < LEVEL * scale).any():
            end[gone := sizes < _GONE * scale] = 0.0
            if (unresolved := low & ~gone).any():
                scale = np.where(unresolved, sizes, scale)
                continue
        if errors.largest <= _LINEAR and errors.beside_the_way <= _BESIDE_THE_WAY:
            point = model.core.polished(end)
            if point is None or not _is_the_end(task, model, point, end, errors, scale):
                return None
            if point.nonlinearity(_ALONE * tolerance) <= thresholds.NEARLY_LINEAR:
                solution = _judged(task, model, point, "integration", errors.end)
                return solution if solution and solution.finding.stable else None
        tolerance /= _CLOSER
    return None


def beside(task: Task, model: Taped, guess: Vector) -> Solution | None:
    """Judge the state to which Newton's method contracts from a guess."""
    point = model.core.polished(guess)
    return _judged(task, model, point, "continuation") if point else None


def _first_scale(start: Vector) -> Vector:
    """Give each variable its initial size, or if it has none, the smallest that another has."""
    sizes = np.abs(start)
    return sizes if sizes.all() else np.where(sizes, sizes, sizes[sizes > 0].min() if sizes.any() else 1.0)


def _is_the_end(task: Task, model: Taped, point: _small.Point, end: Vector, errors: ErrorGrowth, scale: Vector) -> bool:
    """Tell whether a polished point is where the model ended, also in the variables that fell too low to follow."""
    if point.moved > _SAME_END or point.has_negative_species:
        return False
    if end.all():
        return True
    gone = (end == 0) & (errors.peaks > 0)
    if not gone.any():
        return True
    has_positive_state = task.options.strategy == "auto" and task.core is not None
    return not has_positive_state and nothing_hidden(model, point.y, gone, LEVEL * scale)


def _judged(
    task: Task, model: Taped, point: _small.Point, reached_by: str, time: float | None = None
) -> Solution | None:
    """Verify a point that is plainly a simple root of smooth laws. Any other is left to the general route."""
    monitor, y, residuals = task.monitor, point.y, point.residuals
    if not (point.smooth and point.weakest_slope > thresholds.REGULAR and monitor.allows(len(residuals))):
        return None

    def flat() -> list[str]:
        return [model.variables[i] for i in saturated(model, y, point.own_elasticities)]

    balances = Balances(point.imbalances, point.pool_imbalance, point.drift, saturated=flat)
    evidence = verify(balances, NewtonStep(point.length, residuals[-1], point.left, point.bend), task.options.tol)
    if not evidence.accepts(task.options.tol):
        return None
    stability, state = _stability(point), _state(task, model, point)
    if stability.stable is None or state is None:
        return None
    if time is not None:
        monitor.record("integration", time, residuals[0])
    for residual in residuals[1:]:
        monitor.iterations += 1
        monitor.evaluations += 1
        monitor.record("newton", None, residual)
    return Solution(Finding(y, evidence, reached_by=reached_by, stability=stability, isolated=True), state)


def _stability(point: _small.Point) -> Stability:
    """Judge by the native bounds on the eigenvalues. Where those leave a sign open, the general ones take a look."""
    if (found := point.spectrum(eigenvalues.bare_eig)) is None:
        return Stability()
    stability = plain_verdict(*found)
    return verdict(eigenvalues.spectrum(*point.reduced())) if stability.stable is None else stability


def _state(task: Task, model: Taped, point: _small.Point) -> State | None:
    """Describe the point in the model's terms. An observable that is 0/0 may have a limit, which is not sought here."""
    if (observed := point.observed()) is None:
        return None
    amounts, concentrations, fluxes, others, per_unit, initial, gross = observed
    return State(
        variables=model.variables,
        amounts=amounts,
        concentrations=concentrations,
        initial_concentrations=initial,
        ln_concentrations={},
        fluxes=fluxes,
        others=dict(zip(model.others, others)),
        rank=model.core.rank,
        laws=partial(
            laws_of_running, model.columns, model.core.running, model.variables, model.start.tolist(), per_unit
        ),
        gross_fluxes=gross,
        time=task.model.time,
    )
