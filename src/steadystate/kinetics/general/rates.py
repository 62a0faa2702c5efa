"""What a compiled model offers to verification, whether CasADi evaluates it or the native module."""

from typing import Protocol

from steadystate.arrays import Matrix, Vector


class RatesAt(Protocol):
    """The rates at one state, as `Linearisation` describes them."""

    @property
    def gross(self) -> Vector: ...

    @property
    def change(self) -> Vector: ...

    @property
    def imbalances(self) -> Vector: ...

    @property
    def balances(self) -> Matrix: ...


class Rates(Protocol):
    """A model at given constants, as `Equations` describes it."""

    def linearise(self, y: Vector) -> RatesAt: ...

    def truths(self, y: Vector) -> Vector: ...
