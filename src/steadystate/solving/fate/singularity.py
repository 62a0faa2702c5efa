"""Why an integration could go no further, if that is because the model's own solution ends there.

An integrator stalls just short of such an end. From there the model is followed in steps that shrink with the time
scale of one rate. If that rate grows for as long as a float can tell, while the steps add up to next to no time, the
rate is infinite at the end.
"""

import numpy as np

from steadystate.arrays import Vector, all_finite, finite_or_zero, ratio, to_dense
from steadystate.kinetics.general.equations import Equations
from steadystate.outcomes import Note, Singularity
from steadystate.simulation.run import Run
from steadystate.verification.balances import diagnose

SAME_TIME = 1e-4  # The relative difference within which two estimates of the time of an end agree.
_AHEAD = np.geomspace(1e-14, SAME_TIME / 10, 10)  # The shares of the time so far at which a rate's value is looked for.
_SUSPECTS = 3  # The rates that are followed, the fastest growing first.
_STEP = 0.2  # In the time in which the rate grows by its own size.
_MOST_STEPS = 3000
_AT_A_POLE = 1e3  # How much a rate must have grown by the time that rounding hides the way on.
_BEYOND_ANY_SCALE = 1e70  # The growth of a rate after which nothing in its law can still stop it.
_LAST_DIGITS = 1e-12  # A relative change of the state that doubles a rate, right beside its pole.
_HUGE = 1e150  # The square of a larger number is no float.
_BLOWING_UP = 100.0  # The growth of a variable, meanwhile, that tells a blow-up from a pole.
_MOST_VARIABLES = 500  # Each step solves a dense system.


def singularity(run: Run) -> Note | None:
    """Find the end of the solution just ahead of a run, if it has one."""
    equations, at = run.held, run.held.linearise(run.y)
    change = finite_or_zero(at.change)
    if len(run.y) <= _MOST_VARIABLES and all_finite(at.v):
        speeds = ratio(at.dv @ change, at.gross) * ((at.dv @ change) * at.v > 0)
        for process in np.argsort(-speeds)[:_SUSPECTS].tolist():
            if speeds[process] and (found := _infinite_rate(equations, run.y, run.time, process)):
                return found
    for ahead in 0.0, *(_AHEAD * run.time):
        rates = run.at_time(run.time + ahead).rates(run.y + ahead * change)
        if not all_finite(rates):
            names = [equations.system.processes[j] for j in np.flatnonzero(~np.isfinite(rates))]
            is_overflow = np.abs(finite_or_zero(at.v)).max(initial=0) > _HUGE or np.abs(run.y).max(initial=0) > _HUGE
            return None if is_overflow else Note(Singularity.NO_VALUE, names[:1], run.time + ahead)
    return None


def _infinite_rate(equations: Equations, start: Vector, time: float, process: int) -> Note | None:
    """Follow a rate by linearly implicit Euler steps, and describe the end if it grows without bound."""
    y, last, elapsed, first = start, start, 0.0, equations.rates(start)[process]
    growth = 1.0
    for _ in range(_MOST_STEPS):
        at = equations.linearise(y)
        speed = (at.dv @ at.change)[process] / at.v[process]
        if not (at.v[process] / first >= growth and speed > 0 and np.isfinite(speed)):
            break
        last, growth, step = y, at.v[process] / first, _STEP / speed
        if (elapsed := elapsed + step) > SAME_TIME * time or growth > _BEYOND_ANY_SCALE:
            break
        try:
            y = y + np.linalg.solve(np.eye(len(y)) / step - to_dense(at.jacobian), at.change)
        except np.linalg.LinAlgError:
            return None
        if np.array_equal(y, last):
            break
    if elapsed > SAME_TIME * time:
        return None
    rises = ratio(last, np.abs(start))
    if rises[i := int(rises.argmax())] < _BLOWING_UP:
        at = equations.linearise(last)
        # At a pole the rate hangs on the last digits of the state, or a variable in it has fallen to nothing.
        is_pole = growth > _BEYOND_ANY_SCALE or at.gross[process] * _LAST_DIGITS > abs(at.v[process])
        names = [equations.system.processes[process]]
        return Note(Singularity.POLE, names, time + elapsed) if is_pole and growth > _AT_A_POLE else None
    if growth < _BEYOND_ANY_SCALE and all_finite(equations.linearise(y).gross) and np.isfinite(speed):
        return None
    flows = diagnose(equations, last).flows(equations.stoichiometry.real_row(equations.stoichiometry.rows[i]))
    return Note(Singularity.BLOW_UP, [equations.variables[i]], time + elapsed, flows=flows)
