"""The search for all zeros of one landscape: the engine from many starts, deflated by the states that are known."""

import itertools
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from steadystate.analysis.states.faces import Faces, faces
from steadystate.analysis.states.landscape import SAME_STATE, Landscape, are_same
from steadystate.analysis.states.totals import along_totals
from steadystate.arrays import Mask, Matrix, Vector, largest, to_dense
from steadystate.deadline import LimitReached
from steadystate.options import Options
from steadystate.outcomes import Limit, Note
from steadystate.solving.finding import Finding
from steadystate.solving.monitor import Monitor
from steadystate.solving.roots.descent import descend
from steadystate.solving.roots.log_ratios import Ratios
from steadystate.solving.roots.search import search

_SPREADS = (1.0, 3.0, 6.0, 12.0)  # In e-folds: the standard deviations of the starts, in turn.
_NEARBY = (0.05, 0.5)  # The same for the starts beside a known state.
_BETWEEN = (0.5, 0.2, 0.8)  # A saddle lies between two states, so starts are put on the way from one to the other.
_MOST_PAIRS = 30
_FEWEST_ON_A_FACE = 2
_FACES_IN_BRIEF = 16
_FEW_MOVED = 3  # Every third start moves only about this many variables, which finds a switch within a large model.
_TARGET, _PATIENCE = 1e-7, 8
_PROMISING = 1e-3  # The residual from which a point is refined.
_REFINEMENTS = 2  # The second has set to zero what collapsed in the first.
_KNOWN = 1e-4  # A point this close to a known state is not refined.
_DEFLATION_RADIUS = 0.5  # In e-folds. Further from a known state, the residual is hardly changed.
_MOST_STATES = 1000


class Found(NamedTuple):
    finding: Finding
    monitor: Monitor


