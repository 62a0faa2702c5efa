"""How hard to look for states at each value of a diagram."""

from collections.abc import Iterable, Sequence

from steadystate.analysis.states.census import Census, Found
from steadystate.analysis.states.landscape import Landscape
from steadystate.analysis.states.proofs import BUDGET, exact_states
from steadystate.analysis.states.varied import Varied
from steadystate.arrays import Vector

_STARTS, _MORE_STARTS = 16, 64  # The second, where the index count shows that a state is missing.
_STARTS_OF_A_GLANCE = 3
_BUDGET = BUDGET / 8  # A count is made at many values, so each must be quick.
_FAILED_COUNTS = 3  # In a row. One may fail at a special value, such as 0; then the model is too large for it.


class Search:
    """Counts exactly while that works, and otherwise runs the engine."""

    def __init__(self, varied: Varied) -> None:
        self._varied, self._failures, self._searches = varied, 0, 0
        self.was_stopped = False  # Whether a limit cut the last search short.

    def states(
        self, values: Sequence[float], known: Iterable[Found] = (), hints: Iterable[Vector] = (), *, thorough: bool
    ) -> list[Found]:
        """The states beside the `known` ones. May raise `LimitReached`."""
        varied, landscape = self._varied, self._varied.landscape(values)
        varied.clock.check_time()
        self._searches += 1  # Each draws other starts.
        census = Census(landscape, varied.options, self._searches, varied.clock)
        census.found += known
        before, exact = len(census.found), self._counted(landscape)
        for y in [*(exact or ()), *hints]:
            if census.place_of(y) is None:
                census.consider(y)
        if exact is None and thorough:
            self._searched(census, values)
        elif exact is None:
            census.glance(_STARTS_OF_A_GLANCE)
        self.was_stopped = census.stopped is not None
        return census.found[before:]

    def _counted(self, landscape: Landscape) -> list[Vector] | None:
        if self._failures >= _FAILED_COUNTS:
            return None
        exact = exact_states(landscape, self._varied.clock, _BUDGET)
        self._failures = self._failures + 1 if exact is None else 0
        return exact

    def _searched(self, census: Census, values: Sequence[float]) -> None:
        """A solve follows the dynamics, which can take long, so it is made only where a state is clearly missing."""
        census.run(_STARTS, brief=True)
        is_missing = census.index_sum() not in (1, None) or not census.found
        if is_missing and (reached := self._varied.reached(values)) is not None:
            census.consider(reached)
        if census.index_sum() not in (1, None):
            census.run(_MORE_STARTS, brief=True)
