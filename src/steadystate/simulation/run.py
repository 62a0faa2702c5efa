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
from steadystate.outcomes import Note, Stall
from steadystate.results.steady import FiredEvent
from steadystate.simulation.constraints import pace_after, relaxed
from steadystate.simulation.events import Schedule
from steadystate.simulation.inputs import signals_of
from steadystate.simulation.integrators.choice import SystemIntegrator
from steadystate.simulation.integrators.interface import GRID, Integration, Interval, without_noise
from steadystate.simulation.switches import NEAR, looked_into, up_to_flip

_MOST_AT_ONCE = 1000  # Events at one moment.
# A switch flips only once the state is past it by this share. A state that tends to a threshold never crosses it.
_THRESHOLD_ERROR = 1e-7
_MOST_FLIPS = 12  # A switch in a rate law that flips more often chatters or cycles, and is left to the integrator.


class Stuck(Exception):
    """The model cannot be carried on."""

    def __init__(self, cause: Note) -> None:
        super().__init__(cause)
        self.cause = cause


class Stop(Enum):
    """How a segment ends."""

    FAILED = auto()
    WHOLE = auto()  # After the duration that was asked for.
    SHORT = auto()  # Before a flip that was not found again.
    FLIP = auto()
    BREAK = auto()  # At a one-off break in an input, or when a delayed event is due.
    RECURRING_BREAK = auto()


class Segment(NamedTuple):
    """A piece of a trajectory within which nothing jumps."""

    stop: Stop
    samples: Vector  # A column for each; the last is the end.
    duration: float
    end: float
    steps: int

    @property
    def on_grid(self) -> bool:
        """Whether there is a sample at each share of the duration in GRID. One that was cut short has others."""
        return self.samples.shape[1] == len(GRID) and self.stop not in (Stop.FLIP, Stop.SHORT)


class Moment(NamedTuple):
    """All that a run has beside its state, for another to go on from."""

    time: float
    assigned: dict[int, float]  # The constants that events have set, by their places.
    triggers: Mask
    fired: tuple[FiredEvent, ...]
    reference: Vector


