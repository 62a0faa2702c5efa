"""Tables of measurements: a column for each quantity, a row for each with its name in `quantity`, or SBtab."""

import hashlib
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from steadystate.errors import InputError, some
from steadystate.network import measurements as kinds
from steadystate.network.measurements import Measurement, Measurements
from steadystate.network.tables import Entry
from steadystate.network.units import CONCENTRATION, Unit
from steadystate.readers.files import File
from steadystate.readers.tables.entries import Row, Value, entry_of, identifier, unit_apart
from steadystate.readers.tables.grids import Cell, Grid, UnsavedFormula, content, frame_grid, grids, text_of
from steadystate.readers.tables.headers import Header, Layout, find_header, read_unit, split_title, title_of
from steadystate.readers.tables.numbers import Marks, marks_in
from steadystate.readers.tables.plain import plain_rows
from steadystate.readers.tables.quantities import LAYOUTS, REACTION_TITLES, SPECIES_TITLES
from steadystate.readers.tables.sbtab import is_sbtab, sbtab_values

_NAMED_ROWS = Layout("quantity", ("value",), ("quantitytype", "parameter", "type"), {"value": ("mean",)})
_SPREAD_TITLES = (
    ("sd", "std", "stdev", "stddev", "standarddeviation", "sigma", "σ", "uncertainty", "se", "sem"),
    ("lower", "lb", "lowerbound"),
    ("upper", "ub", "upperbound"),
)
_NOT_MEASURED = {"", "-", "–", "na", "n/a", "#n/a", "nan", "nd", "n.d.", "none", "null"}
_FORWARD, _REVERSE = ("", "fw", "fwd", "f", "forward"), ("bw", "rev", "r", "b", "backward", "reverse")
_IN_REVERSE = {kinds.KCAT: kinds.KCAT_REVERSE, kinds.KAPP: kinds.KAPP_REVERSE}
_SBTAB_STANDARD = "1 mM"  # That of parameter balancing, whose format this is.


class _Cells(NamedTuple):
    """A measurement before its numbers are read, which takes the whole table's decimal marks."""

    layout: Layout
    reaction: str
    species: str
    where: str
    value: Value
    others: Mapping[str, Value] = {}  # The rest of its row, by title.
    standard: str = "1 M"


def measurements_from(source: Any, role: str) -> Measurements:
    """From a `File`, a data frame, a mapping or a series. `role` is a key of `LAYOUTS`."""
    layouts = LAYOUTS[role]
    if isinstance(source, File):
        found = _from_grids(grids(content(source), source.name), layouts, source.name)
        return _read(found, source.name)._replace(sha256=hashlib.sha256(source.data).hexdigest())
    if hasattr(source, "itertuples"):
        return _read(_from_grids([frame_grid(source, role)], layouts, role), role)
    if not hasattr(source, "items") or role == "constants":
        accepted = "a path or a data frame" if role == "constants" else "a path, a mapping or a data frame"
        raise InputError(f"{role} must be {accepted}, not a {type(source).__name__}.")
    return _read(list(_from_mapping(source, layouts[0], role)), role)


def _from_mapping(values: Any, layout: Layout, name: str) -> Iterator[_Cells]:
    for key, given in values.items():
        try:
            cell = given if isinstance(given, str) else float(given)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{name}[{key!r}] must be a number, not {given!r}.") from None
        names = (str(key), "") if layout.key == "reaction" else ("", str(key))
        yield _Cells(layout, *names, f"{name}[{key!r}]", Value(cell))


def _from_grids(candidates: Iterable[Grid], layouts: Sequence[Layout], name: str) -> list[_Cells]:
    """Every sheet of a workbook counts; of the ways to split a text, the first that shows a header."""
    found: list[_Cells] = []
    sbtab, has_header = [], False
    for grid in candidates:
        if is_sbtab(grid):
            sbtab.append(grid)
        elif columns := [(layout, header) for layout in layouts if (header := find_header(grid, layout))]:
            found += [cells for layout, header in columns for cells in _in_column(grid, header, layout)]
            has_header = True
        elif header := find_header(grid, _NAMED_ROWS):
            found += _in_named_rows(grid, header, layouts)
            has_header = True
        if (has_header or sbtab) and not grid.is_sheet:
            break
    found += _in_sbtab(sbtab, layouts)
    if found:
        return found
    if has_header or sbtab:
        raise InputError(f"{name} has no row that gives {' or '.join(layout.values[0] for layout in layouts)}.")
    wanted = "; ".join(f"{layout.key}, {layout.values[0]}" for layout in layouts)
    raise InputError(f"{name} has no header row with {'any of ' if layouts[1:] else ''}the columns {wanted}.")


def _by_title(titles: Iterable[Cell], cells: Iterable[Cell]) -> dict[str, Value]:
    return {title: Value(cell, [unit]) for (title, unit), cell in zip(map(split_title, titles), cells)}


def _named(others: Mapping[str, Value], titles: Sequence[str]) -> str:
    return next((identifier(others[title].cell) for title in titles if title in others), "")


def _in_column(grid: Grid, header: Header, layout: Layout) -> Iterator[_Cells]:
    for row, cells in plain_rows(grid, header):
        others = _by_title(grid.rows[header.position][1], cells)
        names = (row.name, _named(others, SPECIES_TITLES)) if layout.key == "reaction" else ("", row.name)
        yield _Cells(layout, *names, row.where, row.values[0], others)


