"""From a trajectory that has come to repeat itself to the closed orbit that it lies on."""

import numpy as np

from steadystate import deadline
from steadystate.arrays import Vector, largest
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.field import Field, Fields
from steadystate.numerics.collocation import STRIDE, OrbitCurve, Verified, verified
from steadystate.numerics.orbits import Orbit
from steadystate.numerics.tracer import Tracer
from steadystate.results.cycle import Cycle
from steadystate.simulation.integrators.choice import SystemIntegrator
from steadystate.simulation.integrators.interface import EVEN, Interval

_PIECES = 16  # Of the period, that are integrated at first.
_GAP = 0.05  # A piece is halved while two samples in it are further apart than this share of a variable's swing.
_MOST_PIECES = 2000
_SAMPLES_IN_AN_INTERVAL = 4
_MOST_TURNS = 40  # A recurrence may span several periods.
_NEAR = 0.02  # How closely the orbit must follow the trajectory, as a share of each swing and of the period.
_REMESHINGS = 3
_STILL = 1e-5  # The relative swing below which a variable shows only the error of integration.
_MOST_ENTRIES = 3e7  # In the equations of the orbit, which then take about a gigabyte.


def described(field: Field, found: Verified, value: float | None = None) -> Cycle:
    return Cycle(found.orbit.period, found.stable, *field.extremes(found.orbit.samples()), found.multiplier, value)


def settled_cycle(
    equations: Equations, integrator: SystemIntegrator, y: Vector, scale: Vector, period: float
) -> Cycle | None:
    """The stable cycle on which y comes back after about a `period`. None if none can be verified."""
    if not equations.dense or equations.structure.instant:
        return None
    if (course := _course(equations, integrator, y, scale, period)) is None:
        return None
    guess, field = _first_turn(*course), Field(Fields(equations.system), equations, y)
    if guess.values.size * guess.values[0].size > _MOST_ENTRIES:
        return None
    orbit, curve = guess, OrbitCurve(lambda _: field, guess, lambda _: 0)
    for count in range(_REMESHINGS):
        deadline.check()
        curve.pose_for(orbit := orbit.on(orbit.better_edges()) if count else orbit)
        if (point := Tracer(curve, (0.0, 0.0), STRIDE).correct(curve.point(orbit, 0.0), fixed=True)) is None:
            return None
        orbit = curve.orbit(point.y)
        if count and (found := verified(curve, point.y, fixed=True)):
            return described(field, found) if found.stable and _follows(found.orbit, guess) else None
    return None


def _swings(points: Vector) -> Vector:
    return np.maximum(np.ptp(points, axis=0), _STILL * np.abs(points).max(axis=0)) + ~points.any(axis=0)


def _follows(orbit: Orbit, guess: Orbit) -> bool:
    moves = [bound(orbit.points, axis=0) - bound(guess.points, axis=0) for bound in (np.min, np.max)]
    return max(largest(moves / _swings(guess.points)), abs(orbit.period / guess.period - 1)) < _NEAR


def _course(
    equations: Equations, integrator: SystemIntegrator, y: Vector, scale: Vector, period: float
) -> tuple[Vector, Vector] | None:
    """Times and states over a period, close enough together to show every spike."""
    frozen, swings = list(equations.frozen), None
    for _ in range(2):  # The first pass finds the swings.
        times, states, pending = [0.0], [y], [period / _PIECES] * _PIECES
        for _ in range(_MOST_PIECES):
            if not pending:
                break
            deadline.check()
            duration = pending.pop()
            if (samples := integrator.integrate(equations, Interval(states[-1], 0.0, duration, scale)).samples) is None:
                return None
            samples = samples[:, -EVEN:].T
            samples[:, frozen] = y[frozen]
            if swings is not None and largest(np.diff(np.vstack([states[-1], samples]), axis=0) / swings) > _GAP:
                pending += [duration / 2] * 2
            else:
                times += (times[-1] + duration * np.arange(1, EVEN + 1) / EVEN).tolist()
                states += list(samples)
        swings = _swings(np.array(states))
    return None if pending else (np.array(times), np.array(states))


def _first_turn(times: Vector, states: Vector) -> Orbit:
    """The shortest part of a course that repeats."""
    from scipy.interpolate import PchipInterpolator

    course, swings = PchipInterpolator(times, states), _swings(states)

    def repeats(turns: int) -> bool:
        """Shifted in time, the course must be the same nearly throughout. A spike may be a little early or late."""
        gaps = np.abs(course((times + times[-1] / turns) % times[-1]) - states) / swings
        return bool(np.median(gaps.max(axis=1)) < _NEAR / 2)

    period = times[-1] / next(filter(repeats, range(_MOST_TURNS, 1, -1)), 1)
    edges = np.append(times[times < period][:-1:_SAMPLES_IN_AN_INTERVAL] / period, 1.0)
    return Orbit.through(lambda shares: course(shares * period), edges, period)
