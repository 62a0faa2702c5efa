"""A table of values by identifier, whatever file it came from, and the matching of its rows to a model."""

from collections.abc import Sequence
from typing import NamedTuple

from steadystate.errors import InputError
from steadystate.network.identifiers import Names
from steadystate.network.units import Unit


class Entry(NamedTuple):
    """A row of a table. Logarithms reach beyond the range of a float; that of a negative value is NaN."""

    name: str
    values: tuple[float, ...]
    logarithms: tuple[float, ...]
    where: str
    units: tuple[Unit | None, ...] = ()  # One for each value, or none at all.
    amount: float | None = None  # Of a species in a result.


class Table(NamedTuple):
    name: str
    entries: Sequence[Entry]
    sha256: str | None = None
    variables: Sequence[Entry] = ()  # The parameters and compartments of a result.
    kinetics: str | None = None  # The label of a result; None for any other table.
    warnings: Sequence[str] = ()


def matched(
    table: Table, entries: Sequence[Entry], names: Names, *, skip_unknown: bool = False
) -> tuple[dict[str, Entry], list[Entry]]:
    """The entries by the model's identifiers, and those that name nothing, which are refused unless skipped."""
    found: dict[str, Entry] = {}
    unknown = []
    for entry in entries:
        name = names.find(entry.name)
        if name is None:
            unknown.append(entry)
        elif name in found:
            raise InputError(f"{entry.where}: duplicate entry for {name}, first given at {found[name].where}.")
        else:
            found[name] = entry
    if unknown and not skip_unknown:
        raise InputError(_refusal(table, unknown, names))
    return found, unknown


def _refusal(table: Table, unknown: Sequence[Entry], names: Names) -> str:
    if len(unknown) == 1:
        return f"{unknown[0].where}: {names.complaint(unknown[0].name)} Use --skip-unknown to skip the row."
    # Most such rows name what the model lacks, where a merely similar name (nad for fad) would mislead.
    guesses = ", ".join(f"{found} for {entry.name}" for entry in unknown if (found := names.respelled(entry.name)))
    hint = f" Did you mean {guesses}?" if guesses else ""
    return (
        f"{table.name}: {len(unknown)} rows name no {names.kind} of the model: {_listed(table, unknown)}.{hint} "
        "Use --skip-unknown to skip them."
    )


def skipped(table: Table, unknown: Sequence[Entry]) -> list[str]:
    """The warning for rows that were skipped, if any were."""
    if not unknown:
        return []
    return [f"{table.name}: skipped what the model does not have: {_listed(table, unknown)}."]


def _listed(table: Table, entries: Sequence[Entry]) -> str:
    def with_row(entry: Entry) -> str:
        row = entry.where.removeprefix(f"{table.name}, ")
        return repr(entry.name) if row == entry.where else f"{entry.name!r} ({row})"

    return ", ".join(map(with_row, entries))
