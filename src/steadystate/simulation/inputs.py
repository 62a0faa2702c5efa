"""A model's explicit functions of time, and the equations that hold once each has reached its limit."""

from typing import NamedTuple

import numpy as np

from steadystate.arrays import Vector
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.system import System
from steadystate.kinetics.signals.signals import Signals, Trend
from steadystate.network.expression import substitute


class FinalEquations(NamedTuple):
    """The equations after the last event, with every input at its limit.

    An input without a limit has one of its late values in `equations`, and the other in `otherwise`. A steady state
    must be one of both.
    """

    equations: Equations
    otherwise: Equations | None
    time: float  # At which the inputs are as in `equations`.
    restless: list[str]  # Where the inputs stand that act on the model and never rest.


def signals_of(system: System, y: Vector, constants: Vector, now: float) -> Signals:
    """Return the inputs from a moment on, with numbers in place of their constants."""
    if not system.inputs:
        return Signals([], np.zeros(0, dtype=bool), now)
    values = system.constants_of_inputs(y, np.r_[constants, system.exact_tail])[0].tolist()
    known = dict(zip(system.input_constants, values))
    return Signals([substitute(item.formula, known) for item in system.inputs.values()], system.acting_inputs, now)


def final_equations_from(system: System, y: Vector, constants: Vector, now: float = 0.0) -> FinalEquations:
    """Skip ahead to the final equations, if no event is still to fire."""
    signals = signals_of(system, y, constants, now)
    if signals.one_off:
        signals = signals_of(system, y, constants, signals.one_off[-1].after)
    return final_equations(system, np.r_[signals.values(signals.now), constants[len(system.inputs) :]], signals)


def final_equations(system: System, constants: Vector, signals: Signals) -> FinalEquations:
    """Put each input at its limit. `signals` must be past their one-off breaks."""
    if not signals.moving.any():
        return FinalEquations(Equations(system, constants), None, signals.now, [])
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
    return FinalEquations(
        equations, equations.with_inputs(second) if endless.any() else None, time, list(dict.fromkeys(restless))
    )
