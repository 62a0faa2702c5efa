"""Which reactions stand behind a balance."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Vector
from steadystate.outcomes import Flows


class Diagnosis(NamedTuple):
    """The rates at a point, by their signs and logarithms, with the names of the variables and the processes."""

    species: Sequence[str]
    processes: Sequence[str]
    signs: Vector
    ln_rates: Vector

    def flows(self, balance: Mapping[int, float]) -> Flows:
        """Sort the processes of a balance into those that produce and those that consume, the largest first."""
        sizes = {j: np.log(abs(value)) + self.ln_rates[j] for j, value in balance.items() if self.ln_rates[j] > -np.inf}
        ranked = sorted(sizes, key=lambda j: -sizes[j])
        producers, consumers = (
            list(dict.fromkeys(self.processes[j] for j in ranked if sign * balance[j] * self.signs[j] > 0))
            for sign in (1, -1)
        )
        return Flows(producers, consumers, [self.processes[j] for j in balance if np.isnan(self.ln_rates[j])])
