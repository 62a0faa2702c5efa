"""A mass-action network: F, R, the rate constants and the initial concentrations.

With x = ln c and k = [ln kf; ln kr], the rates of the 2n directions are exp(k + [F, R]ᵀx), in amount per time.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from steadystate.arrays import Mask, Matrix, Vector, from_rows
from steadystate.network.stoichiometry import Stoichiometry, rational

Side = Mapping[int, float]  # Coefficients by species.


class Sides(NamedTuple):
    reactants: Side
    products: Side


class Structure:
    """What does not depend on the constants, and so is built once for an ensemble or a scan.

    The `stopped` reactions run in neither direction, so they break no conservation law.
    """

    def __init__(
        self, species: Sequence[str], reactions: Sequence[str], sides: Sequence[Sides], stopped: Collection[int] = ()
    ) -> None:
        self.stopped = frozenset(stopped)
        self.species = list(species)
        self.reactions = list(reactions)
        self.sides = list(sides)

    def is_like(self, other: "Structure") -> bool:
        return all(getattr(self, part) == getattr(other, part) for part in ("species", "reactions", "sides", "stopped"))

    @cached_property
    def orders(self) -> Matrix:
        """[F, R]ᵀ."""
        rows = [side.reactants for side in self.sides] + [side.products for side in self.sides]
        return from_rows(rows, len(self.species))

    @property
    def F(self) -> Matrix:
        return self.orders[: len(self.sides)].T

    @property
    def R(self) -> Matrix:
        return self.orders[len(self.sides) :].T

    @cached_property
    def stoichiometry(self) -> Stoichiometry:
        columns = []
        for j, (reactants, products) in enumerate(self.sides):
            column = {i: -rational(value) for i, value in reactants.items()}
            for i, value in products.items():
                column[i] = column.get(i, 0) + rational(value)
            columns.append({} if j in self.stopped else column)
        return Stoichiometry(columns, len(self.species))

    @cached_property
    def N(self) -> Matrix:
        return self.stoichiometry.matrix()


@dataclass(frozen=True)
class MassAction:
    structure: Structure
    ln_k: Vector  # −∞ for a direction that does not run.
    volumes: Vector  # The amount, as reactions count it, for each unit of concentration.
    initial: Vector

    def ln_rates(self, x: Vector) -> Vector:
        return self.ln_k + self.structure.orders @ x

    def fluxes(self, x: Vector) -> Vector:
        forward, reverse = self.ln_rates(x).reshape(2, -1)
        with np.errstate(all="ignore"):
            net = np.sign(forward - reverse) * np.exp(np.maximum(forward, reverse)) * -np.expm1(-abs(forward - reverse))
        return np.where(forward == reverse, 0.0, net)

    def running(self) -> Mask:
        """The directions with a positive constant."""
        return self.ln_k > -np.inf
