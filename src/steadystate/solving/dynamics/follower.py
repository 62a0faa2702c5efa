"""One attempt at following a model to its verdict. After each leg it asks, in turn:

Has it arrived?  Is it steady but for end products?  Does it grow without bound?  Does it keep coming back?
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Mask, Vector, largest
from steadystate.errors import some
from steadystate.kinetics.general.equations import Equations
from steadystate.solving.dynamics import unbounded
from steadystate.solving.dynamics.arrival import Arrival, Finer, moved
from steadystate.solving.dynamics.course import Course, Leg, Reach
from steadystate.solving.dynamics.integrator import Accuracy
from steadystate.solving.dynamics.recurrence import Recurrence, Recurrences
from steadystate.solving.dynamics.refinement import Refinement
from steadystate.solving.dynamics.rest import Rest, rest_of
from steadystate.solving.dynamics.search import first_steady, guesses
from steadystate.solving.dynamics.time_course import Recorder, some_periods
from steadystate.solving.dynamics.trajectory import Resolution, Trajectory
from steadystate.solving.monitor import LimitReached, Monitor
from steadystate.solving.route import Finding

_BALANCED_AT_START, _AT_START = 1e-14, 1e-10  # The imbalance and the distance of a start that is itself steady.
_RUN_ITS_COURSE = 1e-9  # The share of its swing that an input may have left when its limit takes its place.
_QUIET_LEGS = 6  # Under a recurring input, the legs without a move before a steady state is looked for.
_RESTING_IN_VAIN = 5  # Legs without a move and without a state, after which what is out of sight is suspected.
_SUSTAINED = 40_000  # The steps after which an oscillation that does not repeat, such as chaos, is taken to last.
# The imbalance of an end product that is no error of the rest: that of rounding, or on a continuum of integration.
_PILING_UP, _PILING_UP_ON_CONTINUUM = 1e-12, 1e-6
_NEAR_PAUSE = 0.5  # The relative distance. Along a very slow mode, a pause says little about the place.
_GONE_THROUGHOUT = 1e-6  # The share of its peak that a variable stays under, all through a cycle, if it has died out.

_OSCILLATING = "From its initial values the model oscillates, and does not settle at this state."
_STILL_OSCILLATING = "From its initial values the model was still oscillating at the end, and may never settle."
_NOT_REACHED = "It was found by a direct solve, and may not be the state that the initial values lead to."
_LEFT_BEHIND = "The model pauses near this state and then leaves it. Where it goes is not known: {}."
_UNDEFINED = "by t = {:.3g} a rate has taken a fractional power of a negative number, so the course is undefined"
ACCUMULATE = "The rest is steady, and --accumulate gives that state."


class Ending(NamedTuple):
    """A finding, with the equations that it is about. Their frozen variables are those that pile up."""

    finding: Finding
    equations: Equations
    reference: Vector
    rest: Rest | None = None
    finer: Resolution | None = None  # A closer look that could show more than the finding claims.


class Follower:
    def __init__(
        self, course: Course, resolution: Resolution, monitor: Monitor, alternative: Callable[[], bool] | None = None
    ) -> None:
        self._course, self._resolution, self._monitor, self._tol = course, resolution, monitor, monitor.options.tol
        self._trajectory = Trajectory(course, resolution, monitor, alternative)
        self._track = self._trajectory.track
        self._arrival = Arrival(self._trajectory, resolution, self._tol)
        self._recurrences = Recurrences(self._trajectory)
        self._recorder = Recorder(course.time, course.y)
        self._known_rest: tuple[object, Rest] | None = None
        self._quiet, self._searched = 0, False
        self._centre: Ending | None = None
        self._unshown: Ending | None = None

    def run(self) -> Ending:
        try:
            ending = self._at_start() or self._follow() or self._last_resort()
        except LimitReached as limit:
            ending = self._failed("limit", str(limit))
        if (time := self._trajectory.left_domain) is not None:
            ending = self._without_the_path(ending, _UNDEFINED.format(time))
        if ending.finding.accepted(self._tol) or ending.finer:
            return ending
        with suppress(LimitReached):
            shown = self._recorder.time_course(self._course.equations)
            ending = ending._replace(finding=replace(ending.finding, time_course=shown))
        return ending

    def _without_the_path(self, ending: Ending, cause: str) -> Ending:
        """A verified state stays one. All that was concluded from the way there falls."""
        found = ending.finding
        if found.accepted(self._tol):
            remark = f"It is not shown that the initial values lead to this state: {cause}."
            found = replace(found, reached_by="direct", remarks=(remark,))
        elif found.failure != "limit":
            found = replace(found, failure="stalled", cause=cause, advice="")
        return ending._replace(finding=found, finer=None)

    def _follow(self) -> Ending | None:
        course = self._course
        start = course.y
        for leg in self._trajectory.legs():
            self._recorder.add(leg, course.y)
            point = np.where(self._track.vanishing(), 0.0, course.y)
            self._monitor.record("integration", course.time, largest(course.equations.linearise(point).imbalances))
            self._quiet = self._quiet + 1 if self._track.calm().all() else 0
            ending = self._arrived() or self._piling_up() or self._unbounded() or self._recurring(leg, start)
            if ending:
                return ending
            start = course.y
        return self._failed("stalled", "") if self._trajectory.handed_over else None

    def _rest(self, *, moved_since_jump: bool = True) -> Rest | None:
        """The final equations, once nothing is still to happen in time."""
        course, signals = self._course, self._course.signals
        if course.schedule.pending or signals.one_off or (moved_since_jump and len(self._track.ends) < 2):
            return None
        if self._known_rest is None or self._known_rest[0] is not signals:
            plain = not signals.moving.any() and course.equations.pace is None
            rest = Rest(course.equations, None, course.time, []) if plain else None
            self._known_rest = signals, rest or rest_of(course.system, course.equations.constants, signals)
        return (
            self._known_rest[1]
            if not signals.moving.any() or signals.remaining(course.time) <= _RUN_ITS_COURSE
            else None
        )

    def _refinement(self, rest: Rest, frozen: Mask | None = None) -> Refinement:
        course = self._course
        equations = rest.equations if frozen is None else rest.equations.with_frozen(np.flatnonzero(frozen).tolist())
        # A law that holds only in the end, or only without the frozen variables, takes its total from the path.
        same_laws = frozen is None and equations.stoichiometry.rank == course.equations.stoichiometry.rank
        return Refinement(equations, course.reference if same_laws else course.y, self._monitor, rest.otherwise)

    def _ending(self, found: Finding | Finer | None, refinement: Refinement, rest: Rest) -> Ending | None:
        if found is None:
            if self._arrival.meanwhile:
                self._unshown = Ending(self._arrival.meanwhile, refinement.equations, refinement.reference, rest)
                self._arrival.meanwhile = None
            return None
        finding, finer = (found.meanwhile, found.resolution) if isinstance(found, Finer) else (found, None)
        return Ending(finding, refinement.equations, refinement.reference, rest, finer)

    def _failed(self, status: str, cause: str, advice: str = "") -> Ending:
        course = self._course
        found = Refinement(course.equations, course.reference, self._monitor).check(course.y)
        return Ending(replace(found, failure=status, cause=cause, advice=advice), course.equations, course.reference)

    def _at_start(self) -> Ending | None:
        y = self._course.reference
        if self._course.signals.moving.any() or (rest := self._rest(moved_since_jump=False)) is None:
            return None
        if largest(rest.equations.linearise(y).imbalances) > _BALANCED_AT_START:
            return None
        refinement = self._refinement(rest)
        found = refinement.refine(y)
        if not found.accepted(self._tol) or moved(y, found.point) > _AT_START:
            return None
        found = refinement.judged(replace(found, reached_by="integration"))
        return self._ending(found, refinement, rest) if found.accepted(self._tol) else None

    def _arrived(self, *, at_last: bool = False) -> Ending | None:
        if not at_last and self._quiet < (_QUIET_LEGS if self._course.signals.recurring else 1):
            return None
        if (rest := self._rest()) is None:
            return None
        refinement = self._refinement(rest)
        ending = self._ending(self._arrival.look(rest, refinement, at_last=at_last), refinement, rest)
        if ending or self._quiet != _RESTING_IN_VAIN or self._unshown or self._course.signals.recurring:
            return ending
        finer = self._arrival.in_sight()
        return finer and self._failed("stalled", "the model rests where no steady state is found")._replace(finer=finer)

    def _piling_up(self, growing: Mask | None = None) -> Ending | None:
        """All is steady but some variables that act on nothing else: passive ones, or those known to be `growing`."""
        restless = ~self._track.calm()
        if growing is None and not (restless.any() and self._course.equations.passive()[restless].all()):
            return None
        if (rest := self._rest()) is None:
            return None
        frozen = rest.equations.downstream(restless if growing is None else growing)
        if growing is not None and (frozen & ~growing & ~rest.equations.passive()).any():
            return None
        refinement = self._refinement(rest, frozen)
        ending = self._ending(self._arrival.look(rest, refinement), refinement, rest)
        if ending is None or ending.finer:
            return ending and ending._replace(finding=self._failed("stalled", "").finding)
        at = rest.equations.linearise(ending.finding.point)
        if growing is None:
            growing = frozen & (at.imbalances > (_PILING_UP if ending.finding.isolated else _PILING_UP_ON_CONTINUUM))
            otherwise = at if rest.otherwise is None else rest.otherwise.linearise(at.y)
            growing &= at.change * otherwise.change > 0
            if not np.array_equal(rest.equations.downstream(growing), frozen):
                return None
        if self._monitor.options.accumulate and not frozen.all():
            return ending
        cause = unbounded.describe(rest.equations, at.y, growing, at.change)
        found = self._refinement(rest).on(rest.equations, at.y).check(at.y)
        has_rest = (~frozen & rest.equations.magnitudes.sum(axis=1).astype(bool)).any()
        found = replace(found, failure="unbounded", cause=cause, advice=ACCUMULATE if has_rest else "")
        return Ending(found, rest.equations, self._course.reference, rest)

    def _unbounded(self) -> Ending | None:
        if (
            self._quiet
            and (rest := self._rest())
            and (full := unbounded.saturating(rest.equations, self._course.y)).any()
        ):
            return self._failed("unbounded", unbounded.describe(rest.equations, self._course.y, full, self._course.y))
        if self._course.signals.recurring or not self._track.rising().any() or self._rest() is None:
            return None
        if (growing := unbounded.growing_without_bound(self._trajectory)) is None:
            return None
        if (cause := unbounded.in_words(self._trajectory, growing)) is None:
            return None
        only_volumes = cause.startswith("the volume")
        return (None if only_volumes else self._piling_up(growing)) or self._failed("unbounded", cause)

    def _recurring(self, leg: Leg, start: Vector) -> Ending | None:
        oscillating = leg.reach is Reach.WHOLE and self._track.oscillating().any()
        self._arrival.oscillated += leg.steps * bool(oscillating)
        if found := self._recurrences.look(leg, start):
            return self._keeps_moving(found)
        if oscillating and self._arrival.oscillated > _SUSTAINED and not self._searched:
            self._searched = True
            return self._long_oscillation()
        return None

    def _keeps_moving(self, recurrence: Recurrence) -> Ending | None:
        course, gaining = self._course, recurrence.gain != 0
        rest = self._rest(moved_since_jump=False)
        if len(recurrence.events) == 1:
            cause, advice = f"the event {recurrence.events[0]} keeps firing", "--ignore-events solves without it."
        elif recurrence.events:
            cause, advice = f"the events {some(recurrence.events)} keep firing", "--ignore-events solves without them."
        elif course.signals.recurring:
            users = rest_of(course.system, course.equations.constants, course.signals).restless
            if not users:
                return None
            cause = f"the input in {some(users)} keeps changing with time"
            advice = "--at-time T solves with time frozen at T."
        else:
            cause, advice = "the model keeps circling", ""
        if gaining.any() and not self._monitor.options.accumulate:
            piles = unbounded.describe(course.equations, course.y, gaining, recurrence.gain)
            return self._failed("unbounded", f"{piles}. The rest is not steady either: {cause}", advice)
        if not advice and rest and (centre := self._search(rest, gaining)):
            remark = _STILL_OSCILLATING if centre.finding.stable else _OSCILLATING
            return centre._replace(finding=replace(centre.finding, remarks=(remark,)))
        ending = self._failed("oscillating", cause, advice)
        with suppress(LimitReached):
            self._recorder = some_periods(self._trajectory, recurrence.period)
        return ending

    def _long_oscillation(self) -> Ending | None:
        """One that does not repeat: it is damped, or chaotic."""
        if (rest := self._rest()) is None or (centre := self._search(rest)) is None:
            return None
        found = centre.finding
        self._centre = centre._replace(finding=replace(found, remarks=(_STILL_OSCILLATING,)))
        if found.stable is False:
            return centre._replace(finding=replace(found, remarks=(_OSCILLATING,)))
        if not found.isolated and self._resolution.accuracy is Accuracy.USUAL:
            return self._centre._replace(finer=self._arrival.more_precisely(found).resolution)
        return None

    def _search(self, rest: Rest, frozen: Mask | None = None) -> Ending | None:
        """A direct solve from within the last legs."""
        refinement = self._refinement(rest, frozen if frozen is not None and frozen.any() else None)
        track, samples = self._track, self._recurrences.samples
        gone = track.vanishing() & (np.abs(samples).max(axis=1) <= _GONE_THROUGHOUT * track.peaks)
        positive = (samples > 0).all(axis=1) | (rest.equations.is_species & (samples.mean(axis=1) > 0))
        for guess in guesses(refinement.equations, samples):
            guess[list(refinement.equations.frozen)] = self._course.y[list(refinement.equations.frozen)]
            found, steady = first_steady(
                refinement, refinement.with_zeros(guess, gone), positive, track.peaks, self._tol
            )
            if steady and (lasting := self._arrival.lasting(found, rest, refinement)):
                return Ending(lasting, refinement.equations, refinement.reference, rest)
        return None

    def _last_resort(self) -> Ending:
        """The integration has ended without a verdict."""
        ending = self._arrived(at_last=True)
        if ending and ending.finding.accepted(self._tol) and ending.finding.stable is not False:
            return ending._replace(finer=None)
        if known := self._unshown or self._centre:
            return known
        track, rising = self._track, self._track.rising()
        if (rest := self._rest(moved_since_jump=False)) and (centre := self._search(rest)):
            found = centre.finding
            if track.oscillating().any() and not rising.any():
                return centre._replace(finding=replace(found, remarks=(_STILL_OSCILLATING,)))
            if found.stable and (np.abs(found.point) >= np.abs(track.y))[rising].all():
                return centre._replace(finding=replace(found, remarks=(_NOT_REACHED,)))
        if rest and (left := self._state_left_behind(rest)):
            return left
        names = some(np.array(self._course.equations.variables)[rising & ~track.settled()].tolist())
        return self._failed("stalled", self._trajectory.trouble + (f", with {names} still growing" if names else ""))

    def _state_left_behind(self, rest: Rest) -> Ending | None:
        """An unstable state near which the model paused, before it went where it could not be followed."""
        if not self._track.pauses:
            return None
        refinement, pause = self._refinement(rest), self._track.pauses[0]
        found = refinement.refine(pause)
        if not found.accepted(self._tol) or moved(pause, found.point) > _NEAR_PAUSE:
            return None
        found = refinement.judged(found)
        if not (found.accepted(self._tol) and found.stable is False and self._arrival.lasting(found, rest, refinement)):
            return None
        remark = _LEFT_BEHIND.format(self._trajectory.trouble)
        return Ending(replace(found, remarks=(remark,)), refinement.equations, refinement.reference, rest)
