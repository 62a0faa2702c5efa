"""`scan --branches` over two values: the curves through the bifurcations on some cuts across the plane."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np

from steadystate.analysis.states.admission import Admission, admission
from steadystate.analysis.states.atlas import Atlas, Mark, at_bifurcation
from steadystate.analysis.states.bifurcation_curve import Place, TracedCurve
from steadystate.analysis.states.branch import Ends
from steadystate.analysis.states.criticality import criticality
from steadystate.analysis.states.curve import SPAN, Axis
from steadystate.analysis.states.diagram import counted
from steadystate.analysis.states.locus import Locus
from steadystate.analysis.states.regions import Counts, regions
from steadystate.analysis.states.search import Search
from steadystate.analysis.states.varied import Varied
from steadystate.arrays import Vector
from steadystate.deadline import LimitReached
from steadystate.errors import UnsupportedError, some
from steadystate.results.phase import BifurcationCurve, PhaseDiagram, PhasePoint
from steadystate.results.scan import ScanPoint
from steadystate.solving.monitor import Monitor
from steadystate.solving.preparation import Problem

_CUTS = (0.01, 0.3, 0.6, 0.85, 0.99)  # Across each axis, as shares of its span. A model may be degenerate on an edge.
_VALUES_ON_A_CUT = 3
_SAME_POINT = 1e-3  # Special points that agree this closely in their positions are one.
_DIGITS = 7  # To which a special point is located, as a share of a range.
_INVISIBLE = 1e-2  # A point this close to the last one, in both positions, is not missed.

_LOST = "A curve could not be followed beyond {}."
_NO_START = "No curve could be started from the bifurcation at {}."
_UNVERIFIED = "Points of a curve at {} could not be verified, and are left out."
_CUT_SHORT = "The branches on the cut at {} could not all be followed, so a curve may be missing."
_UNCOUNTED = "In the region about {} the states could not be counted, or their number varies: a curve may be missing."
_LIMIT = "The time limit cut short the work at {}. What was found until then is kept."


def phase_diagram(
    problem: Problem, ranges: Mapping[str, Sequence[float]], progress: Callable[[ScanPoint], None] | None
) -> PhaseDiagram:
    """The names of the two `ranges` are spelled as in the model."""
    varied = Varied(problem, {name: values[0] for name, values in ranges.items()})
    if varied.problem.model.delayed:
        raise UnsupportedError("A phase diagram is about stability, which depends on the model's delays.")
    return _Plane(varied, [Axis(min(values), max(values)) for values in ranges.values()], progress).drawn()


class _Plane:
    def __init__(self, varied: Varied, axes: list[Axis], progress: Callable[[ScanPoint], None] | None) -> None:
        self._varied, self._axes, self._progress, self._search = varied, axes, progress, Search(varied)
        self._traced: list[tuple[TracedCurve, int]] = []  # Each with the axis along which its seed was found.
        self._curves: list[BifurcationCurve] = []
        self._faults: dict[str, list[Sequence[float]]] = {}
        self._unstarted: list[tuple[Mark, list[float]]] = []  # A curve from another cut may yet pass them.
        self._cuts = self._excluded = 0

    def _note(self, fault: str, values: Sequence[float]) -> None:
        self._faults.setdefault(fault, []).append(values)

    def drawn(self) -> PhaseDiagram:
        varied, names = self._varied, self._varied.names
        for along, value in self._places_of_cuts():
            self._cut(along, value)
        for mark, values in self._unstarted:
            if not self._is_known(mark, values):
                self._note(_NO_START, values)
        lines = [np.array([list(point.coordinates.values()) for point in curve.points]) for curve in self._curves]
        parts, raster = regions(names, self._axes, lines, self._count)
        for region in parts:
            if region.stable is None and _LIMIT not in self._faults:
                self._note(_UNCOUNTED, list(region.coordinates.values()))
        special = self._special_points()
        found = f"{len(self._curves)} curve{'s' * (len(self._curves) != 1)} of bifurcations"
        found += f", with {counted(point.kind for point in special)}" if special else ""
        numbers = some(map(str, sorted({region.stable for region in parts if region.stable is not None})), 9)
        message = f"{found}. " + (f"Stable states in the regions: {numbers}. " if numbers else "")
        message += f"Curves were looked for on {self._cuts} cuts; one that crosses none of them may be missing."
        message += f" Left out for breaking a requirement: {self._excluded} points." if self._excluded else ""
        faults = [fault.format(some(map(self._spelled, places), 3)) for fault, places in self._faults.items()]
        return PhaseDiagram(
            parameters=tuple(names),
            curves=tuple(self._curves),
            bifurcations=tuple(special),
            regions=tuple(parts),
            raster=raster,
            message=message,
            warnings=(*varied.problem.model.warnings, *faults),
            followed=not faults,
            solved=varied.first.result,
            options=varied.options.as_dict(),
        )

    def _spelled(self, values: Sequence[float]) -> str:
        known = (f"{name} = {value:.6g}" for name, value in zip(self._varied.names, values) if not np.isnan(value))
        return f"({', '.join(known)})"

    def _places_of_cuts(self) -> Iterator[tuple[int, float]]:
        """The axis along which each runs, and the other value: first the model's own."""
        for share in None, *_CUTS:
            for along, name, axis in zip((1, 0), self._varied.names, self._axes):
                value = self._varied.own_value(name) if share is None else axis.value(share * SPAN)
                if value is not None and axis.low < value < axis.high:
                    yield along, value

    def _cut(self, along: int, value: float) -> None:
        varied, axis = self._varied, self._axes[along]
        place = [np.nan if k == along else value for k in range(2)]
        if not varied.clock.allows(0):
            self._faults.setdefault(_LIMIT, [place])
            return
        values, held = np.linspace(axis.low, axis.high, _VALUES_ON_A_CUT).tolist(), {varied.names[1 - along]: value}
        atlas = Atlas(varied, varied.names[along], values, held, progress=self._progress, sketch=True)
        atlas.follow_all()
        atlas.branches()
        self._cuts += 1
        if atlas.notes.has_fault:
            self._note(_CUT_SHORT if varied.clock.allows(0) else _LIMIT, place)
        for mark in atlas.marks:
            if not self._is_known(mark, settings := atlas.settings(mark.bifurcation.value)):
                self._follow(mark, settings, along)

    def _is_known(self, mark: Mark, values: list[float]) -> bool:
        positions = np.array([axis.position(value) for axis, value in zip(self._axes, values)])
        return any(
            curve.locus.kind == mark.bifurcation.kind and curve.passes_near(positions[:: -1 if along else 1], mark.y)
            for curve, along in self._traced
        )

    def _follow(self, mark: Mark, values: list[float], along: int) -> None:
        """The curve crosses the cut, so the tracer's parameter is the value that the cut holds."""
        varied, order = self._varied, -1 if along else 1
        (first, second), (a, b) = self._axes[::order], values[::order]
        locus = Locus(
            mark.bifurcation.kind,
            (first, second),
            lambda *v: varied.landscape(v[::order]),
            (a, b),
            mark.y,
            varied.clock,
        )
        try:
            curve = TracedCurve(locus)
        except LimitReached:
            self._note(_LIMIT, values)
            return
        if len(curve.places) < 2:
            self._unstarted.append((mark, values))
            return
        self._traced.append((curve, along))
        for end, place in zip(curve.ends, (curve.places[0], curve.places[-1])):
            if end in (Ends.LOST, Ends.LIMIT):
                self._note(_LOST if end is Ends.LOST else _LIMIT, locus.values(place.point)[::order])
        pieces: list[list[PhasePoint]] = [[]]
        last, sizes = curve.places[0], np.max([np.abs(locus.state(place.point)) for place in curve.places], axis=0)
        for place in curve.places:
            settings, landscape = locus.values(place.point)[::order], locus.landscape(place.point)
            if (verdict := admission(landscape, locus.state(place.point))) is not Admission.LISTED:
                self._excluded += verdict is Admission.UNWANTED
                pieces.append([])
            elif point := self._verified(locus, place, settings, sizes) or self._rounded(locus, place, settings, sizes):
                pieces[-1].append(point)
                last = place
            elif place.kind or np.abs(place.point - last.point)[-2:].max() > _INVISIBLE:
                self._note(_UNVERIFIED, settings)
        self._curves += [BifurcationCurve(locus.kind, tuple(piece)) for piece in pieces if len(piece) > 1]

    def _rounded(self, locus: Locus, place: Place, values: Sequence[float], sizes: Vector) -> PhasePoint | None:
        """Where all terms of a balance vanish together, as at the cusp of a normal form, only exact values verify."""
        if place.kind is None:
            return None
        digits = [_DIGITS - int(np.log10(axis.high - axis.low)) for axis in self._axes]
        return self._verified(locus, place, [round(value, count) + 0.0 for value, count in zip(values, digits)], sizes)

    def _verified(self, locus: Locus, place: Place, values: Sequence[float], sizes: Vector) -> PhasePoint | None:
        landscape, y, monitor = self._varied.landscape(values), locus.state(place.point), Monitor(self._varied.options)
        if (finding := at_bifurcation(landscape, y, sizes, monitor)) is None:
            return None
        result = landscape.result(self._varied.problem_at(values), finding._replace(reached_by="continuation"), monitor)
        point = PhasePoint(place.kind or locus.kind, dict(zip(self._varied.names, values)), result)
        if point.kind != "hopf":
            return point
        period = float(2 * np.pi / np.sqrt(locus.pair(place.point)[1]))
        return point._replace(period=period, criticality=criticality(landscape, y, period))

    def _special_points(self) -> list[PhasePoint]:
        """A Bogdanov–Takens point is found on its curve of folds, and again as the end of its Hopf curve."""
        found: list[tuple[PhasePoint, Vector]] = []
        for curve in sorted(self._curves, key=lambda curve: curve.kind):
            for point in curve.points:
                place = np.array([axis.position(value) for axis, value in zip(self._axes, point.coordinates.values())])
                is_known = any(point.kind == p.kind and np.abs(place - q).max() < _SAME_POINT for p, q in found)
                if point.kind != curve.kind and not is_known:
                    found.append((point, place))
        return [point for point, _ in found]

    def _count(self, values: list[float]) -> Counts | None:
        """None if a state is not isolated, if its stability is undecided, or if time has run out."""
        with suppress(LimitReached):
            landscape = self._varied.landscape(values)
            found = [finding for finding, _ in self._search.states(values, thorough=True)]
            verdicts = [f.stable for f in found if admission(landscape, f.point) is Admission.LISTED]
            self._varied.clock.check_time()
            return None if None in verdicts else (len(verdicts), sum(map(bool, verdicts)))
        self._faults.setdefault(_LIMIT, [values])
        return None
