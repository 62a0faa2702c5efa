"""Rows as CSV or TSV, data as strict JSON, and text from a model made harmless."""

import csv
import io
import itertools
import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"(^|;)(\s*[=+@-])")  # Some locales split a CSV at semicolons.
_PLAIN = re.compile(r"(\w[ -:<-~]*)?")  # Most text, in which neither of those finds anything.


def printable(text: str) -> str:
    """Text with control characters spelled out, so that it cannot drive a terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else ""
    if isinstance(value, str):
        return value if _PLAIN.fullmatch(value) else _FORMULA.sub(r"\1'\2", printable(value))
    return "" if value is None else str(value).lower()


def delimited(columns: Sequence[str], rows: Iterable[Mapping[str, object]], format: str = "csv") -> str:
    """Render rows as CSV or TSV, in full precision. What a spreadsheet would run as a formula gets an apostrophe."""
    return "".join(delimited_lines(columns, rows, format))


def delimited_lines(columns: Sequence[str], rows: Iterable[Mapping[str, object]], format: str) -> Iterator[str]:
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter="\t" if format == "tsv" else ",", lineterminator="\n")
    for values in itertools.chain([columns], ([row.get(column) for column in columns] for row in rows)):
        writer.writerow(map(_cell, values))
        yield stream.getvalue()
        stream.seek(0)
        stream.truncate()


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
    """Render JSON with one line for each field, and for each item of a list."""
    return "".join(json_pieces(record.items()))


def json_pieces(fields: Iterable[tuple[str, Any]]) -> Iterator[str]:
    """`strict_json` in pieces. An iterator is written as a list, before the next field is asked for."""

    def dump(value: Any) -> str:
        return json.dumps(finite(value), allow_nan=False)

    yield "{\n"
    for k, (key, value) in enumerate(fields):
        yield (",\n" if k else "") + f"  {dump(key)}: "
        if isinstance(value, list | Iterator):
            count = 0
            for count, item in enumerate(value, 1):
                yield ("[" if count == 1 else ",") + f"\n    {dump(item)}"
            yield "\n  ]" if count else "[]"
        else:
            yield dump(value)
    yield "\n}\n"
