"""Growth without bound along a trajectory: finding the evidence, and saying what grows."""

import numpy as np

from steadystate.arrays import Mask, Vector, largest, ratio
from steadystate.errors import some
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.signals.signals import Trend
from steadystate.solving.dynamics.trajectory import Trajectory
from steadystate.verification.balances import diagnose
from steadystate.verification.growth import goes_on, steady_growth
from steadystate.verification.saturation import saturated

_BEYOND_RANGE = 1e100  # In size and in growth. The cube of such a value is no float.
_SAME_CONCENTRATION, _OTHER_CONCENTRATION = 1e-6, 1e-2  # Between these, a concentration is still settling.
_BALANCED = 1e-12
_NAMED = 3


def growing_without_bound(trajectory: Trajectory) -> Mask | None:
    """The variables that are shown to, if nothing is still to happen in time."""
    course, track = trajectory.course, trajectory.track
    if not (rising := track.rising()).any():
        return None
    if largest(track.y[rising]) > _BEYOND_RANGE * max(largest(track.ends[0]), 1.0):
        return rising
    trends = [fate.trend for fate in course.signals.fates] if course.signals.moving.any() else []
    ramps = np.array([trend is Trend.RAMP for trend in trends] or course.signals.moving, dtype=bool)
    vanished = track.vanishing() & ~track.falling_as_power()
    y = np.where(vanished, 0.0, track.y)
    points = np.c_[track.ends[-3:], np.where(ramps & course.system.acting_inputs, track.inputs[-3:], 1.0)]
    at, passive = course.equations.linearise(y), course.equations.passive()
    for ignored in (passive, np.zeros_like(passive)) if passive.any() else (passive,):
        growth = steady_growth(points, at, np.array(track.times[-3:]), ignored | vanished)
        if growth and goes_on(course.equations, y, growth):
            return growth.growing | (ignored & rising & ~track.settled())
    return None


def saturating(equations: Equations, y: Vector) -> Mask:
    """In a state where nothing moves, the variables that stand still only because their growth is below rounding."""
    at = equations.linearise(y)
    return np.isin(np.arange(len(y)), saturated(equations, at) if largest(at.imbalances) < _BALANCED else [])


def in_words(trajectory: Trajectory, growing: Mask) -> str | None:
    """None while a concentration in a growing compartment is still settling."""
    equations, track = trajectory.course.equations, trajectory.track
    model = equations.system.model
    before, now = (equations.with_inputs(track.inputs[k]).observe(track.ends[k]) for k in (-2, -1))
    swelling = ratio(now[0], np.abs(now[1])) > (1 + _OTHER_CONCENTRATION) * ratio(before[0], np.abs(before[1]))
    change = ratio(now[1] - before[1], np.abs(now[1]))
    if (swelling & (change > _SAME_CONCENTRATION) & (change < _OTHER_CONCENTRATION)).any():
        return None
    diluted = [
        name
        for name, outgrown in zip(
            model.species, swelling & ~(np.abs(now[1]) > (1 + _OTHER_CONCENTRATION) * np.abs(before[1]))
        )
        if outgrown
    ]
    compartments = list(dict.fromkeys(model.species[name].compartment for name in diluted))
    sentences = []
    if compartments:
        sentences.append(
            f"the volume of {some(compartments)} grows without bound, but not the concentration of {some(diluted)}"
        )
    others = growing & ~np.isin(equations.variables, [*diluted, *compartments])
    if others.any():
        sentences.append(describe(equations, track.y, others, track.y))
    return ". ".join(sentences)


def describe(equations: Equations, y: Vector, growing: Mask, directions: Vector) -> str:
    """`directions` has the sign of each variable's move, and its size orders them."""
    order = sorted(np.flatnonzero(growing).tolist(), key=lambda i: -abs(directions[i]))
    words, stoichiometry = diagnose(equations, y), equations.stoichiometry
    sentences = [
        f"{equations.variables[i]} {'grows' if directions[i] > 0 else 'turns negative and falls'} without bound; "
        + words.flows(stoichiometry.real_row(stoichiometry.rows[i]))
        for i in order[:_NAMED]
    ]
    if others := [equations.variables[i] for i in order[_NAMED:]]:
        sentences.append(f"So {'do' if len(others) > 1 else 'does'} {some(others)}")
    return ". ".join(sentences)
