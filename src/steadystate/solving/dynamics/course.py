"""A running model: its time, state and constants, carried across breaks in its inputs, switches and events."""

import math
from collections import Counter
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Mask, Vector, largest
from steadystate.kinetics.general.equations import Equations
from steadystate.kinetics.general.structure import Pace
from steadystate.kinetics.general.symbols import LIVE
from steadystate.kinetics.general.system import System
from steadystate.kinetics.signals.signals import Signals
from steadystate.network.expression import substitute
from steadystate.solving.dynamics.constraints import pace_after, relaxed
from steadystate.solving.dynamics.events import Schedule
from steadystate.solving.dynamics.flips import up_to_flip
from steadystate.solving.dynamics.integrator import GRID, Integrator, Span, Stretch, without_noise

_MOST_AT_ONCE = 1000  # Events at one moment.
# A switch flips only once the state is past it by this share. A state that tends to a threshold never crosses it.
_THRESHOLD_ERROR = 1e-7
_MOST_FLIPS = 12  # A switch in a rate law that flips more often chatters or cycles, and is left to the integrator.


class Stuck(Exception):
    """The model cannot be carried on. The message says why."""


class Reach(Enum):
    """How a leg ends."""

    FAILED = auto()
    WHOLE = auto()  # After the duration that was asked for.
    SHORT = auto()  # Before a flip that was not found again.
    FLIP = auto()
    BREAK = auto()  # At a one-off break in an input, or when a delayed event is due.
    RECURRING_BREAK = auto()


class Leg(NamedTuple):
    reach: Reach
    samples: Vector  # A column for each; the last is the end.
    duration: float
    end: float
    steps: int


