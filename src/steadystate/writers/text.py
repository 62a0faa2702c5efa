"""Rows as CSV or TSV, data as strict JSON, and text from a model made harmless."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"(^|;)(\s*[=+@-])")  # Some locales split a CSV at semicolons.


def printable(text: str) -> str:
    """Text with control characters spelled out, so that it cannot drive a terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else ""
    if isinstance(value, str):
        return _FORMULA.sub(r"\1'\2", printable(value))
    return "" if value is None else str(value).lower()


def delimited(columns: Sequence[str], rows: Iterable[Mapping[str, object]], format: str = "csv") -> str:
    """Numbers keep full precision. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter="\t" if format == "tsv" else ",", lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return stream.getvalue()


def finite(data: Any) -> Any:
    """Plain lists and dictionaries, with None for every number that JSON does not have."""
    if isinstance(data, float):
        return float(data) if math.isfinite(data) else None
    if isinstance(data, str | int) or data is None:
        return data
    if isinstance(data, Mapping):
        return {key: finite(value) for key, value in data.items()}
    return [finite(value) for value in data]


def strict_json(record: Mapping[str, Any]) -> str:
    """One line for each field, and for each item of a list."""

    def dump(value: Any) -> str:
        return json.dumps(finite(value), allow_nan=False)

    def field(value: Any) -> str:
        if isinstance(value, list) and value:
            return "[\n" + ",\n".join(f"    {dump(item)}" for item in value) + "\n  ]"
        return dump(value)

    return "{\n" + ",\n".join(f"  {dump(key)}: {field(value)}" for key, value in record.items()) + "\n}\n"
