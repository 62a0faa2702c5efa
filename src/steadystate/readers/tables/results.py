"""An earlier result as a table: its species, its other variables, and the label of its kinetics."""

import json
import math
import sys
from collections.abc import Iterable, Mapping
from typing import Any

from steadystate.errors import InputError
from steadystate.network.tables import Entry, Table
from steadystate.readers.tables.entries import identifier
from steadystate.readers.tables.grids import Cell, Grid, UnsavedFormula, text_of
from steadystate.readers.tables.headers import Header, title_of
from steadystate.readers.tables.numbers import Marks, marks_in, plain_number, with_logarithm
from steadystate.readers.tables.plain import body

_NUMBERS = ("concentration", "ln_concentration", "amount", "value")
_SMALLEST = sys.float_info.min  # Below it a float loses digits, which the logarithm still has.


def is_result(header: Header) -> bool:
    return {"kind", "lnconcentration"} <= set(header.titles)


def from_grid(grid: Grid, header: Header, name: str) -> Table:
    if any(column.unit or column.unit_place is not None for column in header.columns):
        raise InputError(
            f"{grid.place} is a result, which is in the model's units, but units were added to it. "
            "Remove them, or keep only the species with their concentrations and units."
        )
    rows = []
    for where, cells in body(grid, header):
        row = dict(zip(header.titles, cells))
        if not text_of(cells[0]).startswith("#"):
            numbers = {title: row.get(title_of(title), "") for title in _NUMBERS}
            labels = {title: text_of(row.get(title, "")).lower() for title in ("kind", "kinetics")}
            rows.append((where, {"id": identifier(cells[header.key]), **labels, **numbers}))
    if not rows:
        raise InputError(f"{name} has a header, but no rows.")
    kinetics = {str(row["kinetics"]) for _, row in rows} - {""}
    return _table(name, rows, "placeholder" if "placeholder" in kinetics else min(kinetics, default="model"))


def from_json(text: str, name: str) -> Table:
    try:
        return from_record(json.loads(text), name)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: not valid JSON ({error.msg}).") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{name} is JSON, but not a result of steadystate solve.") from None


def from_record(record: Mapping[str, Any], name: str) -> Table:
    rows = []
    for kind, items in ("species", record["species"]), ("variable", record.get("variables", [])):
        for item in items:
            if ("concentration" if kind == "species" else "value") not in item:
                raise KeyError(kind)
            numbers = {title: _cell(item.get(title)) for title in _NUMBERS}
            rows.append((f"{name}, {kind} {item['id']}", {"id": str(item["id"]), "kind": kind, **numbers}))
    table = _table(name, rows, str(record.get("provenance", {}).get("kinetics") or "model"))
    if (status := record.get("status", "converged")) == "converged":
        return table
    return table._replace(warnings=[f"The values in {name} are not a steady state: its status is {status}."])


def _cell(value: object) -> Cell:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else ""
    return "" if value is None else str(value)


def _table(name: str, rows: Iterable[tuple[str, Mapping[str, Cell]]], kinetics: str) -> Table:
    rows = list(rows)
    marks = marks_in(row[title] for _, row in rows for title in _NUMBERS)
    species, variables = [], []
    for where, row in rows:
        if row["kind"] not in ("species", "variable", "reaction"):
            raise InputError(f"{where}: kind must be species, reaction or variable, not {row['kind']!r}.")
        if row["kind"] == "species" and _is_given(row["concentration"]):
            species.append(_species(row, marks, where))
        elif row["kind"] == "variable" and _is_given(row["value"]):
            value, logarithm = _number(row, "value", marks, where)
            variables.append(Entry(str(row["id"]), (value,), (logarithm,), where))
    return Table(name, species, variables=variables, kinetics=kinetics)


def _is_given(cell: Cell) -> bool:
    """What piles up without end has no value, and keeps the model's."""
    return bool(text_of(cell)) or isinstance(cell, UnsavedFormula)


def _species(row: Mapping[str, Cell], marks: Marks, where: str) -> Entry:
    concentration, logarithm = _number(row, "concentration", marks, where)
    written = _number(row, "ln_concentration", marks, where)[0] if _is_given(row["ln_concentration"]) else None
    if written is not None and 0 <= concentration < _SMALLEST and written < math.log(_SMALLEST):
        logarithm = written
    # A concentration that was edited no longer matches its logarithm, and its amount is out of date too.
    edited = written is not None and not math.isclose(written, logarithm, abs_tol=1e-9)
    amount = _number(row, "amount", marks, where)[0] if _is_given(row["amount"]) and not edited else None
    return Entry(str(row["id"]), (concentration,), (logarithm,), where, amount=amount)


def _number(row: Mapping[str, Cell], title: str, marks: Marks, where: str) -> tuple[float, float]:
    value, logarithm = with_logarithm(plain_number(row[title], marks, where, title), where, title, signed=True)
    if math.isinf(value):
        raise InputError(f"{where}: the {title} is too large.")
    return value, logarithm