def _in_named_rows(grid: Grid, header: Header, layouts: Sequence[Layout]) -> Iterator[_Cells]:
    """The quantities that another option reads are passed over, so that one file can serve them all."""
    for row, cells in plain_rows(grid, header):
        others = _by_title(grid.rows[header.position][1], cells)
        if layout := _layout_of(row.name, layouts):
            names = _named(others, REACTION_TITLES), _named(others, SPECIES_TITLES)
            yield _Cells(layout, *names, row.where, row.values[0], others)
        elif not _layout_of(row.name, known := [layout for group in LAYOUTS.values() for layout in group]):
            listed = ", ".join(dict.fromkeys(layout.values[0] for layout in known))
            raise InputError(f"{row.where}: the quantity {row.name[:40]!r} is not known. Use one of {listed}.")


def _layout_of(quantity: str, layouts: Sequence[Layout]) -> Layout | None:
    for layout in layouts:
        (own,) = layout.values
        if title_of(quantity) in (title_of(own), *layout.synonyms[own]):
            return layout
    return None


def _in_sbtab(sheets: Sequence[Grid], layouts: Sequence[Layout]) -> Iterator[_Cells]:
    for layout in layouts:
        for found in sbtab_values(sheets, layout, with_species=layout.values == (kinds.KM,)):
            names = (found.key, found.species) if layout.key == "reaction" else ("", found.key)
            others = {title: Value(cell) for title, cell in found.row.items()}
            standard = found.attributes.get("standardconcentration", _SBTAB_STANDARD)
            yield _Cells(layout, *names, found.where, found.value, others, standard)


def _is_missing(value: Value) -> bool:
    return not isinstance(value.cell, UnsavedFormula) and text_of(value.cell).lower() in _NOT_MEASURED


def _spread(cells: _Cells) -> list[Value | None]:
    """The sd, and the two ends of an interval. `Km_sd` comes before `sd`."""
    own = title_of(cells.layout.values[0])
    found = []
    for titles in _SPREAD_TITLES:
        spellings = [*(own + title for title in titles), *(title + own for title in titles), *titles]
        value = next((cells.others[title] for title in spellings if title in cells.others), None)
        found.append(None if value is None or _is_missing(value) else unit_apart(value))
    return found


def _read(found: Sequence[_Cells], name: str) -> Measurements:
    filled = [cells._replace(value=unit_apart(cells.value)) for cells in found if not _is_missing(cells.value)]
    if not filled:
        raise InputError(f"{name} has no values.")
    marks = marks_in(value.cell for cells in filled for value in (cells.value, *_spread(cells)) if value)
    places = {cells.where for cells in filled}
    empty = dict.fromkeys(cells.reaction or cells.species for cells in found if cells.where not in places)
    warnings = [f"{name}: passed over the rows that have no value: {some(filter(None, empty))}."] if any(empty) else []
    return Measurements(name, [_measurement(cells, marks) for cells in filled], warnings=warnings)


def _measurement(cells: _Cells, marks: Marks) -> Measurement:
    layout, where = cells.layout, cells.where
    (quantity,) = layout.values
    key = cells.reaction if layout.key == "reaction" else cells.species
    entry = _finite(entry_of(Row(key, where, [cells.value]), marks, layout), quantity)
    unit = entry.units[0] if entry.units else None
    if quantity == kinds.KM and not cells.species:
        raise InputError(f"{where}: a Km needs its species as well as its reaction, in a column `species`.")

    def beside(value: Value | None, title: str, *, signed: bool) -> float | None:
        if value is None:
            return None
        other = _finite(entry_of(Row(key, where, [value]), marks, Layout("", (title,), (), signed=signed)), title)
        return other.values[0] * _ratio(other.units[0] if other.units else None, unit, f"{where}: {title}")

    sd, lower, upper = _spread(cells)
    deviation = beside(sd, "sd", signed=False)
    if deviation is not None and cells.value.base:  # It is that of the logarithm.
        deviation *= entry.values[0] * math.log(cells.value.base)
    low, high = beside(lower, "lower", signed=layout.signed), beside(upper, "upper", signed=layout.signed)
    return Measurement(
        quantity=_directed(quantity, cells),
        reaction=cells.reaction if layout.key == "reaction" else "",
        species=cells.species if layout.key == "species" or quantity == kinds.KM else "",
        value=entry.values[0],
        unit=unit,
        where=where,
        sd=deviation,
        interval=(low, high) if low is not None and high is not None and not cells.value.base else None,
        standard_molar=_molar(cells.standard, where),
    )


def _finite(entry: Entry, title: str) -> Entry:
    if math.isinf(entry.values[0]):
        raise InputError(f"{entry.where}: {title} is too large.")
    return entry


def _ratio(unit: Unit | None, of_value: Unit | None, what: str) -> float:
    if unit is None or of_value is None:
        return 1.0
    if not unit.measures(of_value.powers):
        raise InputError(f"{what} is in {unit.text}, but its value is in {of_value.text}.")
    return float(unit.size / of_value.size)


def _directed(quantity: str, cells: _Cells) -> str:
    direction = _named(cells.others, ["direction"]).lower()
    if quantity not in _IN_REVERSE or direction in _FORWARD:
        return quantity
    if direction not in _REVERSE:
        raise InputError(f"{cells.where}: the direction {direction[:40]!r} is not known. Use forward or reverse.")
    return _IN_REVERSE[quantity]


def _molar(text: str, where: str) -> float:
    unit = read_unit(text, where)
    if not unit.measures(CONCENTRATION):
        raise InputError(f"{where}: the standard concentration {text!r} is not a concentration.")
    return float(unit.size)