class Run:
    """A model at one moment of its simulation.

    `equations` are those of this moment. `reference` is the state since which the totals have not changed.
    """

    def __init__(
        self,
        system: System,
        y: Vector,
        constants: Vector,
        integrator: Callable[[], SystemIntegrator],
        resumed: Moment | None = None,
    ) -> None:
        self.system, self.time, self.y = system, 0.0, y
        self.schedule = Schedule(system)
        self.integrator = integrator
        self._pace: Pace | None = None
        self._after_flip = False
        self._flips = Counter[int]()
        self._held = system.in_rates | system.in_triggers
        if resumed:
            self.time, self.schedule.triggers, self.schedule.fired = resumed.time, resumed.triggers, list(resumed.fired)
            constants = constants.copy()
            constants[list(resumed.assigned)] = list(resumed.assigned.values())
        self._change_to(y, constants)

    def moment(self, settled: float) -> Moment:
        """Record the present. `settled` is a time by which the inputs had run their course, and may stand for it."""
        rules, fired, constants = self.system.model.event_rules, tuple(self.schedule.fired), self.equations.constants
        names = {name for event in {event.id for event in fired} for name in rules[event].assignments}
        assigned = {k: float(constants[k]) for k, name in enumerate(self.system.slots.by_name) if name in names}
        return Moment(min(self.time, settled), assigned, self.schedule.triggers, fired, self.reference)

    def _change_to(self, y: Vector, constants: Vector) -> None:
        system = self.system
        self.signals = signals_of(system, y, constants, self.time)
        constants = np.r_[self.signals.values(self.time), constants[len(system.inputs) :]]
        self.equations = Equations(system, constants, moving=self.signals.moving, pace=self._pace)
        if system.fast.any():
            if (rest := relaxed(self.equations, self.integrator(), y)) is None:
                raise Stuck(Note(Stall.CONSTRAINTS_UNSOLVED, value=self.time))
            y, self._pace = rest.y, pace_after(rest, self.equations)
            self.equations = Equations(system, constants, moving=self.signals.moving, pace=self._pace)
        self.y = self.reference = y
        self._read_modes()

    def start_from(self, y: Vector) -> None:
        """Go on from another state with the same totals."""
        self.y = y
        self._read_modes()

    def carry_out_events(self) -> bool:
        """Carry out the events that are due, and those that they trigger. Returns whether there were any."""
        for count in range(_MOST_AT_ONCE):
            if (changed := self.schedule.carry_out_next(self.held, self.y, self.time)) is None:
                return count > 0
            self._change_to(*changed)
        raise Stuck(Note(Stall.EVENT_CASCADE, [self.schedule.fired[-1].id]))

    def at_time(self, time: float) -> Equations:
        return self.equations.with_inputs(self.signals.values(time)) if self.signals.moving.any() else self.equations

    def attempt(self, chosen: Callable[[], SystemIntegrator], duration: float, scale: Vector) -> Segment:
        """Integrate for `duration`, or to the first thing that happens before. Nothing changes until `accept`."""
        stop, duration, end = self._bounded(duration)
        if duration == 0 or not len(self.y):
            return Segment(stop, np.repeat(self.y[:, None], len(GRID) if duration else 1, axis=1), duration, end, 0)
        integrator = chosen()
        interval = Interval(self.y, self.time, duration, scale)
        if self._held.any():
            interval = interval._replace(modes=self.modes, margins=self._margins(scale))
        steps = 0

        def has_flipped(y: Vector, time: float) -> bool:
            return bool(self._flipped(without_noise(y, scale), time).all(axis=0).any())

        def integrate(part: Interval) -> Integration:
            nonlocal steps
            integrated = integrator.integrate(self.equations, part)
            steps += integrated.steps
            return integrated._replace(flagged=self._first_flipped(part, integrated))

        def closely(part: Interval) -> Integration:
            return looked_into(part, integrate, self._gaps, self._after_flip and part.time == self.time)

        whole = closely(interval)
        if whole.samples is None:
            return Segment(Stop.FAILED, self.y[:, None], duration, end, steps)
        if whole.flagged is None:
            return Segment(stop, whole.samples, duration, end, whole.steps)
        found = up_to_flip(interval, whole, closely, has_flipped)
        stop = Stop.FLIP if found.flipped else Stop.SHORT if found.elapsed else Stop.FAILED
        return Segment(stop, found.samples, found.elapsed or duration, min(self.time + found.elapsed, end), steps)

    def _gaps(self, y: Vector, time: float) -> Vector:
        _, left, right = self.system.switches(y, self.at_time(time).p)
        return left - right

    def _margins(self, scale: Vector) -> Vector:
        """Choose how close the sides of each held switch are when it is near to flipping. It is 0 for any other."""
        _, left, right = self.system.switches(self.y, self.equations.p)
        moved = self._gaps(self.y + NEAR * scale * np.linspace(0.5, 1, len(scale)), self.time)
        margins = NEAR * (np.abs(left) + np.abs(right)) + np.nan_to_num(np.abs(moved - (left - right)))
        return np.where(self._held & np.isfinite(margins), margins, 0.0)

    def _flipped(self, y: Vector, time: float) -> Mask:
        """Mark the held switches that disagree with their modes: at y, and an integration error to either side."""
        p, error = self.at_time(time).p, _THRESHOLD_ERROR * y * np.linspace(1, 2, len(y))
        truths = np.array([self.system.switches(point, p)[0] for point in (y, y + error, y - error)])
        return (truths != self.modes) & self._held

    def _first_flipped(self, interval: Interval, integrated: Integration) -> int | None:
        """Find the first sample at or before which a held switch has flipped.

        A flag is dropped if the state merely rests on a threshold, and crosses it by errors of integration.
        """
        if integrated.samples is None or interval.modes is None:
            return None
        flagged, touches = integrated.flagged, False
        for k, (y, share) in enumerate(zip(without_noise(integrated.samples.T, interval.scale), GRID)):
            time = interval.time + share * interval.duration
            is_unflagged = flagged is None or k < flagged
            if is_unflagged and (self.system.switches(y, self.at_time(time).p)[0] == self.modes)[self._held].all():
                continue
            flipped = self._flipped(y, time)
            if flipped.all(axis=0).any():
                return k if flagged is None else min(k, flagged)
            touches |= bool(flipped.any()) and not is_unflagged
        return None if touches else flagged

    def _bounded(self, duration: float) -> tuple[Stop, float, float]:
        ahead, due = self.signals.next_break(self.time), self.schedule.next_time
        if due <= min(self.time + duration, ahead.before if ahead else math.inf):
            return Stop.BREAK, due - self.time, due
        if ahead and ahead.before <= self.time + duration:
            return Stop.RECURRING_BREAK if ahead.recurs else Stop.BREAK, ahead.before - self.time, ahead.after
        return Stop.WHOLE, duration, self.time + duration

    def _read_modes(self) -> None:
        """Set each switch as the state has it, after a jump."""
        truths = self.system.switches(self.y, self.equations.p)[0] if self._held.any() else LIVE
        self.modes: Vector = np.where(self._held, truths, LIVE)

    @property
    def held(self) -> Equations:
        """The equations with each held switch on the side where the trajectory has last clearly been."""
        return self.equations.with_modes(self.modes) if self._held.any() else self.equations

    def accept(self, segment: Segment, y: Vector) -> bool:
        """Move to the end of a segment, with the state y. Returns whether the equations or totals changed there."""
        self.time, self.y, self._after_flip = segment.end, y, segment.stop is Stop.FLIP
        self.equations = self.at_time(self.time)
        if self._held.any():
            self._flip(np.logical_and.reduce(self._flipped(y, self.time)))
        # An input that has stopped moving may stop a process, and a jump in one upsets the constraints.
        renewed = segment.stop is Stop.BREAK or (segment.stop is Stop.RECURRING_BREAK and bool(self.system.fast.any()))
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
