"""Whether a trajectory has arrived at a steady state, and whether it is shown that the initial values lead there."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Indices, Mask, Vector, largest, ratio
from steadystate.kinetics.general.symbols import LIVE
from steadystate.outcomes import Note, Remark
from steadystate.simulation.inputs import FinalEquations
from steadystate.simulation.integrators.interface import Accuracy
from steadystate.simulation.trajectory import Resolution, Trajectory
from steadystate.simulation.trends import RESOLVED
from steadystate.solving.fate.symmetry import parted_twins
from steadystate.solving.finding import Finding
from steadystate.solving.roots.refinement import Refinement
from steadystate.verification.general_stability import smooth_stability
from steadystate.verification.thresholds import ARRIVED, ROUNDING_FLOOR, SMALLEST
from steadystate.verification.vanishing import drained, nothing_hidden, with_lasting_effect

_WORTH_REFINING = 1e-2  # The imbalance of a settled point below which a zero may be close.
_BESIDE = 1e-5  # So close to an isolated state, the trajectory has no other to go to.
_CLOSING_IN = 0.05  # That will do for a variable whose gap shrinks as a power of time, as at a multiple root.
_BESIDE_AT_LAST = 1e-2  # What has to do when the integration can go no further.
_ALL_THE_WAY = 40.0  # The e-folds beneath its peak at which a variable is as good as zero.
_OUT_OF_BALANCE = 1e-3  # The imbalance at which a variable's moves are no errors of integration, however small.
_STILL_SMALL = 1e-2  # The share of its peak that refinement may give a vanishing variable.
_NEAR_SADDLE = 1e-6  # An unstable state that is passed this closely leaves the way on to the errors of integration.
_PAUSES_LOOKED_AT = 4
_LINGERING = 3  # The segments for which a trajectory must stay at an unstable state.
_MANY_STEPS = 3000  # Of oscillation. Their errors then add up to more than a place on a continuum allows.
_NOT_STIFF = 10  # The largest eigenvalue, over the fastest oscillation, for which Adams' method is the better.
_JUST_ABOVE = 1e-290  # A variable that tends to zero never gets there, and switches see it so.
_DEEPER_STEPS = 12_000  # What a deeper look may cost: enough for one variable to fall to the smallest float.
_PRECISE_STEPS = 6_000_000  # Some hundred thousand periods.


class Retry(NamedTuple):
    """A closer look, which must show that a verified state is reached. `meanwhile` claims no such thing."""

    resolution: Resolution
    meanwhile: Finding


def moved(before: Vector, after: Vector) -> float:
    return largest(ratio(after - before, np.abs(before)))


def unclaimed(finding: Finding, why: Remark, names: Sequence[str] = ()) -> Finding:
    """Take back the claim that the initial values lead to a state."""
    return finding._replace(reached_by="direct").remarking(Note(why, names))


class Arrival:
    """Decides whether a trajectory has arrived. `oscillated` counts the steps in segments that rose and fell."""

    def __init__(self, trajectory: Trajectory, resolution: Resolution, tol: float) -> None:
        self._trajectory, self._trends, self._resolution = trajectory, trajectory.trends, resolution
        self._tol = max(tol, ROUNDING_FLOOR)
        self._start, self._first_equations = trajectory.run.y, trajectory.run.equations
        self._lingered = 0
        self.oscillated = 0
        self.meanwhile: Finding | None = None

    def look(self, final: FinalEquations, refinement: Refinement, *, at_last: bool = False) -> Finding | Retry | None:
        """Look for the state at which the trajectory has arrived. `at_last` says that it can go no further."""
        vanishing = self._trends.vanishing(generous=at_last)
        found = self._beside(final, refinement, vanishing, _BESIDE_AT_LAST if at_last else _BESIDE)
        self._lingered = self._lingered + 1 if found else 0
        if found is None:
            return None
        found = found._replace(reached_by="integration")
        for claim in self._shown_to_vanish, self._followed_closely, self._symmetry_kept, self._stays:
            outcome = claim(found, refinement)
            if not isinstance(outcome, Finding):
                return outcome
            found = outcome
        return self._decided_by_the_start(found, refinement)

    def _beside(self, final: FinalEquations, refinement: Refinement, vanishing: Mask, near: float) -> Finding | None:
        """Return the refined state, if the trajectory has settled right beside it."""
        trends, watched = self._trends, ~vanishing
        watched[list(refinement.equations.frozen)] = False
        if not trends.calm()[watched].all():
            return None
        guess = refinement.with_zeros(trends.y, vanishing, trends.settled())
        in_tail = (falling := vanishing & trends.falling_as_power()).any()
        if (
            not (in_tail or guess[vanishing].any())
            and largest(refinement.equations.linearise(guess).imbalances) > _WORTH_REFINING
        ):
            return None
        found = refinement.refine(guess)
        distances = ratio(found.point - trends.y, np.abs(trends.y))
        not_gone_after_all = vanishing & (found.point != 0) & (np.abs(trends.y) > RESOLVED * trends.scale)
        watched |= not_gone_after_all
        close = ((distances < near) | ((distances < _CLOSING_IN) & (trends.powers(found.point) > 0)))[watched].all()
        still_small = (np.abs(found.point) <= _STILL_SMALL * trends.peaks + RESOLVED * trends.scale)[vanishing].all()
        creeping = not close and in_tail and ((distances < _CLOSING_IN) | falling)[watched].all()
        if not (found.evidence.accepts(self._tol) and (close or creeping) and still_small):
            return None
        if (found := self.lasting(found, final, refinement)) is None:  # type: ignore[assignment]
            return None
        if not (found := refinement.judged(found)).evidence.accepts(self._tol):
            return None
        if creeping or (in_tail and not found.isolated and not self._tail_ends_at(found, refinement)):
            self.meanwhile = unclaimed(found, Remark.CREEPING)
            return None
        arrived = ((distances < ARRIVED) & trends.settled(ARRIVED))[watched].all()
        return found if found.isolated is not False or arrived or near == _BESIDE_AT_LAST else None

    def _tail_ends_at(self, found: Finding, refinement: Refinement) -> bool:
        """Tell whether all that drifts, while some variables fall as powers of time, is on its way to this state."""
        trends, at = self._trends, refinement.equations.linearise(self._trends.y)
        drifting = at.imbalances > _OUT_OF_BALANCE
        for pool, imbalance in zip(at.basis.pools, ratio(at.balances @ at.v, abs(at.balances) @ at.gross)[len(at.y) :]):
            drifting[list(at.basis.members(pool))] |= imbalance > _OUT_OF_BALANCE
        to_go, gone = trends.way_to_go(), found.point == 0
        return bool(
            (to_go + np.log(trends.peaks / np.abs(trends.y)) > _ALL_THE_WAY)[gone & trends.falling_as_power()].all()
            and (to_go < ARRIVED)[drifting & ~gone].all()
        )

    def lasting(self, found: Finding, final: FinalEquations, refinement: Refinement) -> Finding | None:
        """Return the finding, if no event can still fire on the way to it, and it holds whatever the inputs do."""
        run, y = self._trajectory.run, found.point
        triggering = run.system.in_triggers
        approached = np.where(y == 0, _JUST_ABOVE * np.sign(run.y), y)
        for equations in filter(None, (final.equations, final.otherwise)):
            if triggering.any():
                edges = equations.linearise(approached).edges & triggering
                if ((run.system.switches(approached, equations.p)[0] != run.modes) & triggering & ~edges).any():
                    return None
                found = found._replace(remarks=(Note(Remark.ON_THRESHOLD),)) if edges.any() else found
            held = equations.with_modes(run.modes)
            if (run.schedule.triggers_at(held, approached) != run.schedule.triggers).any():
                return None
        if final.otherwise is not None:
            otherwise = final.otherwise.with_frozen(refinement.equations.frozen)
            if not refinement.on(otherwise).check(y).evidence.accepts(self._tol):
                return None
        return found

    def _shown_to_vanish(self, found: Finding, refinement: Refinement) -> Finding | Retry | None:
        """Check that whatever fell too low to follow had no way but the one that the state assumes."""
        trends, equations, y = self._trends, refinement.equations, found.point
        cancelling = equations.linearise(y).turnover > 0  # A signed variable whose terms cancel at zero.
        tops = np.where(
            y == 0, np.maximum(trends.unresolved, np.abs(trends.y)), np.maximum(trends.unresolved, trends.dips)
        )
        lost = (tops > SMALLEST) & (trends.peaks > 0)
        lost[list(equations.frozen)] = False
        gone, back = lost & (y == 0) & ~cancelling, lost & (y != 0)
        hiding = np.zeros(len(y), dtype=bool)
        powers = trends.powers() * gone
        for group, slopes in (powers > 0, powers), (gone & (powers == 0), None), (back, None):
            if group.any() and not nothing_hidden(equations, y, group, tops, slopes):
                hiding |= group
        undrained = np.zeros(len(y), dtype=bool)
        if gone.any() and not (found.stable or hiding[gone].any()):
            undrained = gone & (powers == 0) & ~drained(equations, y, gone)
        if found.isolated is False:
            hiding |= with_lasting_effect(equations, y, gone & (powers == 0), tops)
        if not (unseen := hiding | undrained).any():
            return found
        self.meanwhile = unclaimed(found, Remark.UNRESOLVED, self._names(unseen))
        if (gone & (np.abs(trends.y) > trends.unresolved))[unseen].all():  # They are still resolved.
            return None
        # A hidden scale is sought as far again below the peak as last time. What nothing drains stops somewhere.
        depth = np.minimum(ratio(tops, trends.peaks) / RESOLVED, 1.0)
        ceilings = np.where(unseen, np.maximum(np.where(undrained, 0.0, tops * depth), SMALLEST), np.inf)
        return Retry(self._deeper(ceilings), self.meanwhile)

    def resolving_more(self) -> Resolution | None:
        """Ask for a look at the unresolved variables of a trajectory that rests where no state is found."""
        trends = self._trends
        if (
            self._resolution.ceilings is not None
            or not (unseen := (trends.unresolved > SMALLEST) & (trends.peaks > 0)).any()
        ):
            return None
        return self._deeper(np.where(unseen, RESOLVED * trends.unresolved, np.inf))

    def resolving(self, traces: Mask) -> Resolution | None:
        """Ask for a look that follows some variables as far down as a float goes, unless this one does."""
        before = self._resolution
        ceilings = np.full(len(traces), np.inf) if before.ceilings is None else before.ceilings
        is_new = (ceilings[traces] > SMALLEST).any()
        return before._replace(ceilings=np.where(traces, SMALLEST, ceilings), follows_traces=True) if is_new else None

    def _deeper(self, ceilings: Vector) -> Resolution:
        before = self._resolution
        if before.ceilings is not None:
            return before._replace(ceilings=np.minimum(before.ceilings, ceilings))
        budget = min(before.most_steps, _DEEPER_STEPS + 2 * self._trajectory.steps)
        return before._replace(ceilings=ceilings, most_steps=budget)

    def _followed_closely(self, found: Finding, _: Refinement) -> Finding | Retry:
        if found.isolated or self.oscillated < _MANY_STEPS or self._resolution.accuracy is not Accuracy.USUAL:
            return found
        return self.more_precisely(found)

    def more_precisely(self, found: Finding) -> Retry:
        eigenvalues = np.array([0, *found.stability.eigenvalues])
        stiff = not np.abs(eigenvalues).max() < _NOT_STIFF * eigenvalues.imag.max()
        accuracy = Accuracy.PRECISE if stiff else Accuracy.PRECISE_NOT_STIFF
        return Retry(
            self._resolution._replace(accuracy=accuracy, most_steps=_PRECISE_STEPS), unclaimed(found, Remark.IMPRECISE)
        )

    def _symmetry_kept(self, found: Finding, _: Refinement) -> Finding | Retry:
        twins = self._resolution.twins
        if twins is not None:
            return found.remarking(Note(Remark.SYMMETRIC, self._twin_names(twins)))
        if self._trajectory.run.schedule.fired or self._trajectory.run.system.inputs:
            return found
        twins = parted_twins(self._first_equations, self._start, found.point, self._trends.ends)
        if twins is None:
            return found
        return Retry(
            self._resolution._replace(twins=twins), unclaimed(found, Remark.SYMMETRY_BROKEN, self._twin_names(twins))
        )

    def _stays(self, found: Finding, refinement: Refinement) -> Finding | None:
        """An unstable state is reached only if it is unstable in variables that never move."""
        if found.stable is not False or self._resolution.twins is not None:
            return found
        if self._lingered < _LINGERING:
            return None
        y = found.point
        unmoved = self._trajectory.absent | ((y == self._start) & (self._trends.peaks == np.abs(y)))
        if unmoved.any():
            others = refinement.on(refinement.equations.with_frozen(np.flatnonzero(unmoved).tolist()), y)
            if others.judged(found).stable is not False:
                return found
        return found if self._attracts_from_this_side(found, refinement) else unclaimed(found, Remark.MAY_LEAVE)

    def _attracts_from_this_side(self, found: Finding, refinement: Refinement) -> bool:
        """At a kink, the piece on which the trajectory has stayed may lead straight to the state."""
        equations = refinement.equations
        if not (kinks := equations.linearise(found.point).kinks).any():
            return False
        piece = equations.with_modes(np.where(kinks, self._trajectory.run.modes, LIVE))
        verdict = smooth_stability(piece, piece.linearise(found.point), np.zeros(len(found.point)))
        return bool(verdict.stable) and not verdict.eigenvalues[0].imag

    def _decided_by_the_start(self, found: Finding, refinement: Refinement) -> Finding:
        for pause in self._trends.pauses[-_PAUSES_LOOKED_AT:]:
            if moved(pause, found.point) > _BESIDE_AT_LAST and self._is_unstable_state(pause, refinement):
                return unclaimed(found, Remark.PASSED_SADDLE)
        return unclaimed(found, Remark.PASSED_SADDLE) if self._part_starts_unstable(found, refinement) else found

    def _part_starts_unstable(self, found: Finding, refinement: Refinement) -> bool:
        """Whether some variables, on which no other acts, began at an unstable state of their own and left it."""
        equations, start = self._first_equations, self._start
        left = ratio(found.point - start, np.abs(start)) > _BESIDE_AT_LAST
        if self._trajectory.run.schedule.fired or equations.system.inputs or not (left & (start != 0)).any():
            return False
        moving = equations.downstream(equations.linearise(start).imbalances > _NEAR_SADDLE)
        part = refinement.on(equations.with_frozen(np.flatnonzero(moving).tolist())) if (left & ~moving).any() else None
        return part is not None and self._is_unstable_state(start, part)

    def _is_unstable_state(self, y: Vector, refinement: Refinement) -> bool:
        if largest(refinement.equations.linearise(y).imbalances) > _NEAR_SADDLE:
            return False
        balances = refinement.around(y)
        if balances.length > _NEAR_SADDLE:
            return False
        found = refinement.refine(y)
        return found.evidence.accepts(self._tol) and refinement.judged(found).stable is False

    def _names(self, variables: Mask) -> list[str]:
        return [self._first_equations.variables[i] for i in np.flatnonzero(variables)]

    def _twin_names(self, twins: Indices) -> list[str]:
        return self._names((np.bincount(twins)[twins] > 1) & (self._trends.peaks > 0))
