"""An earlier result as a table: its species, its other variables, and the label of its kinetics."""

import json
import math
import sys
from collections.abc import Mapping
from typing import Any

from steadystate.errors import InputError
from steadystate.network.tables import Entry, Table
from steadystate.readers.tables.columns import Label, Layout, Quantity, Row
from steadystate.readers.tables.numbers import Number, Value
from steadystate.readers.tables.reader import Reading

_ID = Label("species", ("speciesid", "metabolite", "id"))
_CONCENTRATION, _LOGARITHM = (Quantity(name, of=_ID, signed=True) for name in ("concentration", "ln_concentration"))
_AMOUNT, _VALUE = (Quantity(name, signed=True) for name in ("amount", "value"))
_SMALLEST = sys.float_info.min  # Below it a float loses digits, which the logarithm still has.

LAYOUT = Layout(
    (_CONCENTRATION, _LOGARITHM),
    optional=(_AMOUNT, _VALUE),
    labels=(Label("kind"), Label("kinetics")),
    is_result=True,
)


def from_table(table: Reading) -> Table:
    table = table._replace(rows=list(table.rows()).__iter__)
    if any(value.units for row in table.rows() for value in row.values.values()):
        raise InputError(
            f"{table.name} is a result, which is in the model's units, but units were added to it. "
            "Remove them, or keep only the species with their concentrations and units."
        )
    kinetics = {row.labels.get("kinetics", "").lower() for row in table.rows()} - {""}
    return _state(table, "placeholder" if "placeholder" in kinetics else min(kinetics, default="model"))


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
            given = {column.name: item.get(column.name) for column in (*LAYOUT.quantities, *LAYOUT.optional)}
            values = {title: Value(str(value)) for title, value in given.items() if _is_given(value)}
            rows.append(Row(f"{name}, {kind} {item['id']}", LAYOUT, str(item["id"]), {"kind": kind}, values))
    table = _state(Reading(name, None, rows.__iter__), str(record.get("provenance", {}).get("kinetics") or "model"))
    if (status := record.get("status", "converged")) == "converged":
        return table
    return table._replace(warnings=[f"The values in {name} are not a steady state: its status is {status}."])


def _is_given(value: object) -> bool:
    return math.isfinite(value) if isinstance(value, float) else value not in (None, "")


def _state(table: Reading, kinetics: str) -> Table:
    """What piles up without end has no value, and keeps the model's."""
    species, variables = [], []
    for row in table.rows():
        if (kind := row.labels["kind"].lower()) not in ("species", "variable", "reaction"):
            raise InputError(f"{row.where}: kind must be species, reaction or variable, not {kind!r}.")
        if kind == "species" and (concentration := table.number(row, _CONCENTRATION)):
            species.append(_species(table, row, concentration))
        elif kind == "variable" and (number := table.number(row, _VALUE)):
            variables.append(Entry(row.name, (number.value,), (number.logarithm,), row.where))
    return Table(table.name, species, table.sha256, variables, kinetics, table.warnings)


def _species(table: Reading, row: Row, concentration: Number) -> Entry:
    logarithm, written = concentration.logarithm, table.number(row, _LOGARITHM)
    if written and 0 <= concentration.value < _SMALLEST and written.value < math.log(_SMALLEST):
        logarithm = written.value
    # A concentration that was edited no longer matches its logarithm, and its amount is out of date too.
    edited = written is not None and not math.isclose(written.value, logarithm, abs_tol=1e-9)
    amount = None if edited else table.number(row, _AMOUNT)
    return Entry(row.name, (concentration.value,), (logarithm,), row.where, amount=amount.value if amount else None)