class Census:
    """`found` has each isolated state, and of a continuum one state for each face that it lies on."""

    def __init__(self, landscape: Landscape, options: Options, seed: int = 0, clock: Monitor | None = None) -> None:
        self.landscape, self._options, self.clock = landscape, options, clock or Monitor(options)
        self._random = np.random.default_rng(seed)
        self.found: list[Found] = []
        self.starts = 0
        self.stopped: Note | None = None  # The limit that cut the search short.

    @cached_property
    def faces(self) -> Faces:
        return faces(self.landscape)

    @cached_property
    def _ratios(self) -> Ratios:
        return self.landscape.ratios(max([*self._points, self.landscape.start], key=np.count_nonzero))

    def place_of(self, y: Vector, tolerance: float = SAME_STATE) -> int | None:
        return next((k for k, known in enumerate(self._points) if are_same(y, known, tolerance)), None)

    @property
    def _points(self) -> list[Vector]:
        return [found.finding.point for found in self.found]

    def _has_continuum(self, support: Mask) -> bool:
        return any(f.isolated is False and ((f.point != 0) == support).all() for f, _ in self.found)

    def consider(self, guess: Vector) -> bool:
        """Refine a point, and keep what comes of it. Whether that is a new state."""
        monitor, tol = Monitor(self._options), self._options.tol
        refinement, unsigned = self.landscape.refinement(monitor), self.landscape.family.unsigned
        guess = self.landscape.with_frozen_at_start(guess)
        try:
            sizes = np.maximum(np.abs(guess), np.abs(self.landscape.start))
            candidates = itertools.islice(search(refinement, guess, unsigned & (guess > 0), sizes, tol), _REFINEMENTS)
            found = next((found for found in candidates if found.accepted(tol)), None)
            if found is None or not self.landscape.is_admissible(found.point) or self.place_of(found.point) is not None:
                return False
            found = refinement.judged(found)
        except LimitReached:
            return False
        if not found.accepted(tol) or (found.isolated is False and self._has_continuum(found.point != 0)):
            return False
        # A multiple root is located badly, and would be found again and again a little to the side.
        if found.stable is None and self.place_of(found.point, _PROMISING) is not None:
            return False
        self.found.append(Found(found, monitor))
        return True

    def run(self, starts: int, *, brief: bool = False) -> None:
        """`starts` are spread over the interior, and as many again are shared by the faces of the boundary.

        A `brief` search is one of many along a value. It draws some of the faces, and passes over singular states.
        """
        interior, boundary = self.faces.supports[:1], self.faces.supports[1:]
        if brief and len(boundary) > _FACES_IN_BRIEF:
            boundary = [boundary[k] for k in self._random.choice(len(boundary), _FACES_IN_BRIEF, replace=False)]
        supports = {support.tobytes(): support for support in (*interior, *boundary, *(y != 0 for y in self._points))}
        on_a_face = max(starts // max(len(supports) - 1, 1), _FEWEST_ON_A_FACE)
        try:
            for k, support in enumerate(supports.values()):
                self._from_each(
                    itertools.islice(self._spread(support), (on_a_face if k else starts) if support.any() else 1)
                )
            self._around_known(brief)
        except LimitReached as limit:
            self.stopped = limit.cause

    def glance(self, starts: int) -> None:
        """Try a few starts in the interior, and nothing else."""
        self._from_each(itertools.islice(self._spread(np.ones(len(self.landscape.start), dtype=bool)), starts))

    def follow_totals(self) -> None:
        """Add the states that lie on one curve with a known one, as a conserved total changes."""
        states = [found.point for found, _ in self.found if found.isolated]
        try:
            for y in along_totals(self.landscape, states, self.clock):
                if self.place_of(y, _KNOWN) is None and self.consider(y):
                    states.append(self._points[-1])
        except LimitReached as limit:
            self.stopped = limit.cause

    def _spread(self, support: Mask) -> Iterator[Vector]:
        """Starts about the initial values and the known states, with the totals."""
        start, signed = self.landscape.start, ~self.landscape.family.unsigned
        for k, spread in enumerate(itertools.cycle(_SPREADS)):
            centres = [start, *self._points]
            centre = centres[k // len(_SPREADS) % len(centres)]
            usual = np.abs(centres).max(axis=0)
            sizes = np.where(centre != 0, np.abs(centre), np.where(usual > 0, usual, usual.max(initial=0) or 1.0))
            # Species of a state tend to be high or low together, so all share one part of the draw.
            draw = spread * (self._random.normal(size=len(start)) + self._random.normal()) / np.sqrt(2)
            if k % _FEW_MOVED == _FEW_MOVED - 1:
                draw *= self._random.random(len(start)) < _FEW_MOVED / len(start)
            flipped = signed & (self._random.random(len(start)) < self._random.choice([0, 0.3, 0.5, 1]))
            signs = np.where((centre < 0) & signed, -1, 1) * np.where(flipped, -1, 1)
            yield self._ratios.with_totals(support * signs * sizes * np.exp(draw))

    def _around_known(self, only_regular: bool) -> None:
        """Beside each state and between each two, for the new ones too."""
        done: list[Vector] = []
        for finding, _ in self.found:
            if only_regular and finding.stable is None:
                continue
            y, earlier = finding.point, done[-_MOST_PAIRS:]
            draws = [spread * self._random.normal(size=len(y)) for spread in _NEARBY]
            self._from_each(y * np.exp(side * draw) for draw in draws for side in (1, -1))
            for other, share in itertools.product(earlier, _BETWEEN):
                geometric = np.sign(y) * np.abs(y) ** share * np.abs(other) ** (1 - share)
                straight = share * y + (1 - share) * other
                self._from_each([straight, np.where(y * other > 0, geometric, straight)])
            done.append(y)

    def _from_each(self, guesses: Iterable[Vector]) -> None:
        """A start that has led to a new state is used again, and deflation sends it elsewhere."""
        for guess in guesses:
            while not self._has_continuum(guess != 0) and self._from(guess):
                if len(self.found) >= _MOST_STATES:
                    raise LimitReached(Note(Limit.STATES, value=_MOST_STATES))

    def _from(self, guess: Vector) -> bool:
        self.clock.check_time()
        self.starts += 1
        if not np.isfinite(guess).all() or self._ratios.is_hopeless(guess):
            return False
        y = self._descended(guess) if guess.any() else guess
        is_promising = largest(self._ratios.residual(y)) < _PROMISING and self.place_of(y, _KNOWN) is None
        return is_promising and self.consider(y)

    def _descended(self, guess: Vector) -> Vector:
        """The engine on m(x) h(x), in x = ln |y|. The factor m has a pole at each known state with the same signs."""
        ratios, free, signs = self._ratios, guess != 0, np.sign(guess)
        alike = [np.log(np.abs(y[free])) for y in self._points if ratios.dense and (np.sign(y) == signs).all()]
        poles = np.reshape(alike, (len(alike), free.sum()))

        def state(x: Vector) -> Vector:
            y = signs.copy()
            y[free] *= np.exp(x)
            return y

        def nearness(x: Vector) -> Vector:
            return _DEFLATION_RADIUS**2 / np.square(x - poles).sum(axis=1)

        def residual(x: Vector) -> Vector:
            return (1 + nearness(x).sum()) * ratios.residual(state(x))

        def jacobian(x: Vector) -> Matrix:
            J = ratios.jacobian(y := state(x), free)
            if not len(poles):
                return J
            near = nearness(x)
            slope = -2 * np.square(near / _DEFLATION_RADIUS) @ (x - poles)
            return (1 + near.sum()) * J + np.outer(ratios.residual(y), slope)

        x = np.log(np.abs(guess[free]))
        if not np.isfinite(residual(x)).all():
            return guess
        try:
            return state(descend(residual, jacobian, x, Monitor(self._options), target=_TARGET, patience=_PATIENCE))
        except LimitReached:  # The limits are those of one start.
            return guess

    def index_sum(self) -> int | None:
        """The sum of sign det(−J) over the states that nothing absent can invade. None if a sign is not known.

        It is 1 where every trajectory stays bounded and non-negative (Hofbauer's index theorem).
        """
        total, equations = 0, self.landscape.equations
        for finding, _ in self.found:
            if finding.isolated is False:
                return None
            if finding.stable:
                total += 1
                continue
            at, absent = equations.linearise(finding.point), (finding.point == 0) & self.landscape.family.unsigned
            if absent.any() and np.linalg.eigvals(to_dense(at.jacobian)[np.ix_(absent, absent)]).real.max() > 0:
                continue
            if finding.stable is None or not finding.stability.eigenvalues or not at.smooth:
                return None
            total += (-1) ** sum(value.real > 0 for value in finding.stability.eigenvalues)
        return total
