"""One attempt at following a model to its verdict. After each segment it asks, in turn:

Has it arrived?  Is it steady but for end products?  Does it grow without bound?  Does it keep coming back?
"""

from contextlib import suppress
from itertools import islice

import numpy as np

from steadystate.arrays import Mask, Vector, largest
from steadystate.deadline import LimitReached
from steadystate.outcomes import Growth, Motion, Note, Remark, Stall, Status
from steadystate.results.cycle import Cycle
from steadystate.simulation.inputs import FinalEquations, final_equations
from steadystate.simulation.integrators.interface import Accuracy
from steadystate.simulation.run import Run, Segment, Stop
from steadystate.simulation.time_course import Recorder, some_periods
from steadystate.simulation.trajectory import Resolution, Trajectory
from steadystate.solving.fate import growth
from steadystate.solving.fate.arrival import Arrival, Retry, moved, unclaimed
from steadystate.solving.fate.disturbances import Disturbances
from steadystate.solving.fate.recurrence import Recurrence, Recurrences
from steadystate.solving.fate.singularity import singularity
from steadystate.solving.finding import Finding
from steadystate.solving.general_state import Ending
from steadystate.solving.monitor import Monitor
from steadystate.solving.roots.refinement import Refinement
from steadystate.solving.roots.search import first_steady, guesses

_BALANCED_AT_START, _AT_START = 1e-14, 1e-10  # The imbalance and the distance of a start that is itself steady.
_RUN_ITS_COURSE = 1e-9  # The share of its swing that an input may have left when its limit takes its place.
_QUIET_SEGMENTS = 6  # Under a recurring input, the segments without a move before a steady state is looked for.
_RESTING_IN_VAIN = 5  # Segments without a move and without a state, after which what is unresolved is suspected.
_SUSTAINED = 40_000  # The steps after which an oscillation that does not repeat, such as chaos, is taken to last.
# The imbalance of an end product that is no error of the rest: that of rounding, or on a continuum of integration.
_PILING_UP, _PILING_UP_ON_CONTINUUM = 1e-12, 1e-6
_TOWARDS_A_BLOW_UP = 60  # The segments for which growth that speeds up is followed further, to find when it ends.
_NEAR_PAUSE = 0.5  # The relative distance. Along a very slow mode, a pause says little about the place.
_GONE_THROUGHOUT = 1e-6  # The share of its peak that a variable stays under, all through a cycle, if it has died out.


