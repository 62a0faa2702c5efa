"""The branches along one value, through the states that a search finds at several places of its range."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from steadystate.analysis.states.admission import Admission, admission
from steadystate.analysis.states.branch import AT_BOUND, Branch, Change, Ends, Node
from steadystate.analysis.states.census import Census, Found
from steadystate.analysis.states.criticality import criticality
from steadystate.analysis.states.curve import SPAN, Range, SteadyCurve
from steadystate.analysis.states.landscape import Landscape, are_same
from steadystate.analysis.states.notes import Notes, Remark
from steadystate.analysis.states.search import Search
from steadystate.analysis.states.varied import Varied
from steadystate.arrays import Vector, largest
from steadystate.deadline import LimitReached
from steadystate.outcomes import Undecided
from steadystate.results.scan import ScanPoint
from steadystate.results.states import Bifurcation
from steadystate.results.steady import Result
from steadystate.solving.finding import Finding
from steadystate.solving.monitor import Monitor
from steadystate.verification.stability import undecided

_SEEDED_VALUES = 5  # Evenly among the values that are asked for, and as many evenly in λ.
_MOST_GLANCES = 201  # The other values that are asked for get a brief search, or so many evenly among them.
_SAME_POSITION = 1e-5  # In λ.
_NEAR_SINGULAR = 1e-2  # How closely two estimates of a singular state agree, as a share of each variable's range.
_STAYS = 1e-4  # How far verification may move a point of the curve.
_VANISHING = 1e-2  # The share of the tangent at an asymptote that a variable has if it goes to zero.

_BIFURCATION = undecided(Undecided.BIFURCATION)


@dataclass(frozen=True, eq=False)
class Mark:
    bifurcation: Bifurcation
    y: Vector


def at_bifurcation(landscape: Landscape, y: Vector, sizes: Vector, monitor: Monitor) -> Finding | None:
    """Verify a point at which Newton's method says nothing, by its balances and totals."""
    refinement = landscape.refinement(monitor)

    def candidates() -> Iterator[Vector]:
        yield y
        # Where a variable passes through zero, all terms of its balance may vanish, and only exact zero balances them.
        yield (zeroed := np.where(np.abs(y) < _STAYS * sizes, 0.0, y))
        with suppress(LimitReached):
            if (np.abs((refined := refinement.refine(zeroed).point) - y) <= _STAYS * sizes).all():
                yield refined

    checked = (refinement.check(point)._replace(refuted=False, stability=_BIFURCATION) for point in candidates())
    return next((found for found in checked if found.accepted(monitor.options.tol)), None)


def _evenly(values: Sequence[float], count: int) -> list[float]:
    return [values[k] for k in np.linspace(0, len(values) - 1, count).round().astype(int)]


