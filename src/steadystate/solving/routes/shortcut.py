"""The quick way for a small smooth model. Native code integrates and measures, and decides nothing.

The model is followed loosely. Its destination is beyond doubt if the error that builds up stays small all the way,
and the end is a stable state with no other close by. A state on a continuum is followed closely.
On any doubt the route declines, and the general one runs.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Mask, Vector
from steadystate.kinetics.general.taped import Taped
from steadystate.native import _small
from steadystate.numerics import eigenvalues
from steadystate.outcomes import Undecided
from steadystate.simulation.integrators.interface import Interval
from steadystate.simulation.integrators.rosenbrock import LEVEL, Rosenbrock
from steadystate.solving.finding import Finding, Hint, Solution
from steadystate.solving.state import State, laws_of_running
from steadystate.solving.task import Task
from steadystate.verification import thresholds
from steadystate.verification.evidence import Balances, NewtonStep, verify
from steadystate.verification.saturation import saturated
from steadystate.verification.stability import Stability, plain_verdict, undecided, verdict
from steadystate.verification.vanishing import fades, nothing_hidden

_LOOSE, _CLOSEST = 1e-3, 1e-6  # The relative error of a step, at first and at last.
_CLOSER = 16  # A doubt brings a look that is this much closer, with twice the steps.
_DEEPER = 1e-10  # The factor on the scale of a vanishing variable, if the model has a scale of its own beneath it.
_ON_CONTINUUM = 1e-8  # There only the trajectory says which state is meant, so it is followed this closely.
_AMPLIFIED = 300  # A model that amplifies errors more than this needs too many steps for that.
_MOST_LOOKS = 6
_MOST_STEPS = 600  # At first. A model that needs more is oscillating, or growing.
_LINEAR = 0.2  # The global error up to which the linearised equations describe it.
_BESIDE_THE_WAY = 0.1  # Errors change the destination only by growing. Where they do, they must be this small.
_SAME_END = 1e-4  # How far Newton's method may still move a variable.
_ALONE = 4  # No other state may lie within this many tolerances of the end.
_GONE = 1e-7 * LEVEL  # The share of its scale beneath which a variable is tried at exactly zero.


class _Look(NamedTuple):
    """How closely to follow a model: the relative error of a step, and the scale of each variable."""

    tolerance: float
    scale: Vector


def by_shortcut(task: Task, _: Hint) -> Solution | None:
    """Follow the model loosely to rest, and more closely while that leaves a doubt."""
    if (model := task.taped) is None:
        return None
    look = _Look(_LOOSE, _first_scale(model.start))
    for _count in range(_MOST_LOOKS):
        if not isinstance(outcome := _followed(task, model, look), _Look):
            return outcome
        look = outcome
    return None


def _followed(task: Task, model: Taped, look: _Look) -> Solution | _Look | None:
    """Follow the model once. Returns the solution, or a closer look that could give one."""
    tolerance, scale = look
    integrator = Rosenbrock(tolerance, round(_MOST_STEPS * (_LOOSE / tolerance) ** 0.25))
    integrated = integrator.integrate(model, Interval(model.start, 0.0, math.inf, scale))
    samples, errors = integrated.samples, integrated.errors
    if samples is None or errors is None or errors.damped_growth:
        return None
    end, gone = samples[:, -1], None
    if (low := np.abs(end) < LEVEL * scale).any():
        gone = _vanished(model, end, np.abs(end) < _GONE * scale)
        if (unresolved := low & ~gone).any():
            return _Look(tolerance, np.where(unresolved, np.fmax(np.abs(end), _DEEPER * scale), scale))
        end, gone = np.where(gone, 0.0, end), gone & (errors.peaks > 0)
    could_do = tolerance / _CLOSER > _CLOSEST and errors.largest * _CLOSEST / tolerance < _LINEAR / _CLOSER
    closer = _Look(tolerance / _CLOSER, scale) if could_do else None
    if errors.largest > _LINEAR or (point := model.core.polished(end)) is None:
        return closer
    if on_continuum := _lies_on_continuum(point):
        if tolerance > _ON_CONTINUUM:
            could_do = (
                errors.at_end * _ON_CONTINUUM / tolerance < thresholds.ARRIVED
                and errors.largest < _AMPLIFIED * tolerance
            )
            return _Look(_ON_CONTINUUM, scale) if could_do else None
        if max(errors.at_end, point.moved) > thresholds.ARRIVED:
            return None
    elif (
        errors.beside_the_way > _BESIDE_THE_WAY
        or not point.nonlinearity(_ALONE * tolerance) <= thresholds.NEARLY_LINEAR
    ):
        return closer
    if point.moved > _SAME_END or point.has_negative_species:
        return None
    if gone is not None and gone.any():
        if not _may_vanish(task, model, point.y, gone, on_continuum):
            return None
        if not nothing_hidden(model, point.y, gone, LEVEL * scale):
            return _Look(tolerance, np.where(gone, _DEEPER * scale, scale))
    solution = _judged(task, model, point, errors.end, on_continuum)
    return solution if solution and solution.finding.stable is not False else None


def _vanished(model: Taped, y: Vector, tiny: Mask) -> Mask:
    """Mark those of the `tiny` variables that nothing produces, once they are all at zero."""
    while (fed := tiny & (model.linearise(np.where(tiny, 0.0, y)).change != 0)).any():
        tiny = tiny & ~fed
    return tiny


def beside(task: Task, model: Taped, guess: Vector) -> Solution | None:
    """Judge the state to which Newton's method contracts from a guess."""
    point = model.core.polished(guess)
    return _judged(task, model, point) if point else None


