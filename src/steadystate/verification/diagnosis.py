"""Sentences that say where a point is out of balance."""

from collections.abc import Mapping, Sequence

import numpy as np

from steadystate.arrays import Vector
from steadystate.errors import some


def _share(imbalance: float) -> str:
    return f"by {min(imbalance, 1):.0%} of its turnover" if imbalance >= 0.01 else f"by {imbalance:.1e} of its turnover"


class Diagnosis:
    """`signs` and `ln_rates` give the rate of each process, and `processes` its name."""

    def __init__(self, species: Sequence[str], processes: Sequence[str], signs: Vector, ln_rates: Vector) -> None:
        self._species, self._processes, self._signs, self._ln_rates = species, processes, signs, ln_rates

    def flows(self, balance: Mapping[int, float]) -> str:
        """For example "R_LDH produces it and nothing consumes it"."""
        sizes = {
            j: np.log(abs(value)) + self._ln_rates[j] for j, value in balance.items() if self._ln_rates[j] > -np.inf
        }
        ranked = sorted(sizes, key=lambda j: -sizes[j])
        phrases = []
        for sign, verb in (1, "produce"), (-1, "consume"):
            names = list(dict.fromkeys(self._processes[j] for j in ranked if sign * balance[j] * self._signs[j] > 0))
            phrases.append(f"{some(names, 3) or 'nothing'} {verb}{'' if len(names) > 1 else 's'} it")
        if undefined := [self._processes[j] for j in balance if np.isnan(self._ln_rates[j])]:
            return f"the rate of {some(undefined)} is undefined"
        return " and ".join(phrases)

    def species(self, i: int, imbalance: float, balance: Mapping[int, float]) -> str:
        return f"{self._species[i]} is furthest from balance ({_share(imbalance)}): {self.flows(balance)}."

    def pool(self, members: Mapping[int, float], imbalance: float, balance: Mapping[int, float]) -> str:
        names = some(self._species[i] for i in members)
        return f"The pool of {names} is out of balance ({_share(imbalance)}): {self.flows(balance)}."

    def law(self, members: Mapping[int, float], drift: float) -> str:
        return f"The conserved total of {some(self._species[i] for i in members)} is off by {drift:.2g} of its size."
