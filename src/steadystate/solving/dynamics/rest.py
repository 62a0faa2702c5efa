"""The equations that hold in the end: after the last event, with every input at its limit."""

from typing import NamedTuple

import numpy as np

from steadystate.arrays import Vector
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.system import System
from steadystate.kinetics.signals.signals import Signals, Trend


class Rest(NamedTuple):
    """An input without a limit has one of its late values in `equations`, and the other in `otherwise`.

    A steady state must be one of both.
    """

    equations: Equations
    otherwise: Equations | None
    time: float  # At which the inputs are as in `equations`.
    restless: list[str]  # Where the inputs stand that act on the model and never rest.


def rest_of(system: System, constants: Vector, signals: Signals) -> Rest:
    """`signals` must be past their one-off breaks."""
    if not signals.moving.any():
        return Rest(Equations(system, constants), None, signals.now, [])
    fates, kept = signals.fates, constants[len(system.inputs) :]
    endless = np.array([fate.trend is not Trend.LIMIT for fate in fates])
    first, second = np.array([fate.late for fate in fates]).T
    equations = Equations(system, np.r_[first, kept], moving=endless)
    restless = [
        item.user
        for item, fate, acts in zip(system.inputs.values(), fates, system.acting_inputs)
        if acts and fate.trend is Trend.PERIODIC
    ]
    time = max([signals.now, *(fate.time for fate, acts in zip(fates, system.acting_inputs) if acts)])
    return Rest(
        equations, equations.with_inputs(second) if endless.any() else None, time, list(dict.fromkeys(restless))
    )
