"""Growth without bound along a trajectory: finding the evidence, and saying what grows."""

import numpy as np

from steadystate.arrays import Mask, Vector, largest, ratio
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.signals.signals import Trend
from steadystate.outcomes import Growth, Note
from steadystate.simulation.inputs import FinalEquations
from steadystate.simulation.run import Run
from steadystate.simulation.trajectory import Trajectory
from steadystate.verification.balances import diagnose
from steadystate.verification.growth import goes_on, steady_growth
from steadystate.verification.saturation import saturated

_BEYOND_RANGE = 1e100  # In size and in growth. The cube of such a value is no float.
_SAME_CONCENTRATION, _OTHER_CONCENTRATION = 1e-6, 1e-2  # Between these, a concentration is still settling.
_BALANCED = 1e-12
_RISING = 1e6  # The factor between two late values that shows an input, or a rate, to have no bound.
_NAMED = 3


def growing_without_bound(trajectory: Trajectory) -> Mask | None:
    """Find the variables that are shown to grow without bound, if nothing is still to happen in time."""
    run, trends = trajectory.run, trajectory.trends
    if not (rising := trends.rising()).any():
        return None
    if largest(trends.y[rising]) > _BEYOND_RANGE * max(largest(trends.ends[0]), 1.0):
        return rising
    fates = run.signals.fates if run.signals.moving.any() else []
    ramps = np.array([fate.trend is Trend.RAMP for fate in fates] or run.signals.moving, dtype=bool)
    vanished = trends.vanishing() & ~trends.falling_as_power()
    y = np.where(vanished, 0.0, trends.y)
    points = np.c_[trends.ends[-3:], np.where(ramps & run.system.acting_inputs, trends.inputs[-3:], 1.0)]
    at, passive = run.equations.linearise(y), run.equations.passive()
    for ignored in (passive, np.zeros_like(passive)) if passive.any() else (passive,):
        growth = steady_growth(points, at, np.array(trends.times[-3:]), ignored | vanished)
        if growth and goes_on(run.equations, y, growth, vanished & (trends.peaks > 0)):
            endless = trends.endless()
            found = endless & (growth.growing | (ignored & rising & ~trends.settled()))
            return found if (endless | ~growth.growing).all() else None
    return None


def rising_inputs(run: Run, final: FinalEquations) -> list[str]:
    """Name where the inputs stand that grow without bound, and that still change some rate when they are huge."""
    found = []
    for k, (item, fate) in enumerate(zip(run.system.inputs.values(), run.signals.fates if final.otherwise else ())):
        if fate.trend is Trend.RAMP and abs(fate.late[1]) > _RISING * abs(fate.late[0]) > 0:
            later = final.equations.constants[: len(run.system.inputs)].copy()
            later[k] = fate.late[1]
            rates = final.equations.rates(run.y), final.equations.with_inputs(later).rates(run.y)
            found += [item.user] if (np.abs(rates[1]) > _RISING * np.abs(rates[0])).any() else []
    return list(dict.fromkeys(found))


def saturating(equations: Equations, y: Vector) -> Mask:
    """Find the variables that stand still only because their growth is below rounding, in a state at rest."""
    at = equations.linearise(y)
    return np.isin(
        np.arange(len(y)), saturated(equations, y, at.own_elasticities) if largest(at.imbalances) < _BALANCED else []
    )


def what_grows(trajectory: Trajectory, growing: Mask) -> list[Note]:
    """Tell volumes that grow from concentrations that do. Returns nothing while a concentration is still settling."""
    equations, trends = trajectory.run.equations, trajectory.trends
    model = equations.system.model
    before, now = (equations.with_inputs(trends.inputs[k]).observe(trends.ends[k]) for k in (-2, -1))
    swelling = ratio(now[0], np.abs(now[1])) > (1 + _OTHER_CONCENTRATION) * ratio(before[0], np.abs(before[1]))
    change = ratio(now[1] - before[1], np.abs(now[1]))
    if (swelling & (change > _SAME_CONCENTRATION) & (change < _OTHER_CONCENTRATION)).any():
        return []
    diluted = [
        name
        for name, outgrown in zip(
            model.species, swelling & ~(np.abs(now[1]) > (1 + _OTHER_CONCENTRATION) * np.abs(before[1]))
        )
        if outgrown
    ]
    compartments = list(dict.fromkeys(model.species[name].compartment for name in diluted))
    causes = [Note(Growth.VOLUME, compartments, because=Note(Growth.DILUTED, diluted))] if compartments else []
    others = growing & ~np.isin(equations.variables, [*diluted, *compartments])
    return causes + causes_of_growth(equations, trends.y, others, trends.y)


def causes_of_growth(equations: Equations, y: Vector, growing: Mask, directions: Vector) -> list[Note]:
    """Name what grows, with the flows behind the first few. `directions` has the sign and the size of each move."""
    order = sorted(np.flatnonzero(growing).tolist(), key=lambda i: -abs(directions[i]))
    diagnosis, stoichiometry = diagnose(equations, y), equations.stoichiometry
    causes = [
        Note(
            Growth.RISES if directions[i] > 0 else Growth.FALLS,
            [equations.variables[i]],
            flows=diagnosis.flows(stoichiometry.real_row(stoichiometry.rows[i])),
        )
        for i in order[:_NAMED]
    ]
    others = [equations.variables[i] for i in order[_NAMED:]]
    return causes + [Note(Growth.OTHERS_TOO, others)] * bool(others)
