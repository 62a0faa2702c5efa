"""The bookkeeping of one solve: its limits, its history, and progress for whoever is watching."""

import math
import time
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from typing import Any

from steadystate import deadline
from steadystate.deadline import LimitReached
from steadystate.options import Options
from steadystate.results.steady import Step

__all__ = ["LimitReached", "Monitor"]


class Monitor:
    def __init__(self, options: Options, progress: Callable[[Step], None] | None = None) -> None:
        self.options = options
        self.history: list[Step] = []
        self.iterations = 0
        self.evaluations = 0
        self._progress = progress
        self._start = time.perf_counter()
        self._end, self._overdue = math.inf, ""
        if options.time_limit is not None:
            self._end = min(self._start, deadline.latest_start()) + options.time_limit
            self._overdue = f"the time limit of {options.time_limit:g} s was reached"

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    def enforced(self) -> AbstractContextManager[None]:
        """Within this, the time limit also ends a long step."""
        return deadline.until(self._end, self._overdue)

    def check_time(self) -> None:
        if time.perf_counter() > self._end:
            raise LimitReached(self._overdue)

    def allows(self, iterations: int) -> bool:
        """Whether the limits hold, with so many more iterations."""
        return time.perf_counter() <= self._end and self.iterations + iterations <= self.options.max_iter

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

    def take_over(self, lines: Iterable[tuple[Any, ...]], iterations: int, evaluations: int) -> None:
        """Work that was done elsewhere. Each line has the fields of a `Step`, with its iteration counted from 0."""
        if self.iterations:
            lines = [(self.iterations + iteration, *rest) for iteration, *rest in lines]
        steps = list(map(Step._make, lines))
        self.history += steps
        self.iterations += iterations
        self.evaluations += evaluations
        if self._progress:
            for step in steps:
                self._progress(step)
