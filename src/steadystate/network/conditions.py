"""A table of conditions as plain data."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from steadystate.network.units import Unit


class Condition(NamedTuple):
    name: str
    values: dict[str, float]  # NaN keeps the model's value.


class Conditions(NamedTuple):
    file: str
    sha256: str | None
    columns: tuple[str, ...]  # As the model spells them.
    names: Sequence[str]  # Empty if the table gives none.
    values: Sequence[float]  # Row after row.
    warnings: tuple[str, ...] = ()
    units: Sequence[Unit | None] = ()  # One for each value, or none at all.

    @property
    def size(self) -> int:
        return len(self.values) // len(self.columns)

    def rows(self) -> Iterator[Condition]:
        """A condition without a name has the number of its row, from 1."""
        width = len(self.columns)
        for k in range(self.size):
            name = self.names[k] if self.names else ""
            yield Condition(name or str(k + 1), dict(zip(self.columns, self.values[k * width : (k + 1) * width])))