class Course:
    """`equations` are those of this moment. `reference` is the state since which the totals have not changed."""

    def __init__(self, system: System, y: Vector, constants: Vector, integrator: Callable[[], Integrator]) -> None:
        self.system, self.time, self.y = system, 0.0, y
        self.schedule = Schedule(system)
        self.integrator = integrator
        self._pace: Pace | None = None
        self._flips = Counter[int]()
        self._held = system.in_rates | system.in_triggers
        self._change_to(y, constants)

    def _change_to(self, y: Vector, constants: Vector) -> None:
        system = self.system
        self.signals = signals_of(system, y, constants, self.time)
        constants = np.r_[self.signals.values(self.time), constants[len(system.inputs) :]]
        self.equations = Equations(system, constants, moving=self.signals.moving, pace=self._pace)
        if system.fast.any():
            if (rest := relaxed(self.equations, self.integrator(), y)) is None:
                raise Stuck(f"the fast reactions and algebraic rules do not come to rest at t = {self.time:.3g}")
            y, self._pace = rest.y, pace_after(rest, self.equations)
            self.equations = Equations(system, constants, moving=self.signals.moving, pace=self._pace)
        self.y = self.reference = y
        self._read_modes()

    def start_from(self, y: Vector) -> None:
        """Another state with the same totals."""
        self.y = y
        self._read_modes()

    def carry_out_events(self) -> bool:
        """Whether any event was carried out."""
        for count in range(_MOST_AT_ONCE):
            if (changed := self.schedule.carry_out_next(self.held, self.y, self.time)) is None:
                return count > 0
            self._change_to(*changed)
        raise Stuck(f"the event {self.schedule.fired[-1].id} and others trigger each other without end at one moment")

    def at_time(self, time: float) -> Equations:
        return self.equations.with_inputs(self.signals.values(time)) if self.signals.moving.any() else self.equations

    def attempt(self, chosen: Callable[[], Integrator], duration: float, scale: Vector) -> Leg:
        """Integrate for `duration`, or to the first thing that happens before. Nothing changes until `accept`."""
        reach, duration, end = self._bounded(duration)
        if duration == 0 or not len(self.y):
            return Leg(reach, np.repeat(self.y[:, None], len(GRID) if duration else 1, axis=1), duration, end, 0)
        integrator = chosen()
        span = Span(self.y, self.time, duration, scale, self.modes if self._held.any() else None)

        def has_flipped(y: Vector, time: float) -> bool:
            return bool(self._flipped(without_noise(y, scale), time).all(axis=0).any())

        def run(part: Span) -> Stretch:
            stretch = integrator.run(self.equations, part)
            return stretch._replace(flagged=None) if self._only_touches(part, stretch) else stretch

        stretch = run(span)
        if stretch.samples is None:
            return Leg(Reach.FAILED, self.y[:, None], duration, end, stretch.steps)
        if stretch.flagged is None:
            return Leg(reach, stretch.samples, duration, end, stretch.steps)
        found = up_to_flip(span, stretch, run, has_flipped)
        reach = Reach.FLIP if found.flipped else Reach.SHORT if found.elapsed else Reach.FAILED
        return Leg(reach, found.samples, found.elapsed or duration, min(self.time + found.elapsed, end), found.steps)

    def _flipped(self, y: Vector, time: float) -> Mask:
        """Which held switches disagree with their modes: at y, and on either side of it by the integrator's error."""
        p, error = self.at_time(time).p, _THRESHOLD_ERROR * y * np.linspace(1, 2, len(y))
        truths = np.array([self.system.switches(point, p)[0] for point in (y, y + error, y - error)])
        return (truths != self.modes) & self._held

    def _only_touches(self, span: Span, stretch: Stretch) -> bool:
        """Whether a flagged stretch merely rests on a threshold, which the errors of integration carry it across."""
        if stretch.samples is None or stretch.flagged is None:
            return False
        touches = False
        for y, share in zip(stretch.samples.T[stretch.flagged :], GRID[stretch.flagged :]):
            flipped = self._flipped(without_noise(y, span.scale), span.time + share * span.duration)
            if flipped.all(axis=0).any():
                return False
            touches |= bool(flipped.any())
        return touches

    def _bounded(self, duration: float) -> tuple[Reach, float, float]:
        ahead, due = self.signals.next_break(self.time), self.schedule.next_time
        if due <= min(self.time + duration, ahead.before if ahead else math.inf):
            return Reach.BREAK, due - self.time, due
        if ahead and ahead.before <= self.time + duration:
            return Reach.RECURRING_BREAK if ahead.recurs else Reach.BREAK, ahead.before - self.time, ahead.after
        return Reach.WHOLE, duration, self.time + duration

    def _read_modes(self) -> None:
        """After a jump, each switch is as the state has it."""
        truths = self.system.switches(self.y, self.equations.p)[0] if self._held.any() else LIVE
        self.modes: Vector = np.where(self._held, truths, LIVE)

    @property
    def held(self) -> Equations:
        """The equations with each held switch on the side where the trajectory has last clearly been."""
        return self.equations.with_modes(self.modes) if self._held.any() else self.equations

    def accept(self, leg: Leg, y: Vector) -> bool:
        """Move to the end of a leg, with the state y. Whether the equations or the totals have changed there."""
        self.time, self.y = leg.end, y
        self.equations = self.at_time(self.time)
        if self._held.any():
            self._flip(np.logical_and.reduce(self._flipped(y, self.time)))
        # An input that has stopped moving may stop a process, and a jump in one upsets the constraints.
        renewed = leg.reach is Reach.BREAK or (leg.reach is Reach.RECURRING_BREAK and bool(self.system.fast.any()))
        if renewed:
            reference, rank = self.reference, self.equations.stoichiometry.rank
            self._change_to(y, self.equations.constants)
            unmoved = largest(self.equations.structure.laws @ (self.y - reference)) == 0
            self.reference = reference if unmoved and rank == self.equations.stoichiometry.rank else self.y
        return self.carry_out_events() or renewed

    def _flip(self, switches: Mask) -> None:
        self.modes = np.where(switches, 1 - self.modes, self.modes)
        for k in np.flatnonzero(switches).tolist():
            self._flips[k] += 1
            if self._flips[k] >= _MOST_FLIPS and not self.system.in_triggers[k]:
                self._held[k], self.modes[k] = False, LIVE

    def release_switches(self) -> bool:
        """Leave the rate laws' switches to the integrator: past its flip, a held branch may be undefined."""
        held, self._held = self._held, self.system.in_triggers.copy()
        self.modes = np.where(self._held, self.modes, LIVE)
        return bool((held != self._held).any())


def signals_of(system: System, y: Vector, constants: Vector, now: float) -> Signals:
    if not system.inputs:
        return Signals([], np.zeros(0, dtype=bool), now)
    values = system.constants_of_inputs(y, np.r_[constants, system.exact_tail])[0].tolist()
    known = dict(zip(system.input_constants, values))
    return Signals([substitute(item.formula, known) for item in system.inputs.values()], system.acting_inputs, now)