class Atlas:
    """Any other varied value is `held`. A `sketch` verifies only the bifurcations and the points at the `values`."""

    def __init__(
        self,
        varied: Varied,
        name: str,
        values: Sequence[float],
        held: Mapping[str, float] | None = None,
        *,
        progress: Callable[[ScanPoint], None] | None = None,
        sketch: bool = False,
    ) -> None:
        self.varied, self._held, self._progress, self._sketch = varied, held or {}, progress, sketch
        self.asked, self._first = sorted(set(values)), values[0]
        low, high = self.asked[0], self.asked[-1]
        self.range = Range(low, high, lambda value: varied.landscape(self.settings(value)))
        by_ratio = [float(f"{self.range.value(at):.6g}") for at in np.linspace(0, SPAN, _SEEDED_VALUES + 2)[1:-1]]
        seeded = [varied.own_value(name), *_evenly(self.asked, _SEEDED_VALUES), *by_ratio]
        self._to_seed = [*dict.fromkeys(value for value in seeded if value is not None and low <= value <= high)]
        self._to_seed.sort(key=lambda value: value == 0)  # There the model is often degenerate, so it comes last.
        self._stations = sorted({*self.asked, *self._to_seed})
        self._hints: defaultdict[float, list[Vector]] = defaultdict(list)  # States that may be near one at a value.
        self._passed: defaultdict[float, list[Found]] = defaultdict(list)  # The branches' states at each value.
        self._deferred: list[tuple[float, Found]] = []  # Singular states, which a branch may yet pass through.
        self._branches: list[tuple[ScanPoint, ...]] = []
        self._left_out: dict[Result, Admission] = {}
        self._sizes = np.zeros(len(varied.family.system.variables))
        self.marks: list[Mark] = []  # In the order of their values.
        self.beyond_pole: set[Result] = set()
        self.notes, self.searches, self.excluded = Notes(), 0, 0

    def settings(self, value: float) -> list[float]:
        """All varied values."""
        return [self._held.get(name, value) for name in self.varied.names]

    def follow_reached(self) -> None:
        """Follow the branch through the state that `solve` gives at the first value, or else at a later one."""
        for value in dict.fromkeys([self._first, *self._to_seed]):
            if self._is_overdue(value):
                break
            self._start_from_reached(value)
            if any(len(branch) > 1 for branch in self._branches) or self._left_out:
                return
        self._follow_deferred()

    def follow_all(self) -> None:
        """Follow the branch through each state that is found. The quickest finds come first, in case time runs out."""
        search, done = Search(self.varied), set[float]()
        if not self._held:
            self._start_from_reached(self._first)
        glances = _evenly(self.asked, min(len(self.asked), _MOST_GLANCES))
        # `_to_seed` grows by the values beside each branch point.
        while (value := next((v for v in (*self._to_seed, *glances) if v not in done), None)) is not None:
            if self._is_overdue(value):
                break
            done.add(value)
            known, hints = self._passed[value], self._hints.pop(value, [])
            try:
                for found in search.states(self.settings(value), known, hints, thorough=value in self._to_seed):
                    self._start(value, found)
                self.notes[Remark.LIMIT] += [value] * search.was_stopped
            except LimitReached:
                self.notes[Remark.LIMIT].append(value)
            done -= self._hints.keys() - {value}
        self.searches = len(done)
        self._follow_deferred()

    def _is_overdue(self, value: float) -> bool:
        if (is_overdue := not self.varied.clock.allows(0)) and not self.notes[Remark.LIMIT]:
            self.notes[Remark.LIMIT].append(value)
        return is_overdue

    def _start_from_reached(self, value: float) -> None:
        if (y := self.varied.reached(self.settings(value))) is not None and (found := self._refined(value, y)):
            self._start(value, found)

    def _refined(self, value: float, y: Vector) -> Found | None:
        census = Census(self.range.landscape(value), self.varied.options)
        return census.found[0] if census.consider(y) else None

    def _start(self, value: float, found: Found) -> None:
        if found.finding.isolated is False:
            self.notes[Remark.CONTINUUM].append(value)
        elif (found.finding.stable is None and not self.varied.problem.model.delayed) or not self._lasts(value, found):
            self._deferred.append((value, found))
        else:
            self._follow(value, found)

    def _lasts(self, value: float, found: Found) -> bool:
        """Whether the absent variables can stay so at other values. They cannot if a total or a supply rises from 0."""
        return SteadyCurve(self.range, value, found.finding.point, self.varied.clock).stays_on_its_face()

    def _follow_deferred(self) -> None:
        for value, found in self._deferred:
            self._follow(value, found)

    def _is_passed(self, value: float, y: Vector) -> bool:
        return any(are_same(y, other.finding.point, _STAYS) for other in self._passed[value])

    def _marks_at(self, value: float, y: Vector) -> list[Mark]:
        sizes, position = _NEAR_SINGULAR * np.maximum(self._sizes, np.abs(y)), self.range.position(value)
        return [
            mark
            for mark in self.marks
            if abs(self.range.position(mark.bifurcation.value) - position) < _SAME_POSITION
            and (np.abs(y - mark.y) <= sizes).all()
        ]

    def _follow(self, value: float, seed: Found) -> None:
        y = seed.finding.point
        if self._is_passed(value, y) or self._marks_at(value, y):
            return
        try:
            branch = Branch(SteadyCurve(self.range, value, y, self.varied.clock), self._stations)
        except LimitReached:
            self.notes[Remark.LIMIT].append(value)
            self._keep([self._point(value, *seed)])
            return
        if len(branch.nodes) < 2 or not self._lasts(value, seed):
            is_degenerate_end = value == 0 and value in (self.range.low, self.range.high)
            remark = Remark.LIMIT if Ends.LIMIT in branch.ends else Remark.NO_START
            self.notes[remark] += [] if is_degenerate_end and remark is Remark.NO_START else [value]
            self._keep([self._point(value, *seed)])
            return
        at_stations = [node for node in branch.nodes if self._passed.get(node.value)]
        if sum(self._is_passed(node.value, node.y) for node in at_stations) > max(len(at_stations) / 2, 1):
            return  # A known branch, which had no point at the seed's value.
        self._sizes = np.max([self._sizes, *(np.abs(node.y) for node in branch.nodes)], axis=0)
        earlier = list(self.marks)
        marked = {change.node: self._marked(change, earlier) for change in list(branch.changes())}
        points = [
            marked.get(node) or (self._verified(node) if self._is_listed(node) else None) for node in branch.nodes
        ]
        first, last = (self._ended(branch, side) for side in (0, -1))
        self._keep([first, *points, last])

    def _is_listed(self, node: Node) -> bool:
        return not node.is_spare and (not self._sketch or node.value in self._stations)

    def _keep(self, points: Sequence[ScanPoint | None]) -> None:
        """Where a rule makes a concentration negative, or a requirement is broken, the branch is cut."""
        pieces: list[list[ScanPoint]] = [[]]
        for point in filter(None, points):
            if point.result in self._left_out:
                self.excluded += self._left_out[point.result] is Admission.UNWANTED
                pieces.append([])
            else:
                pieces[-1].append(point)
        for piece in filter(None, pieces):
            self._branches.append(tuple(piece))
            self.notes[Remark.BEYOND_POLE] += [point.value for point in piece if point.result in self.beyond_pole][:1]

    def _point(self, value: float, finding: Finding, monitor: Monitor) -> ScanPoint:
        finding, landscape = finding._replace(reached_by="continuation"), self.range.landscape(value)
        result = landscape.result(self.varied.problem_at(self.settings(value)), finding, monitor)
        self._passed[value].append(Found(finding, monitor))
        if (verdict := admission(landscape, finding.point)) is not Admission.LISTED:
            self._left_out[result] = verdict
        elif landscape.is_beyond_pole(finding.point):
            self.beyond_pole.add(result)
        point = ScanPoint(value, "forward", result)
        if self._progress:
            self._progress(point)
        return point

    def _verified(self, node: Node) -> ScanPoint | None:
        monitor, tol = Monitor(self.varied.options), self.varied.options.tol
        refinement = self.range.landscape(node.value).refinement(monitor)
        try:
            found = refinement.refine(node.y)
            stays = largest((found.point - node.y) / (self._sizes + (self._sizes == 0))) < _STAYS
            if stays and found.accepted(tol) and (found := refinement.judged(found)).accepted(tol):
                return self._point(node.value, found, monitor)
        except LimitReached:
            pass
        if not self._marks_at(node.value, node.y):
            self.notes[Remark.UNVERIFIED].append(node.value)
        return None

    def _singular(self, value: float, y: Vector) -> ScanPoint | None:
        monitor = Monitor(self.varied.options)
        found = at_bifurcation(self.range.landscape(value), y, self._sizes, monitor)
        return found and self._point(value, found, monitor)

    def _marked(self, change: Change, earlier: list[Mark]) -> ScanPoint | None:
        """`earlier` has the marks of other branches. Where two branches meet, both find the point, and it is one."""
        node, kind = change.node, change.kind
        if kind == "jump":
            self.notes[Remark.JUMP].append(node.value)
            return None
        if kind == "hopf" and self.varied.problem.model.delayed:
            return None
        if (point := self._singular(node.value, node.y)) is None:
            self.notes[Remark.UNVERIFIED].append(node.value)
            return None
        near = self._marks_at(node.value, node.y)
        is_known = any(mark.bifurcation.kind == kind and mark in earlier for mark in near)
        is_crossing = kind != "hopf" and any(mark.bifurcation.kind == "branch" for mark in near)
        if point.result in self._left_out or is_known or is_crossing:
            return point
        if kind == "branch":  # The tip of a pitchfork turns back like a fold, but is none.
            self.marks = [mark for mark in self.marks if not (mark in near and mark.bifurcation.kind == "fold")]
            self._seed_beside(node.value, node.y)
        sort = criticality(self.range.landscape(node.value), node.y, change.period) if change.period else None
        found = Bifurcation(kind, node.value, point.result, change.period, sort)
        insort(self.marks, Mark(found, node.y), key=lambda mark: mark.bifurcation.value)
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
        if remark := {Ends.LOST: Remark.LOST, Ends.LIMIT: Remark.LIMIT}.get(branch.ends[side]):
            self.notes[remark].append(branch.nodes[side].value)
        if (limit := branch.limits[side]) is None:
            return None
        outwards = limit.tangent[:-1] * (1 if side else -1)
        y, position = limit.y.copy(), limit.point[-1]
        at_bound = min(position, SPAN - position) < AT_BOUND
        value = self.range.value(SPAN * round(position / SPAN)) if at_bound else limit.value
        moves = outwards * np.where(self.varied.family.unsigned, 1, np.sign(y))[branch.curve.coordinates.free]
        if np.abs(limit.tangent[-1]) < _VANISHING:  # Otherwise it is not the state that keeps the curve from the bound.
            y[np.flatnonzero(branch.curve.coordinates.free)[moves < -_VANISHING]] = 0.0
            if (moves > _VANISHING).any():
                self.notes[Remark.ESCAPES].append(value)
                return None
        if at_bound:
            found = self._refined(value, y)
            return self._point(value, *found) if found else None
        if point := self._singular(value, y):
            self._seed_beside(value, y)
        else:
            self.notes[Remark.ESCAPES].append(value)
        return point

    def branches(self) -> list[tuple[ScanPoint, ...]]:
        """A single state at which a branch has ended since is no branch of its own."""
        ends = {(end.value, *end.state.values()) for b in self._branches if len(b) > 1 for end in (b[0], b[-1])}
        kept = []
        for branch in self._branches:
            key = (branch[0].value, *branch[0].state.values())
            if len(branch) == 1 and any(are_same(np.array(key), np.array(end)) for end in ends):
                self.notes[Remark.NO_START] = [value for value in self.notes[Remark.NO_START] if value != key[0]]
            else:
                kept.append(branch)
        return kept
