"""The bookkeeping of one solve: its limits, its history, and progress for whoever is watching."""

import math
import time
from collections.abc import Callable
from contextlib import AbstractContextManager

from steadystate import deadline
from steadystate.deadline import LimitReached
from steadystate.options import Options
from steadystate.outcomes import Limit, Note
from steadystate.results.steady import Step


class Monitor:
    """Counts the work of a solve, and raises `LimitReached` when it has used up its time or its iterations."""

    def __init__(self, options: Options, progress: Callable[[Step], None] | None = None) -> None:
        self.options = options
        self.history: list[Step] = []
        self.iterations = 0
        self.evaluations = 0
        self._progress = progress
        self._start = time.perf_counter()
        self._end = math.inf
        if options.time_limit is not None:
            self._end = min(self._start, deadline.latest_start()) + options.time_limit

    @property
    def _overdue(self) -> Note:
        return Note(Limit.TIME, value=self.options.time_limit or math.inf)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    def enforced(self) -> AbstractContextManager[None]:
        """Make the time limit end a long step too."""
        return deadline.until(self._end, self._overdue)

    def check_time(self) -> None:
        if time.perf_counter() > self._end:
            raise LimitReached(self._overdue)

    def allows(self, iterations: int) -> bool:
        """Tell whether the limits hold, with so many more iterations."""
        return time.perf_counter() <= self._end and self.iterations + iterations <= self.options.max_iter

    def count_iteration(self) -> None:
        """Count a step that needs a factorisation, before it is taken."""
        self.check_time()
        if self.iterations >= self.options.max_iter:
            raise LimitReached(Note(Limit.ITERATIONS, value=self.options.max_iter))
        self.iterations += 1

    def record(self, phase: str, position: float | None, norm_h: float, *engine: float | None) -> None:
        self.history.append(Step(self.iterations, phase, position, norm_h, *engine))
        if self._progress:
            self._progress(self.history[-1])
