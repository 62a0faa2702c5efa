"""The bookkeeping of one solve: its limits, its history, and progress for whoever is watching."""

import time
from collections.abc import Callable

from steadystate.options import Options
from steadystate.results.steady import Step


class LimitReached(Exception):
    """Unwinds a solve. The route that catches it reports the point it had reached."""


class Monitor:
    def __init__(self, options: Options, progress: Callable[[Step], None] | None = None) -> None:
        self.options = options
        self.history: list[Step] = []
        self.iterations = 0
        self.evaluations = 0
        self._progress = progress
        self._start = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    def check_time(self) -> None:
        if self.options.time_limit is not None and self.seconds > self.options.time_limit:
            raise LimitReached(f"the time limit of {self.options.time_limit:g} s was reached")

    def count_iteration(self) -> None:
        """Called before each step that needs a factorisation."""
        self.check_time()
        if self.iterations >= self.options.max_iter:
            raise LimitReached(f"the limit of {self.options.max_iter} iterations was reached")
        self.iterations += 1

    def record(self, phase: str, position: float | None, norm_h: float, *engine: float | None) -> None:
        self.history.append(Step(self.iterations, phase, position, norm_h, *engine))
        if self._progress:
            self._progress(self.history[-1])
