"""The route for mass action with one-way reactions: dilution, until every species either rests or runs out."""

import numpy as np

from steadystate.arrays import Mask, Vector, largest
from steadystate.deadline import LimitReached
from steadystate.kinetics.mass_action.network import MassAction
from steadystate.kinetics.mass_action.reversible import running_part
from steadystate.network.pools import Pools
from steadystate.numerics.elimination import eliminate
from steadystate.numerics.square_lu import Singular
from steadystate.numerics.tracer import Point, Stride, Tracer
from steadystate.outcomes import Note, Remark, Stall, Status, Undecided, status_of
from steadystate.solving.finding import Finding, Hint, Solution
from steadystate.solving.monitor import Monitor
from steadystate.solving.routes.continuation import LN_LARGEST
from steadystate.solving.routes.dilution_path import Dilution
from steadystate.solving.state import mass_action_state
from steadystate.solving.task import Task
from steadystate.verification.balances import measure_mass_action
from steadystate.verification.evidence import NewtonStep, verify
from steadystate.verification.mass_action_stability import stability
from steadystate.verification.stability import undecided
from steadystate.verification.thresholds import ROUNDING_FLOOR

_FIRST_BUDGET = 400  # Steps for the first attempt; each later one gets as many again.
_BOLD, _CAREFUL = Stride(easy=3, leap=0.2), Stride(easy=2, leap=0.2)
_EXACT = Stride(easy=4, leap=0.2, on_curve=1e-11)  # The others can take the ghost of a fold for the path.
_STRIDES = _BOLD, _CAREFUL, _CAREFUL, _EXACT, _CAREFUL, _EXACT  # One for each attempt. Later ones take detours.
_DETOUR_SPREAD = 0.5  # The standard deviation, in ln, of the reaction speeds on a detour.
_LONGEST_WAY = 1e5  # In ln τ. Rounding in the logarithms then comes near the tolerance.
# A species goes as a power of τ. Beside the ghost of a fold, that power or the Newton step is at least the root of the
# imbalance, so what counts as rest here leaves no ghost that a float could tell from a zero.
_RESTS, _NEARLY_RESTS = 1e-9, 1e-6
_MOVES = 1e-4  # A true power is a ratio of stoichiometric coefficients, and far above this.
_SAME_POWER = 1e-3  # The share by which it may differ between two points.


def by_dilution(task: Task, _: Hint) -> Solution:
    """Follow the path of ever slower dilution. One that is lost shows nothing about the model, and is provisional."""
    assert task.network
    route = _Irreversible(task, task.network)
    try:
        finding = route.find(task.monitor)
    except LimitReached as limit:
        finding = route.unfinished(limit.cause)
    is_lost = not finding.evidence.accepts(ROUNDING_FLOOR) and status_of(finding.causes) is not Status.LIMIT
    state = mass_action_state(task.model, task.network, finding.point)
    return Solution(finding.remarking(Note(Remark.NOT_FOLLOWED)), state, provisional=is_lost)


class _Irreversible:
    """Findings hold x = ln c of the whole network, with −∞ for species that run out or are never made."""

    def __init__(self, task: Task, network: MassAction) -> None:
        self._problem, self._whole, self._part = task.problem, network, running_part(network)
        self._pools = Pools(network.structure.stoichiometry)
        self._furthest = np.append(np.log(self._part.network.initial), -np.inf)
        self._rising: list[str] = []

    def find(self, monitor: Monitor) -> Finding:
        network = self._part.network
        if not network.running().any():
            return self._judged(self._verified(np.log(network.initial), 0.0))
        for attempt in range(len(_STRIDES)):
            spread = _DETOUR_SPREAD if attempt > 1 else 0.0
            detour = np.random.default_rng(attempt).normal(0, spread, len(network.structure.reactions))
            if found := self._follow(Dilution(network, detour, monitor), attempt):
                return self._judged(found)
            if self._rising:
                return self.unfinished(Note(Stall.DILUTION_OVERFLOWED, self._rising))
        return self.unfinished(Note(Stall.DILUTION_LOST, value=self._furthest[-1]))

    def _follow(self, path: Dilution, attempt: int) -> Finding | None:
        """Find the first point on the path whose limit is a steady state."""
        start = path.start()
        tracer = Tracer(path, (start[-1] - 1, start[-1] + _LONGEST_WAY), _STRIDES[attempt])
        earlier, best = np.full(len(start) - 1, np.inf), None
        for point in tracer.points(start, _FIRST_BUDGET * (attempt + 1)):
            if (beyond := np.flatnonzero(point.y[:-1] > LN_LARGEST)).size:
                self._rising = [self._part.network.structure.species[i] for i in beyond]
                break
            self._furthest = max(self._furthest, point.y, key=lambda y: y[-1])
            powers = point.tangent[:-1] / point.tangent[-1]
            moving = (np.abs(powers) > _MOVES) & (np.abs(powers - earlier) < _SAME_POWER * np.abs(powers))
            earlier = powers
            if largest(powers[~moving]) > _NEARLY_RESTS or (powers[moving] > 0).any():
                continue
            if (found := self._limit(path, point, moving)) and found.evidence.accepts(self._problem.options.tol):
                return found
            if found and found.evidence.accepts(ROUNDING_FLOOR):
                if best and best.evidence.attained <= found.evidence.attained:  # Going on would not help.
                    break
                best = found
        return best

    def _limit(self, path: Dilution, point: Point, falling: Mask) -> Finding | None:
        """Polish a point, and set the falling species to zero. Returns None if the others still move."""
        try:
            end, moves = path.polished(point.y, ~falling)
        except Singular:
            return None
        distance = max(largest(moves[~falling]), end.length)
        return self._verified(np.where(falling, -np.inf, end.x), distance) if distance <= _RESTS else None

    def _verified(self, x: Vector, distance: float) -> Finding:
        whole = self._part.embed(x)
        balances = measure_mass_action(self._whole, self._pools, whole)
        return Finding(
            whole, verify(balances, NewtonStep(distance), self._problem.options.tol), reached_by="continuation"
        )

    def unfinished(self, cause: Note) -> Finding:
        return self._verified(self._furthest[:-1], np.inf)._replace(refuted=True, causes=(cause,))

    def _judged(self, found: Finding) -> Finding:
        x = found.point
        if _lies_on_continuum(self._whole, x):
            return found._replace(isolated=False, stability=undecided(Undecided.CONTINUUM))
        if not np.isfinite(x).all():
            return found._replace(stability=undecided(Undecided.ZEROS_IN_LOG_SCALE))
        worthwhile = self._problem.kinetics != "placeholder"
        judged = stability(self._whole, x, found.evidence.distance or 0.0, worthwhile=worthwhile)
        return found._replace(stability=judged, isolated=judged.stable or None)


def _lies_on_continuum(network: MassAction, x: Vector) -> bool:
    """Whether the species that are present, and that no running reaction uses, can change and keep every total."""
    structure = network.structure
    used = (network.ln_rates(x) > -np.inf) @ structure.orders > 0
    idle = set(np.flatnonzero(np.isfinite(x) & ~used).tolist())
    laws = [{i: value for i, value in law.items() if i in idle} for law in structure.stoichiometry.laws]
    return sum(step.pivot is not None for step in eliminate(laws)) < len(idle)
