"""Whether a trajectory has arrived at a steady state, and whether it is shown that the initial values lead there."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Mask, Vector, largest, ratio
from steadystate.errors import some
from steadystate.kinetics.general.symbols import LIVE
from steadystate.solving.dynamics.integrator import Accuracy
from steadystate.solving.dynamics.refinement import Refinement
from steadystate.solving.dynamics.rest import Rest
from steadystate.solving.dynamics.symmetry import parted_twins
from steadystate.solving.dynamics.track import SIGHT
from steadystate.solving.dynamics.trajectory import Resolution, Trajectory
from steadystate.solving.route import Finding
from steadystate.verification.evidence import ROUNDING_FLOOR
from steadystate.verification.general_stability import smooth_stability
from steadystate.verification.vanishing import SMALLEST, drained, nothing_hidden

_WORTH_REFINING = 1e-2  # The imbalance of a settled point below which a zero may be close.
_BESIDE = 1e-5  # So close to an isolated state, the trajectory has no other to go to.
_CLOSING_IN = 0.05  # That will do for a variable whose gap shrinks as a power of time, as at a multiple root.
_BESIDE_AT_LAST = 1e-2  # What has to do when the integration can go no further.
_ARRIVED = 1e-6  # On a continuum only the trajectory says which state is meant, so it must have come this close.
_STILL_SMALL = 1e-2  # The share of its peak that refinement may give a vanishing variable.
_BRUSH = 1e-6  # An unstable state that is passed this closely leaves the way on to the errors of integration.
_PAUSES_LOOKED_AT = 4
_LINGERING = 3  # The legs for which a trajectory must stay at an unstable state.
_MANY_STEPS = 3000  # Of oscillation. Their errors then add up to more than a place on a continuum allows.
_NOT_STIFF = 10  # The largest eigenvalue, over the fastest oscillation, for which Adams' method is the better.
_JUST_ABOVE = 1e-290  # A variable that tends to zero never gets there, and switches see it so.
_DEEPER_STEPS = 12_000  # What a deeper look may cost: enough for one variable to fall to the smallest float.
_PRECISE_STEPS = 6_000_000  # Some hundred thousand periods.

SYMMETRIC = (
    "The equations and the initial values are symmetric in {}. The model stays at this state only while that holds "
    "exactly: rounding or any disturbance breaks the symmetry."
)
_BROKEN = "Rounding broke the symmetry of {}, so the initial values do not decide which of them prevails."
_BRUSHED = (
    "The model passes within rounding of an unstable state, as it does from a symmetric start, so the initial values "
    "may not decide that it ends here."
)
_ON_THRESHOLD = "The state lies on the threshold of an event's trigger, which the least disturbance may cross."
_HOVERING = "The model comes within the error of integration of this state, and may leave it again."
_UNSEEN = "{} fell too low to follow, so it is not shown that the initial values lead to this state."
_CREEPING = "The model creeps towards this state too slowly to be followed there, and may not arrive."
_IMPRECISE = "The oscillation on the way was not followed closely enough to fix the state's place on the continuum."


class Finer(NamedTuple):
    """The state is verified, but a closer look must show that it is reached. `meanwhile` claims no such thing."""

    resolution: Resolution
    meanwhile: Finding


def moved(before: Vector, after: Vector) -> float:
    return largest(ratio(after - before, np.abs(before)))


def unclaimed(finding: Finding, remark: str) -> Finding:
    return replace(finding, reached_by="direct", remarks=(*finding.remarks, remark))


class Arrival:
    """`oscillated` counts the integrator's steps in legs that rose and fell."""

    def __init__(self, trajectory: Trajectory, resolution: Resolution, tol: float) -> None:
        self._trajectory, self._track, self._resolution = trajectory, trajectory.track, resolution
        self._tol = max(tol, ROUNDING_FLOOR)
        self._start, self._first_equations = trajectory.course.y, trajectory.course.equations
        self._lingered = 0
        self.oscillated = 0
        self.meanwhile: Finding | None = None

    def look(self, rest: Rest, refinement: Refinement, *, at_last: bool = False) -> Finding | Finer | None:
        """None if the trajectory should go on. `at_last` says that it cannot."""
        vanishing = self._track.vanishing(generous=at_last)
        found = self._beside(rest, refinement, vanishing, _BESIDE_AT_LAST if at_last else _BESIDE)
        self._lingered = self._lingered + 1 if found else 0
        if found is None:
            return None
        found = replace(found, reached_by="integration")
        for claim in self._shown_to_vanish, self._followed_closely, self._symmetry_kept, self._stays:
            outcome = claim(found, refinement)
            if not isinstance(outcome, Finding):
                return outcome
            found = outcome
        return self._decided_by_the_start(found, refinement)

    def _beside(self, rest: Rest, refinement: Refinement, vanishing: Mask, near: float) -> Finding | None:
        """The refined state, if the trajectory has settled right beside it."""
        track, watched = self._track, ~vanishing
        watched[list(refinement.equations.frozen)] = False
        if not track.calm()[watched].all():
            return None
        guess = refinement.with_zeros(track.y, vanishing, track.settled())
        in_tail = (vanishing & track.falling_as_power()).any()
        if (
            not (in_tail or guess[vanishing].any())
            and largest(refinement.equations.linearise(guess).imbalances) > _WORTH_REFINING
        ):
            return None
        found = refinement.refine(guess)
        distances = ratio(found.point - track.y, np.abs(track.y))
        not_gone_after_all = vanishing & (found.point != 0) & (np.abs(track.y) > SIGHT * track.scale)
        watched |= not_gone_after_all
        close = ((distances < near) | ((distances < _CLOSING_IN) & (track.powers(found.point) > 0)))[watched].all()
        still_small = (np.abs(found.point) <= _STILL_SMALL * track.peaks + SIGHT * track.scale)[vanishing].all()
        creeping = not close and in_tail and (distances[watched] < _CLOSING_IN).all()
        if not (found.evidence.accepts(self._tol) and (close or creeping) and still_small):
            return None
        if (found := self.lasting(found, rest, refinement)) is None:  # type: ignore[assignment]
            return None
        if not (found := refinement.judged(found)).evidence.accepts(self._tol):
            return None
        if creeping:
            self.meanwhile = unclaimed(found, _CREEPING)
            return None
        arrived = ((distances < _ARRIVED) & track.settled(_ARRIVED))[watched].all()
        return found if found.isolated is not False or arrived or near == _BESIDE_AT_LAST else None

    def lasting(self, found: Finding, rest: Rest, refinement: Refinement) -> Finding | None:
        """The finding, if no event can still fire on the way to it, and it holds whatever the inputs do."""
        course, y = self._trajectory.course, found.point
        triggering = course.system.in_triggers
        approached = np.where(y == 0, _JUST_ABOVE * np.sign(course.y), y)
        for equations in filter(None, (rest.equations, rest.otherwise)):
            if triggering.any():
                edges = equations.linearise(approached).edges & triggering
                if ((course.system.switches(approached, equations.p)[0] != course.modes) & triggering & ~edges).any():
                    return None
                found = replace(found, remarks=(_ON_THRESHOLD,)) if edges.any() else found
            held = equations.with_modes(course.modes)
            if (course.schedule.triggers_at(held, approached) != course.schedule.triggers).any():
                return None
        if rest.otherwise is not None:
            otherwise = rest.otherwise.with_frozen(refinement.equations.frozen)
            if not refinement.on(otherwise).check(y).evidence.accepts(self._tol):
                return None
        return found

    def _shown_to_vanish(self, found: Finding, refinement: Refinement) -> Finding | Finer | None:
        """Whatever went out of sight must have had no way but the one that the state assumes."""
        track, equations, y = self._track, refinement.equations, found.point
        cancelling = equations.linearise(y).turnover > 0  # A signed variable whose terms cancel at zero.
        tops = np.where(y == 0, np.maximum(track.blur, np.abs(track.y)), np.maximum(track.blur, track.dips))
        lost = (tops > SMALLEST) & (track.peaks > 0)
        lost[list(equations.frozen)] = False
        gone, back = lost & (y == 0) & ~cancelling, lost & (y != 0)
        hiding = np.zeros(len(y), dtype=bool)
        powers = track.powers() * gone
        for group, slopes in (powers > 0, powers), (gone & (powers == 0), None), (back, None):
            if group.any() and not nothing_hidden(equations, y, group, tops, slopes):
                hiding |= group
        undrained = np.zeros(len(y), dtype=bool)
        if gone.any() and not (found.stable or hiding[gone].any()):
            undrained = gone & (powers == 0) & ~drained(equations, y, gone)
        if not (unseen := hiding | undrained).any():
            return found
        self.meanwhile = unclaimed(found, _UNSEEN.format(self._names(unseen)))
        if (gone & (np.abs(track.y) > track.blur))[unseen].all():  # They are still in sight.
            return None
        # A hidden scale is sought as far again below the peak as last time. What nothing drains stops somewhere.
        depth = np.minimum(ratio(tops, track.peaks) / SIGHT, 1.0)
        ceilings = np.where(unseen, np.maximum(np.where(undrained, 0.0, tops * depth), SMALLEST), np.inf)
        return Finer(self._deeper(ceilings), self.meanwhile)

    def in_sight(self) -> Resolution | None:
        """For a trajectory that rests where no state is found: a look at the variables that are out of sight."""
        track = self._track
        if self._resolution.ceilings is not None or not (unseen := (track.blur > SMALLEST) & (track.peaks > 0)).any():
            return None
        return self._deeper(np.where(unseen, SIGHT * track.blur, np.inf))

    def _deeper(self, ceilings: Vector) -> Resolution:
        before = self._resolution
        if before.ceilings is not None:
            return before._replace(ceilings=np.minimum(before.ceilings, ceilings))
        budget = min(before.most_steps, _DEEPER_STEPS + 2 * self._trajectory.steps)
        return before._replace(ceilings=ceilings, most_steps=budget)

    def _followed_closely(self, found: Finding, _: Refinement) -> Finding | Finer:
        if found.isolated or self.oscillated < _MANY_STEPS or self._resolution.accuracy is not Accuracy.USUAL:
            return found
        return self.more_precisely(found)

    def more_precisely(self, found: Finding) -> Finer:
        eigenvalues = np.array([0, *found.stability.eigenvalues])
        stiff = not np.abs(eigenvalues).max() < _NOT_STIFF * eigenvalues.imag.max()
        accuracy = Accuracy.PRECISE if stiff else Accuracy.PRECISE_NOT_STIFF
        return Finer(
            self._resolution._replace(accuracy=accuracy, most_steps=_PRECISE_STEPS), unclaimed(found, _IMPRECISE)
        )

    def _symmetry_kept(self, found: Finding, _: Refinement) -> Finding | Finer:
        twins = self._resolution.twins
        if twins is not None:
            return replace(found, remarks=(*found.remarks, SYMMETRIC.format(self._twin_names(twins))))
        if self._trajectory.course.schedule.fired or self._trajectory.course.system.inputs:
            return found
        twins = parted_twins(self._first_equations, self._start, found.point, self._track.ends)
        if twins is None:
            return found
        return Finer(self._resolution._replace(twins=twins), unclaimed(found, _BROKEN.format(self._twin_names(twins))))

    def _stays(self, found: Finding, refinement: Refinement) -> Finding | None:
        """An unstable state is reached only if it is unstable in variables that never move."""
        if found.stable is not False or self._resolution.twins is not None:
            return found
        if self._lingered < _LINGERING:
            return None
        y = found.point
        unmoved = self._trajectory.absent | ((y == self._start) & (self._track.peaks == np.abs(y)))
        if unmoved.any():
            others = refinement.on(refinement.equations.with_frozen(np.flatnonzero(unmoved).tolist()), y)
            if others.judged(found).stable is not False:
                return found
        return found if self._attracts_from_this_side(found, refinement) else unclaimed(found, _HOVERING)

    def _attracts_from_this_side(self, found: Finding, refinement: Refinement) -> bool:
        """At a kink, the piece on which the trajectory has stayed may lead straight to the state."""
        equations = refinement.equations
        if not (kinks := equations.linearise(found.point).kinks).any():
            return False
        piece = equations.with_modes(np.where(kinks, self._trajectory.course.modes, LIVE))
        verdict = smooth_stability(piece, piece.linearise(found.point), np.zeros(len(found.point)))
        return bool(verdict.stable) and not verdict.eigenvalues[0].imag

    def _decided_by_the_start(self, found: Finding, refinement: Refinement) -> Finding:
        for pause in self._track.pauses[-_PAUSES_LOOKED_AT:]:
            if moved(pause, found.point) > _BESIDE_AT_LAST and self._is_unstable_state(pause, refinement):
                return unclaimed(found, _BRUSHED)
        return unclaimed(found, _BRUSHED) if self._part_starts_unstable(found, refinement) else found

    def _part_starts_unstable(self, found: Finding, refinement: Refinement) -> bool:
        """Whether some variables, on which no other acts, began at an unstable state of their own and left it."""
        equations, start = self._first_equations, self._start
        left = ratio(found.point - start, np.abs(start)) > _BESIDE_AT_LAST
        if self._trajectory.course.schedule.fired or equations.system.inputs or not (left & (start != 0)).any():
            return False
        moving = equations.downstream(equations.linearise(start).imbalances > _BRUSH)
        part = refinement.on(equations.with_frozen(np.flatnonzero(moving).tolist())) if (left & ~moving).any() else None
        return part is not None and self._is_unstable_state(start, part)

    def _is_unstable_state(self, y: Vector, refinement: Refinement) -> bool:
        if largest(refinement.equations.linearise(y).imbalances) > _BRUSH:
            return False
        balances = refinement.around(y)
        if largest(balances.newton.step) > _BRUSH:
            return False
        found = refinement.refine(y)
        return found.evidence.accepts(self._tol) and refinement.judged(found).stable is False

    def _names(self, variables: Mask) -> str:
        return some(np.array(self._first_equations.variables)[variables].tolist())

    def _twin_names(self, twins: Sequence[int] | np.ndarray) -> str:
        return self._names((np.bincount(twins)[twins] > 1) & (self._track.peaks > 0))
