"""The bifurcation diagram: the branches through the states that a search finds at several values of a setting."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from steadystate.analysis.states.branch import Branch, Change, Ends, Node
from steadystate.analysis.states.census import Census, Found
from steadystate.analysis.states.curve import SPAN, Range, SteadyCurve
from steadystate.analysis.states.landscape import Family, are_same, has_negative_concentration, refuse_events
from steadystate.analysis.states.proofs import exact_states
from steadystate.analysis.sweep import with_settings
from steadystate.arrays import Vector, largest
from steadystate.deadline import LimitReached
from steadystate.errors import InputError, UnsupportedError, some
from steadystate.network.scope import deep_formulas
from steadystate.outcomes import Undecided
from steadystate.results.scan import ScanPoint
from steadystate.results.states import Bifurcation, Diagram
from steadystate.solving.cache import CompiledModel
from steadystate.solving.finding import Finding
from steadystate.solving.monitor import Monitor
from steadystate.solving.preparation import Problem
from steadystate.solving.solve import run
from steadystate.solving.task import Task
from steadystate.verification.stability import undecided

_SEEDED_VALUES = 5  # Evenly among the values that are asked for, and as many evenly in λ.
_STARTS, _MORE_STARTS = 16, 64  # The second, where the index count shows that a state is missing.
_SAME_POSITION = 1e-5  # In λ.
_NEAR_SINGULAR = 1e-2  # How closely two estimates of a singular state agree, as a share of each variable's range.
_STAYS = 1e-4  # How far verification may move a point of the curve.
_VANISHING = 1e-2  # The share of the tangent at an asymptote that a variable has if it goes to zero.

_BIFURCATION = undecided(Undecided.BIFURCATION)
_LOST = "A branch could not be followed beyond {}. A rate law may have a kink or a step there."
_NO_START = "No branch could be started from a state at {}, which is singular."
_CONTINUUM = "At {} there is a continuum of states, which is not drawn."
_UNVERIFIED = "Points of a branch at {} could not be verified, and are left out."
_JUMP = "At {} the stability changes at no bifurcation that could be located. A rate law may switch there."
_ESCAPES = "A branch grows without bound or leaves the non-negative states at {}."
_LIMIT = "The time limit cut short the search or a branch at {}."
_FAULTS = (_LOST, _NO_START, _UNVERIFIED, _LIMIT)


def diagram(
    problem: Problem, name: str, values: Sequence[float], progress: Callable[[ScanPoint], None] | None
) -> Diagram:
    """`name` is spelled as in the model."""
    if min(values) == max(values):
        raise InputError("--branches needs a range with two different ends.")
    with deep_formulas(), np.errstate(all="ignore"):
        return _Atlas(problem, name, values, progress).complete()


class _Atlas:
    def __init__(
        self, problem: Problem, name: str, values: Sequence[float], progress: Callable[[ScanPoint], None] | None
    ) -> None:
        self._name, self._progress, self._compiled = name, progress, CompiledModel([name])
        self._given, self._problem = problem, Task(problem, self._compiled).problem
        refuse_events(self._problem)
        first = self._task(values[0])
        simulator = first.simulator
        if simulator.system.acting_inputs.any():
            raise UnsupportedError("The model's rates depend on time. Use --at-time T to draw its branches at time T.")
        self._solved = run(first).result
        piling = list(self._solved.rates)
        self._range = Range(Family(simulator, piling), first.settings, min(values), max(values))
        asked = sorted(set(values))
        evenly = [asked[k] for k in np.linspace(0, len(asked) - 1, _SEEDED_VALUES).round().astype(int)]
        by_ratio = [float(f"{self._range.value(at):.6g}") for at in np.linspace(0, SPAN, _SEEDED_VALUES + 2)[1:-1]]
        self._to_seed = [*dict.fromkeys(value for value in (*evenly, *by_ratio) if asked[0] <= value <= asked[-1])]
        self._stations = sorted({*asked, *self._to_seed})
        self._hints: defaultdict[float, list[Vector]] = defaultdict(list)  # States that may be near one at a value.
        self._passed: defaultdict[float, list[Vector]] = defaultdict(list)  # The branches' states at each value.
        self._branches: list[tuple[ScanPoint, ...]] = []
        self._bifurcations: list[tuple[Bifurcation, Vector]] = []
        self._notes: defaultdict[str, list[float]] = defaultdict(list)
        self._sizes = np.zeros(len(simulator.system.variables))

    def _at(self, value: float) -> Problem:
        return with_settings(self._problem, {self._name: value})

    def _task(self, value: float) -> Task:
        return Task(with_settings(self._given, {self._name: value}), self._compiled)

    def complete(self) -> Diagram:
        singular: list[tuple[float, Found]] = []
        for value in self._to_seed:  # It grows by the values beside each branch point.
            for found in self._states_at(value):
                if found.finding.isolated is False:
                    self._notes[_CONTINUUM].append(value)
                elif found.finding.stable is None:
                    singular.append((value, found))
                else:
                    self._follow(value, found)
        for value, found in singular:
            self._follow(value, found)
        return self._concluded()

    def _states_at(self, value: float) -> list[Found]:
        landscape = self._range.landscape(value)
        census, exact = Census(landscape, self._problem.options), exact_states(landscape)
        for y in [*self._passed[value], *self._hints[value], *(exact or ())]:
            census.consider(y)
        if exact is None:
            solution = run(self._task(value)).solution
            if solution and solution.finding.accepted(self._problem.options.tol):
                logarithms = solution.state.ln_concentrations
                amounts = dict(zip(self._problem.model.species, solution.state.amounts))
                census.consider(np.array([amounts[n] for n in logarithms]) if logarithms else solution.finding.point)
            census.run(_STARTS)
            if census.index_sum() not in (1, None):
                census.run(_MORE_STARTS)
        if census.stopped:
            self._notes[_LIMIT].append(value)
        return census.found

    def _is_passed(self, value: float, y: Vector) -> bool:
        return any(are_same(y, other, _STAYS) for other in self._passed[value])

    def _is_bifurcation(self, value: float, y: Vector) -> bool:
        sizes, position = _NEAR_SINGULAR * np.maximum(self._sizes, np.abs(y)), self._range.position(value)
        return any(
            abs(self._range.position(known.value) - position) < _SAME_POSITION and (np.abs(y - there) <= sizes).all()
            for known, there in self._bifurcations
        )

    def _follow(self, value: float, seed: Found) -> None:
        y = seed.finding.point
        if self._is_passed(value, y) or self._is_bifurcation(value, y):
            return
        try:
            branch = Branch(SteadyCurve(self._range, value, y, Monitor(self._problem.options)), self._stations)
            changes = list(branch.changes())
        except LimitReached:
            self._notes[_LIMIT].append(value)
            return
        if len(branch.nodes) < 2:
            self._notes[_NO_START].append(value)
            self._keep([self._point(value, *seed)])
            return
        at_stations = [node for node in branch.nodes if self._passed.get(node.value)]
        if sum(self._is_passed(node.value, node.y) for node in at_stations) > max(len(at_stations) / 2, 1):
            return  # A known branch, which had no point at the seed's value.
        self._sizes = np.max([self._sizes, *(np.abs(node.y) for node in branch.nodes)], axis=0)
        marked = {change.node: self._marked(change) for change in changes}
        points = [marked.get(node) or (None if node.is_spare else self._verified(node)) for node in branch.nodes]
        first, last = (self._ended(branch, side) for side in (0, -1))
        self._keep([first, *points, last])

    def _keep(self, points: Sequence[ScanPoint | None]) -> None:
        """Where a rule makes a concentration negative, the branch is cut."""
        pieces: list[list[ScanPoint]] = [[]]
        for point in filter(None, points):
            if has_negative_concentration(point.result):
                pieces.append([])
            else:
                pieces[-1].append(point)
        self._branches += [tuple(piece) for piece in pieces if piece]

    def _point(self, value: float, finding: Finding, monitor: Monitor) -> ScanPoint:
        finding = finding._replace(reached_by="continuation")
        point = ScanPoint(value, "forward", self._range.landscape(value).result(self._at(value), finding, monitor))
        self._passed[value].append(finding.point)
        if self._progress:
            self._progress(point)
        return point

    def _verified(self, node: Node) -> ScanPoint | None:
        monitor, tol = Monitor(self._problem.options), self._problem.options.tol
        refinement = self._range.landscape(node.value).refinement(monitor)
        try:
            found = refinement.refine(node.y)
            stays = largest((found.point - node.y) / (self._sizes + (self._sizes == 0))) < _STAYS
            if stays and found.accepted(tol) and (found := refinement.judged(found)).accepted(tol):
                return self._point(node.value, found, monitor)
        except LimitReached:
            pass
        if not self._is_bifurcation(node.value, node.y):
            self._notes[_UNVERIFIED].append(node.value)
        return None

    def _singular(self, value: float, y: Vector) -> ScanPoint | None:
        """A point at which Newton's method says nothing, verified by its balances and totals."""
        monitor = Monitor(self._problem.options)
        refinement = self._range.landscape(value).refinement(monitor)
        # Where a variable passes through zero, all terms of its balance may vanish, and only exact zero balances them.
        for point in y, np.where(np.abs(y) < _STAYS * self._sizes, 0.0, y):
            found = refinement.check(point)._replace(refuted=False, stability=_BIFURCATION)
            if found.accepted(self._problem.options.tol):
                return self._point(value, found, monitor)
        return None

    def _marked(self, change: Change) -> ScanPoint | None:
        node = change.node
        if change.kind == "jump":
            self._notes[_JUMP].append(node.value)
            return None
        if change.kind == "hopf" and self._problem.model.delayed:
            return None
        if (point := self._singular(node.value, node.y)) is None:
            self._notes[_UNVERIFIED].append(node.value)
        elif not (self._is_bifurcation(node.value, node.y) or has_negative_concentration(point.result)):
            self._bifurcations.append((Bifurcation(change.kind, node.value, point.result, change.period), node.y))
            if change.kind == "branch":
                self._seed_beside(node.value, node.y)
        return point

    def _seed_beside(self, value: float, y: Vector) -> None:
        """Another branch passes here."""
        place = bisect_left(self._stations, value)
        for station in self._stations[max(place - 2, 0) : place + 2]:
            self._hints[station].append(y)
            if station not in self._to_seed:
                self._to_seed.append(station)

    def _ended(self, branch: Branch, side: int) -> ScanPoint | None:
        """Say why a branch ends within the range. If it runs into the boundary, the state at which it does."""
        if branch.ends[side] is Ends.LOST:
            self._notes[_LOST].append(branch.nodes[side].value)
        if (limit := branch.limits[side]) is None:
            return None
        outwards = limit.tangent[:-1] * (1 if side else -1)
        y, position = limit.y.copy(), limit.point[-1]
        y[np.flatnonzero(branch.curve.free)[outwards < -_VANISHING]] = 0.0
        at_bound = min(position, SPAN - position) < _SAME_POSITION
        value = self._range.value(SPAN * round(position / SPAN)) if at_bound else limit.value
        if (outwards > _VANISHING).any() or not (
            point := self._at_bound(value, y) if at_bound else self._singular(value, y)
        ):
            self._notes[_ESCAPES].append(value)
            return None
        if not at_bound:
            self._seed_beside(value, y)
        return point

    def _at_bound(self, value: float, y: Vector) -> ScanPoint | None:
        census = Census(self._range.landscape(value), self._problem.options)
        return self._point(value, *census.found[0]) if census.consider(y) else None

    def _concluded(self) -> Diagram:
        # A state at an end of the range, where a rate constant is zero, may have been reached by a branch since.
        ends = {(end.value, *end.state.values()) for b in self._branches if len(b) > 1 for end in (b[0], b[-1])}
        branches = []
        for branch in self._branches:
            key = (branch[0].value, *branch[0].state.values())
            if len(branch) == 1 and any(are_same(np.array(key), np.array(end)) for end in ends):
                self._notes[_NO_START] = [value for value in self._notes[_NO_START] if value != key[0]]
            else:
                branches.append(branch)
        bifurcations = sorted((known for known, _ in self._bifurcations), key=lambda known: known.value)
        warnings = list(self._problem.model.warnings)
        if self._problem.model.delayed:
            warnings.append("Hopf points depend on the delays, and are left out.")
        for note, values in self._notes.items():
            if values:
                warnings.append(
                    note.format(f"{self._name} = {some(dict.fromkeys(f'{v:.7g}' for v in sorted(values)))}")
                )
        return Diagram(
            parameter=self._name,
            branches=tuple(branches),
            bifurcations=tuple(bifurcations),
            message=_summary(branches, bifurcations, len(self._to_seed)),
            warnings=tuple(warnings),
            followed=not any(self._notes[fault] for fault in _FAULTS),
            solved=self._solved,
            options=self._problem.options.as_dict(),
        )


def _summary(branches: list[tuple[ScanPoint, ...]], bifurcations: list[Bifurcation], searches: int) -> str:
    searched = f"States were looked for at {searches} values; a branch that passes none of them may be missing."
    if not branches:
        return f"No branch of steady states found. {searched}"
    words = {"fold": "fold", "hopf": "Hopf point", "branch": "branch point"}
    counts = Counter(known.kind for known in bifurcations)
    kinds = ", ".join(f"{count} {words[kind]}{'s' * (count > 1)}" for kind, count in counts.items()) or "no bifurcation"
    size = f"{len(branches)} branch{'es' * (len(branches) > 1)} of {sum(map(len, branches))} verified points"
    return f"{size}, with {kinds}. {searched}"