class Follower:
    """Follows a run at one resolution. If an earlier look `has_state`, no other is searched for in the end."""

    def __init__(self, run: Run, resolution: Resolution, monitor: Monitor, *, has_state: bool = False) -> None:
        self._has_state = has_state
        self._run, self._resolution, self._monitor, self._tol = run, resolution, monitor, monitor.options.tol
        self._trajectory = Trajectory(run, resolution, monitor.check_time)
        self._trends = self._trajectory.trends
        self._arrival = Arrival(self._trajectory, resolution, self._tol)
        self._recurrences = Recurrences(self._trajectory)
        self._disturbances = Disturbances(self._trajectory)
        self._recorder = Recorder(run.time, run.y)
        self._known_final: tuple[object, FinalEquations] | None = None
        self._quiet, self._searched = 0, False
        self._centre: Ending | None = None
        self._unshown: Ending | None = None

    def run(self) -> Ending:
        try:
            ending = self._at_start() or self._follow() or self._last_resort()
        except LimitReached as limit:
            ending = self._failed(limit.cause)
        ending = self._if_the_way_is_true(ending)
        if ending.finding.accepted(self._tol) or ending.retry:
            return ending
        with suppress(LimitReached):
            shown = self._recorder.time_course(self._run.equations)
            ending = ending._replace(finding=ending.finding._replace(time_course=shown))
        return ending

    def _if_the_way_is_true(self, ending: Ending) -> Ending:
        """Keep an ending only if nothing shows that the model takes another way than the one that was computed."""
        seen, variables = self._disturbances, self._run.equations.variables
        if (traces := seen.regrowing | (seen.growing_now & (not ending.finding.accepted(self._tol)))).any():
            cause = Note(Stall.TRACE_REGROWS, [variables[i] for i in np.flatnonzero(traces)])
            return self._without_the_path(ending, cause)._replace(retry=self._arrival.resolving(traces))
        if end := self._trajectory.left_domain:
            ending = self._without_the_path(ending, Note(Stall.LEFT_DOMAIN, value=end.value))
            return ending._replace(singularity=end)
        if seen.damped_since is not None:
            return self._without_the_path(ending, Note(Stall.OSCILLATION_MISSED, value=seen.damped_since))
        found, is_usual = ending.finding, self._resolution.accuracy is Accuracy.USUAL
        if seen.met_focus and is_usual and found.accepted(self._tol) and found.reached_by == "integration":
            closer = self._resolution._replace(accuracy=Accuracy.PRECISE)
            return ending._replace(finding=unclaimed(found, Remark.PASSED_SADDLE), retry=closer)
        return ending._replace(singularity=self._singularity(ending.finding.status(self._tol)))

    def _singularity(self, status: Status) -> Note | None:
        """Look for an end of the solution where the integrator is stuck, or ahead of growth that keeps speeding up."""
        if status in (Status.CONVERGED, Status.LIMIT):
            return None
        if self._trajectory.trouble.kind in (Stall.INTEGRATION_FAILED, Stall.ROUNDING):
            return singularity(self._run)
        if status is Status.UNBOUNDED and self._trends.speeding_up().any():
            with suppress(LimitReached):
                for _ in islice(self._trajectory.segments(), _TOWARDS_A_BLOW_UP):
                    if (found := singularity(self._run)) or not self._trends.speeding_up().any():
                        return found
                return singularity(self._run)
        return None

    def _without_the_path(self, ending: Ending, cause: Note) -> Ending:
        """Drop all that was concluded from the way to an ending. A verified state stays one."""
        found = ending.finding
        if found.accepted(self._tol):
            found = found._replace(reached_by="direct", remarks=(Note(Remark.PATH_UNDEFINED, because=cause),))
        elif found.status(self._tol) is not Status.LIMIT:
            found = found.because(cause)
        return ending._replace(finding=found, retry=None)

    def _follow(self) -> Ending | None:
        run = self._run
        start = run.y
        for segment in self._trajectory.segments():
            self._recorder.add(segment, run.y)
            self._disturbances.look(segment)
            if (traces := self._disturbances.regrowing).any() and self._arrival.resolving(traces):
                return self._failed()
            point = np.where(self._trends.vanishing(), 0.0, run.y)
            self._monitor.record("integration", run.time, largest(run.equations.linearise(point).imbalances))
            self._quiet = self._quiet + 1 if self._trends.calm().all() else 0
            ending = self._arrived() or self._piling_up() or self._unbounded() or self._recurring(segment, start)
            if ending:
                return ending
            start = run.y
        trouble = self._trajectory.trouble
        gave_up_early = trouble.kind is Stall.INTEGRATION_FAILED and not self._resolution.persistent
        return self._failed(trouble) if gave_up_early else None

    def _final(self, *, moved_since_jump: bool = True) -> FinalEquations | None:
        """Return the final equations, once nothing is still to happen in time."""
        run, signals = self._run, self._run.signals
        if run.schedule.pending or signals.one_off or (moved_since_jump and len(self._trends.ends) < 2):
            return None
        if self._known_final is None or self._known_final[0] is not signals:
            plain = not signals.moving.any() and run.equations.pace is None
            final = FinalEquations(run.equations, None, run.time, []) if plain else None
            self._known_final = signals, final or final_equations(run.system, run.equations.constants, signals)
        return (
            self._known_final[1] if not signals.moving.any() or signals.remaining(run.time) <= _RUN_ITS_COURSE else None
        )

    def _refinement(self, final: FinalEquations, frozen: Mask | None = None) -> Refinement:
        run = self._run
        equations = final.equations if frozen is None else final.equations.with_frozen(np.flatnonzero(frozen).tolist())
        # A law that holds only in the end, or only without the frozen variables, takes its total from the path.
        same_laws = frozen is None and equations.stoichiometry.rank == run.equations.stoichiometry.rank
        return Refinement(equations, run.reference if same_laws else run.y, self._monitor, final.otherwise)

    def _ending(self, found: Finding | Retry | None, refinement: Refinement, final: FinalEquations) -> Ending | None:
        if found is None:
            meanwhile, self._arrival.meanwhile = self._arrival.meanwhile, None
            if meanwhile and (self._monitor.options.accumulate or not refinement.equations.frozen):
                self._unshown = Ending(meanwhile, refinement.equations, refinement.reference, final)
            return None
        finding, retry = (found.meanwhile, found.resolution) if isinstance(found, Retry) else (found, None)
        return Ending(finding, refinement.equations, refinement.reference, final, retry)

    def _failed(self, *causes: Note) -> Ending:
        run = self._run
        found = Refinement(run.equations, run.reference, self._monitor).check(run.y)
        return Ending(found.because(*causes), run.equations, run.reference)

    def _at_start(self) -> Ending | None:
        y = self._run.reference
        if self._run.signals.moving.any() or (final := self._final(moved_since_jump=False)) is None:
            return None
        if largest(final.equations.linearise(y).imbalances) > _BALANCED_AT_START:
            return None
        refinement = self._refinement(final)
        found = refinement.refine(y)
        if not found.accepted(self._tol) or moved(y, found.point) > _AT_START:
            return None
        found = refinement.judged(found._replace(reached_by="integration"))
        return self._ending(found, refinement, final) if found.accepted(self._tol) else None

    def _arrived(self, *, at_last: bool = False) -> Ending | None:
        if not at_last and self._quiet < (_QUIET_SEGMENTS if self._run.signals.recurring else 1):
            return None
        if (final := self._final()) is None:
            return None
        refinement = self._refinement(final)
        ending = self._ending(self._arrival.look(final, refinement, at_last=at_last), refinement, final)
        if ending or self._quiet != _RESTING_IN_VAIN or self._unshown or self._run.signals.recurring:
            return ending
        retry = self._arrival.resolving_more()
        return retry and self._failed(Note(Stall.RESTS_WITHOUT_STATE))._replace(retry=retry)

    def _piling_up(self, growing: Mask | None = None) -> Ending | None:
        """End if all is steady but variables that act on nothing else: passive ones, or those known to be `growing`."""
        in_tail = self._trends.falling_as_power().any()
        endless = self._trends.endless() & self._trends.rising() if in_tail else np.zeros(len(self._run.y), dtype=bool)
        restless = ~self._trends.calm() | endless
        if growing is None and not (restless.any() and self._run.equations.passive()[restless].all()):
            return None
        if (final := self._final()) is None:
            return None
        frozen = final.equations.downstream(restless if growing is None else growing)
        if growing is not None and (frozen & ~growing & ~final.equations.passive()).any():
            return None
        refinement = self._refinement(final, frozen)
        ending = self._ending(self._arrival.look(final, refinement), refinement, final)
        if ending is None or ending.retry:
            return ending and ending._replace(finding=self._failed().finding)
        at = final.equations.linearise(ending.finding.point)
        if growing is None:
            growing = frozen & (at.imbalances > (_PILING_UP if ending.finding.isolated else _PILING_UP_ON_CONTINUUM))
            otherwise = at if final.otherwise is None else final.otherwise.linearise(at.y)
            growing = (growing & (at.change * otherwise.change > 0)) | endless
            if not np.array_equal(final.equations.downstream(growing), frozen):
                return None
        if self._monitor.options.accumulate and not frozen.all():
            return ending
        # Only a rate that reads nothing else that piles up is known to stay as it is.
        alone = growing & (final.equations.influences @ frozen.astype(float) == final.equations.acts_on_itself)
        growing = alone if alone.any() else growing
        seen = (
            self._run.equations.linearise(self._run.y) if endless.any() else at
        )  # In the limit, a tail feeds nothing.
        causes = growth.causes_of_growth(final.equations, seen.y, growing, seen.change)
        found = self._refinement(final).on(final.equations, at.y).check(at.y)
        has_rest = (~frozen & final.equations.magnitudes.sum(axis=1).astype(bool)).any()
        found = found.because(*causes, *[Note(Growth.REST_IS_STEADY)] * bool(has_rest))
        return Ending(found, final.equations, self._run.reference, final)

    def _unbounded(self) -> Ending | None:
        if self._quiet and (final := self._final()) and (full := growth.saturating(final.equations, self._run.y)).any():
            return self._failed(*growth.causes_of_growth(final.equations, self._run.y, full, self._run.y))
        if self._run.signals.recurring or not self._trends.rising().any() or self._final() is None:
            return None
        if (growing := growth.growing_without_bound(self._trajectory)) is None:
            return None
        if not (causes := growth.what_grows(self._trajectory, growing)):
            return None
        return (None if causes[0].kind is Growth.VOLUME else self._piling_up(growing)) or self._failed(*causes)

    def _recurring(self, segment: Segment, start: Vector) -> Ending | None:
        oscillating = segment.stop is Stop.WHOLE and self._trends.oscillating().any()
        self._arrival.oscillated += segment.steps * bool(oscillating)
        if found := self._recurrences.look(segment, start):
            return self._keeps_moving(found)
        if oscillating and self._arrival.oscillated > _SUSTAINED and not (self._searched or self._recurrences.drifts()):
            self._searched = True
            return self._long_oscillation()
        return None

    def _keeps_moving(self, recurrence: Recurrence) -> Ending | None:
        run, gaining = self._run, recurrence.gain != 0
        final = self._final(moved_since_jump=False)
        if (motion := self._motion(recurrence)) is None:
            return None
        if gaining.any() and not self._monitor.options.accumulate:
            piles = growth.causes_of_growth(run.equations, run.y, gaining, recurrence.gain)
            return self._failed(*piles, Note(Growth.REST_MOVES, because=motion))
        is_wanted = motion.kind is Motion.CYCLE and self._resolution.closes_orbit
        cycle = self._cycle(final, recurrence) if is_wanted and final else None
        if motion.kind is Motion.CYCLE and final and (centre := self._search(final, gaining)):
            may_settle = centre.finding.stable and cycle is None
            remark = Note(Remark.STILL_OSCILLATING if may_settle else Remark.OSCILLATES)
            return centre.remarking(remark).with_cycle(cycle)
        ending = self._failed(motion).with_cycle(cycle)
        with suppress(LimitReached):
            self._recorder = some_periods(self._trajectory, recurrence.period)
        return ending

    def _motion(self, recurrence: Recurrence) -> Note | None:
        """Say what drives a recurrence. An input that recurs but dies away drives none."""
        run = self._run
        if recurrence.events:
            return Note(Motion.EVENTS, recurrence.events)
        if not run.signals.recurring:
            return Note(Motion.CYCLE)
        users = final_equations(run.system, run.equations.constants, run.signals).restless
        return Note(Motion.INPUT, users) if users else None

    def _cycle(self, final: FinalEquations, recurrence: Recurrence) -> Cycle | None:
        """Verify the closed orbit that the model has come to. A time limit costs only that, and not the verdict."""
        from steadystate.simulation.cycles import settled_cycle

        run, piling = self._run, np.flatnonzero(recurrence.gain).tolist()
        equations = final.equations.with_frozen(piling) if piling else final.equations
        with suppress(LimitReached):
            return settled_cycle(equations, self._trajectory.integrator(), run.y, self._trends.peaks, recurrence.period)
        return None

    def _long_oscillation(self) -> Ending | None:
        """Look for the centre of an oscillation that does not repeat, because it is damped or chaotic."""
        if (final := self._final()) is None or (centre := self._search(final)) is None:
            return None
        found = centre.finding
        self._centre = centre.remarking(Note(Remark.STILL_OSCILLATING))
        if found.stable is False:
            return self._centre
        if not found.isolated and self._resolution.accuracy is Accuracy.USUAL:
            return self._centre._replace(retry=self._arrival.more_precisely(found).resolution)
        return None

    def _search(self, final: FinalEquations, frozen: Mask | None = None) -> Ending | None:
        """Solve directly, from points within the last segments."""
        refinement = self._refinement(final, frozen if frozen is not None and frozen.any() else None)
        trends, samples = self._trends, self._recurrences.samples
        gone = trends.vanishing() & (np.abs(samples).max(axis=1) <= _GONE_THROUGHOUT * trends.peaks)
        positive = (samples > 0).all(axis=1) | (final.equations.is_species & (samples.mean(axis=1) > 0))
        for guess in guesses(refinement.equations, samples):
            guess[list(refinement.equations.frozen)] = self._run.y[list(refinement.equations.frozen)]
            found, steady = first_steady(
                refinement, refinement.with_zeros(guess, gone), positive, trends.peaks, self._tol
            )
            if steady and (lasting := self._arrival.lasting(found, final, refinement)):
                return Ending(lasting, refinement.equations, refinement.reference, final)
        return None

    def _last_resort(self) -> Ending:
        """Make the best of an integration that has ended without a verdict."""
        ending = self._arrived(at_last=True)
        if ending and ending.finding.accepted(self._tol) and ending.finding.stable is not False:
            return ending._replace(retry=None)
        if known := self._unshown or self._centre:
            return known
        if self._has_state:
            return self._failed(self._trajectory.trouble)
        trends, rising = self._trends, self._trends.rising()
        if (final := self._final(moved_since_jump=False)) and (centre := self._search(final)):
            found = centre.finding
            if self._arrival.oscillated > _SUSTAINED or (trends.oscillating().any() and not rising.any()):
                return centre.remarking(Note(Remark.STILL_OSCILLATING))
            if found.stable and (np.abs(found.point) >= np.abs(trends.y))[rising].all():
                return centre.remarking(Note(Remark.FOUND_DIRECTLY))
        if final and (left := self._state_left_behind(final)):
            return left
        if (recurrence := self._recurrences.of_a_part()) and (motion := self._motion(recurrence)):
            return self._failed(motion)
        if final and (users := growth.rising_inputs(self._run, final)):
            return self._failed(Note(Growth.INPUT, users))
        trouble, names = self._trajectory.trouble, np.array(self._run.equations.variables)[rising & ~trends.settled()]
        return self._failed(Note(Stall.STILL_GROWING, names.tolist(), because=trouble) if len(names) else trouble)

    def _state_left_behind(self, final: FinalEquations) -> Ending | None:
        """Find an unstable state near which the model paused, before it went where it could not be followed."""
        if not self._trends.pauses:
            return None
        refinement, pause = self._refinement(final), self._trends.pauses[0]
        found = refinement.refine(pause)
        if not found.accepted(self._tol) or moved(pause, found.point) > _NEAR_PAUSE:
            return None
        found = refinement.judged(found)
        if not (
            found.accepted(self._tol) and found.stable is False and self._arrival.lasting(found, final, refinement)
        ):
            return None
        remark = Note(Remark.LEFT_BEHIND, because=self._trajectory.trouble)
        return Ending(found._replace(remarks=(remark,)), refinement.equations, refinement.reference, final)