def _first_scale(start: Vector) -> Vector:
    """Give each variable its initial size, or if it has none, the smallest that another has."""
    sizes = np.abs(start).tolist()
    smallest = min(filter(None, sizes), default=1.0)
    return np.array([size or smallest for size in sizes])


def _lies_on_continuum(point: _small.Point) -> bool:
    """Tell whether a root can be moved along, and so is no multiple root."""
    if not point.weakest_slope < thresholds.SINGULAR:
        return False
    return point.residual_along(thresholds.ALONG_CONTINUUM, thresholds.RETURNS_TO_CONTINUUM) <= thresholds.ON_CONTINUUM


def _may_vanish(task: Task, model: Taped, y: Vector, gone: Mask, on_continuum: bool) -> bool:
    """Tell whether the variables that fell too low to follow can be taken as zero."""
    if task.options.strategy == "auto" and task.core and not y[task.core.species].all():
        return False  # A reversible network has a positive steady state.
    # Without stability, what is gone must fade exponentially. A slower tail could still move the others.
    return not on_continuum or bool(fades(*model.slopes_among(y, gone)).all())


def _judged(
    task: Task, model: Taped, point: _small.Point, time: float | None = None, on_continuum: bool = False
) -> Solution | None:
    """Verify a point that is plainly a simple root of smooth laws, or on a continuum. `time` is when it was reached."""
    monitor, y, residuals = task.monitor, point.y, point.residuals
    is_plain = point.smooth and (on_continuum or point.weakest_slope > thresholds.REGULAR)
    if not (is_plain and monitor.allows(len(residuals))):
        return None

    def flat() -> list[str]:
        return [model.variables[i] for i in saturated(model, y, point.own_elasticities)]

    balances = Balances(point.imbalances, point.pool_imbalance, point.drift, saturated=flat)
    evidence = verify(balances, NewtonStep(point.length, residuals[-1], point.left, point.bend), task.options.tol)
    if not evidence.accepts(task.options.tol):
        return None
    stability, state = _stability(point, on_continuum), _state(task, model, point)
    if stability is None or state is None:
        return None
    if time is not None:
        monitor.record("integration", time, residuals[0])
    for residual in residuals[1:]:
        monitor.iterations += 1
        monitor.evaluations += 1
        monitor.record("newton", None, residual)
    reached_by = "continuation" if time is None else "integration"
    return Solution(Finding(y, evidence, reached_by=reached_by, stability=stability, isolated=not on_continuum), state)


def _stability(point: _small.Point, on_continuum: bool) -> Stability | None:
    """Judge by the native bounds on the eigenvalues, and then the general ones, unless a sign stays open."""
    if (found := point.spectrum(eigenvalues.bare_eig)) is None:
        return None
    stability = plain_verdict(*found)
    if stability.stable is None and not on_continuum:
        stability = verdict(eigenvalues.spectrum(*point.reduced()))
    if on_continuum and stability.stable is not False:
        return undecided(Undecided.CONTINUUM, stability.eigenvalues)
    return None if stability.stable is None else stability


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
